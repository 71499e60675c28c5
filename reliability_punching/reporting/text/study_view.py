"""A run or a check of a study, for people."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from ..document import Block, Bullets, Paragraph, TableBlock

_MOST_LISTED = 20


class _Run(Protocol):
    folder: str
    steps: Mapping[str, str]
    files: Mapping[str, Sequence[str]]
    differences: tuple[str, ...] | None
    changed_inputs: tuple[str, ...]


def study_blocks(run: _Run) -> list[Block]:
    if run.differences is None:
        computed = sum(state == "computed" for state in run.steps.values())
        rows = [[step, state, ", ".join(run.files[step])] for step, state in run.steps.items()]
        return [
            Paragraph(f"{run.folder} is up to date: {computed} of {len(rows)} steps were computed.", strong=True),
            TableBlock(["Step", "", "Files"], rows, "<<<"),
        ]
    changed = f" Changed since it was written: {'; '.join(run.changed_inputs)}." if run.changed_inputs else ""
    if not (count := len(run.differences)):
        return [Paragraph(f"The study gives again every number in {run.folder}.{changed}", strong=True)]
    more = [f"{count - _MOST_LISTED} more; --json lists all."] if count > _MOST_LISTED else []
    return [
        Paragraph(
            f"The study DIFFERS from {run.folder} in {count} place{'s' if count > 1 else ''}.{changed}", strong=True
        ),
        Bullets([*run.differences[:_MOST_LISTED], *more]),
    ]
