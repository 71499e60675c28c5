"""Run a study file, or check that it gives again what its folder holds."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError
from ..files import PathLike, check_output
from ..models.registry import for_now
from ..records import Record, versions
from ..runs.checkpoint import claimed
from . import record
from .compare import differences
from .exhibits import Figure, Table
from .file import StudyFile, read_study, within
from .of_cases import PARTS, Calibration, Sweep
from .of_tests import Assessment, Fit
from .record import StudyRecord, file_digest
from .step import Source, Step, Workplace

Progress = Callable[[str, int, int], None]
_STEPS: dict[str, type[Step]] = {
    "fits": Fit,
    "assessments": Assessment,
    "sweeps": Sweep,
    "calibrations": Calibration,
    "figures": Figure,
    "tables": Table,
}


@dataclass(frozen=True, kw_only=True)
class StudyRun(Record):
    folder: str
    steps: Mapping[str, str]
    """For each step: `computed`, `kept` because nothing had changed, or `checked`."""
    files: Mapping[str, Sequence[str]]
    """Of each step, within the folder."""
    differences: tuple[str, ...] | None = None
    """After a check: each number that is not what the folder holds."""
    changed_inputs: tuple[str, ...] = ()
    """After a check: what is not as the record has it."""
    warnings: tuple[str, ...] = ()


def study(
    path: PathLike,
    folder: PathLike,
    *,
    check: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StudyRun:
    """Run the steps of a study file that have changed since its last run, and write their results.

    Args:
        path: The study's TOML file. The files that it names are looked for beside it.
        folder: For the results and `record.json`. It is made if it does not exist.
        check: Compute everything anew and compare it with the folder, which stays as it is.
        workers: Local processes for the sweeps.
        scheduler: The address of a Dask scheduler, in their place.
        progress: Called with a step's name, the cases done, and their count.
    """
    file, place = read_study(Path(path)), Workplace(Path(folder), workers, scheduler)
    steps = _checked_steps(file)
    if check:
        return _check(file, steps, place, progress)
    _make_room(file, steps, place.folder)
    with claimed(place.folder / PARTS, "study", str(place.folder)):
        kept = StudyRecord(file, place.folder)
        dropped = [
            name for key in set(kept.steps) - {step.id for step in steps} for name in kept.steps.pop(key)["outputs"]
        ]
        done = _run(steps, kept, place, progress)
    warnings = [f"{step.id}: {text}" for step in steps for text in kept.steps[step.id]["warnings"] or ()]
    if stale := sorted(set(dropped) - {name for step in steps for name in step.outputs}):
        warnings.append(f"These files are no longer part of the study, and are left as they were: {', '.join(stale)}.")
    files = {step.id: step.outputs for step in steps}
    return StudyRun(folder=str(folder), steps=done, files=files, warnings=(*file.warnings, *warnings))


def _checked_steps(file: StudyFile) -> list[Step]:
    steps: dict[str, Step] = {}
    with for_now():
        for kind, name, table in file.steps():
            step = _STEPS[kind](file, kind, name, table)
            with within(file.path, f"[{step.id}]"):
                step.check(steps)
            steps[step.id] = step
    return list(steps.values())


def _make_room(file: StudyFile, steps: Sequence[Step], folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    inputs = [file.path, *(path for step in steps for path in step.inputs)]
    for name in (name for step in steps for name in step.outputs):
        check_output(folder / name, (Path(name).suffix,), inputs)


def _run(steps: Sequence[Step], kept: StudyRecord, place: Workplace, progress: Progress | None) -> dict[str, str]:
    """The record is written after each step, so that an interrupted study goes on where it stopped."""
    done = {}
    for step in steps:
        with within(kept.study.path, f"[{step.id}]"):
            entry = kept.entry_for(step)
            if kept.is_up_to_date(step, entry):
                step.keep(place)
                remarks, done[step.id] = None, "kept"
            else:
                if progress:
                    progress(step.id, 0, 1)
                remarks = step.run(replace(place, progress=partial(progress, step.id) if progress else None))
                done[step.id] = "computed"
        kept.enter(step, entry, remarks)
    return done


def _check(file: StudyFile, steps: Sequence[Step], place: Workplace, progress: Progress | None) -> StudyRun:
    stored = StudyRecord(file, place.folder)
    if not stored.stored:
        raise InputError(
            f"There is no {place.folder / record.FILE} to check against. Run the study without --check first."
        )
    # A figure holds no number that its rows do not.
    numeric, found = [step for step in steps if not isinstance(step, Figure)], list[str]()
    with TemporaryDirectory() as scratch:
        (Path(scratch) / PARTS).mkdir()
        fresh = StudyRecord(file, Path(scratch))
        _run(numeric, fresh, replace(place, folder=Path(scratch)), progress)
        for step in numeric:
            labels = list(map(str, step.given.columns)) if isinstance(step, Source) else []
            found += [
                text for name in step.outputs for text in differences(place.folder / name, Path(scratch, name), labels)
            ]
        entries = {step.id: fresh.entry_for(step) for step in steps}
    for step in (step for step in steps if isinstance(step, Figure)):
        before = stored.steps.get(step.id, {})
        if before.get("table") != entries[step.id]["table"] or any(
            file_digest(place.folder / name) != digest for name, digest in before["outputs"].items()
        ):
            found.append(f"The figure {step.name} is missing, or is not the one that the study describes.")
    return StudyRun(
        folder=str(place.folder),
        steps=dict.fromkeys(entries, "checked"),
        files={step.id: step.outputs for step in steps},
        differences=tuple(found),
        changed_inputs=_changed_inputs(stored, entries),
    )


def _changed_inputs(stored: StudyRecord, entries: Mapping[str, Mapping[str, Mapping[str, str]]]) -> tuple[str, ...]:
    changed, path = [], stored.study.path
    with suppress(KeyError, TypeError):
        changed += [path.name] if stored.stored["study"]["digest"] != file_digest(path) else []
        was = stored.stored["versions"]
        changed += [f"{name}, from {was[name]} to {now}" for name, now in versions().items() if was[name] != now]
    for step, entry in entries.items():
        before = stored.steps.get(step, {})
        for kind, words in (("inputs", "{}"), ("models", "the model {}")):
            changed += [
                words.format(name)
                for name, digest in entry[kind].items()
                if before.get(kind, {}).get(name, digest) != digest
            ]
    return tuple(dict.fromkeys(changed))
