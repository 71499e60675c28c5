"""The least value of one key at which the judge is content. The array path searches, and OpenTURNS confirms."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..cases.case import Case
from ..cases.code_check import LARGEST_UTILISATION
from ..cases.other_slabs import RowKind
from ..cases.rows import Rows, fit_tests, groups
from ..errors import AnalysisError, InputError
from ..progress import working_on
from ..reliability.judging.judge import judge
from ..reliability.limit_states.slabs import Slabs
from ..reliability.many_cases.columns import JUDGED_BETA, Solved, columns_of
from ..reliability.many_cases.rows import Job, checked_rows, job_for, solve_rows
from ..reliability.one_case.solution import Solution
from ..reliability.request import Engine, Lives
from ..reliability.solve import solve
from ..runs.checkpoint import Columns

POINTS = 33
_NEAR = (0.25, 2.5)
"""The utilisations at which a search for β begins. Further off, β is slow to find."""
_FURTHER = 3
_CONFIRMATIONS, _SPARE = 8, 1e-3
_ROUGH_COV, _CLOSE = 0.05, 0.04
"""A trial that is solved alone is sampled so roughly, unless its β is then so close to the target."""
_NOISE = 0.004
"""Such a trial must pass by this much in β, so that OpenTURNS is likely to confirm it. One that passes by less than
twice as much again ends the search, since sampling could not tell a nearer one from it."""
_IS_ALONE = "is solved alone"
Key = tuple[tuple[str, float], ...]


@dataclass(frozen=True, kw_only=True)
class Miss:
    """No value is enough."""

    ends: tuple[float, float]
    best: float
    """The value that comes nearest."""
    reached: float
    """Its β as the judge takes it, or its utilisation."""
    mode: str
    is_by_allowance: bool
    """Whether that β is Annex D's, allowing for few tests."""


@dataclass(frozen=True)
class Hit:
    values: dict[str, float]
    remark: str = ""


class Memory:
    """What a search keeps of the trials that were solved alone, through its finer grids and its confirmations."""

    def __init__(self) -> None:
        self.guesses: Sequence[Mapping[str, float]] = ()
        self._rows: list[tuple[Case, dict[Key, Columns]]] = []

    def rows_of(self, case: Case) -> dict[Key, Columns]:
        if not any(known == case for known, _ in self._rows):
            self._rows.append((case, {}))
        return next(rows for known, rows in self._rows if known == case)


@dataclass(frozen=True)
class Trial:
    case: Case
    seed: int | None
    by_check: bool
    margin: float = 0.0
    """By how much β must exceed the target."""
    engine: Engine = Engine.OPENTURNS
    """This engine confirms the answer. A second opinion is left to the array path, with a `margin` for its error."""
    following: Callable[[Array], dict[str, Array]] = field(default=lambda values: {})
    """The other keys that change with the one that is searched."""
    memory: Memory = field(default_factory=Memory)

    def _rows(self, changes: Mapping[str, Array]) -> Rows:
        count = len(next(iter(changes.values()), [0]))
        return Rows(count, dict(changes), models={self.case.model: self.case.definition}, kind=RowKind.TRIAL)

    def reserves(self, changes: Mapping[str, Array]) -> tuple[Array, Columns]:
        """By how much each row passes; NaN where it has no result."""
        rows = self._rows(changes)
        if self.by_check:
            found = checked_rows(self.case, rows)
            return LARGEST_UTILISATION - found["utilisation"], found
        job = replace(job_for(self.case, ["sampling"], self.seed), with_side_results=False)
        rows = fit_tests(self.case, rows)
        found = solve_rows(replace(job, request=replace(job.request, engine=Engine.ARRAY, lives=Lives.LEFT)), rows)
        is_left, known = found["why_full_engine"] != "", self.memory.rows_of(self.case)
        keys = [tuple((name, float(values[row])) for name, values in changes.items()) for row in range(rows.count)]
        aims, found[_IS_ALONE] = found["target_beta"] + self.margin + _NOISE * is_left, is_left.copy()
        while True:
            for row in (row for row in np.flatnonzero(is_left).tolist() if keys[row] in known):
                for name, values in known[keys[row]].items():
                    found[name][row] = values[0]
                is_left[row] = False
            reserves = found[JUDGED_BETA] - aims
            if _is_settled(reserves, found) or (next_row := _worth_solving(reserves, is_left)) is None:
                return reserves, found
            known[keys[next_row]] = self._alone(job, rows.take(np.array([next_row])), aims[next_row])

    def _alone(self, job: Job, row: Rows, aim: float) -> Columns:
        """A row that the array path has left. It is sampled from where the last one failed, and roughly at first."""
        (group,) = groups(job.case, row, job.resolve)
        assert group.resolved is not None
        slabs = Slabs.of(group.resolved)
        for least_cov in (_ROUGH_COV, 0.0):
            request = replace(job.request, least_cov=least_cov, may_adapt=True, guesses=self.memory.guesses)
            found = solve(slabs, request)
            self.memory.guesses, judged = found.guesses or self.memory.guesses, judge(slabs, found)
            if not abs(judged.beta[0] - aim) < _CLOSE:
                break
        return columns_of(Solved(slabs, found, judged, False, np.full(1, np.nan)))

    def _at(self, name: str, values: Array) -> tuple[Array, Columns]:
        return self.reserves({name: values} | self.following(values))

    def least(self, name: str, candidates: Array, step: float) -> Hit | Miss:
        """`candidates` run towards the safe side. Finer grids follow, since a root finder could step over a jump."""
        working_on(f"Searching for {name}")
        values, reserves, found = self._first_look(name, _rounded(candidates, step))
        if not (reserves >= 0).any():
            return self._miss(values, reserves, found)
        first = int(np.argmax(reserves >= 0))
        is_at_end = first == 0
        while first and abs(values[first] - values[first - 1]) > 1.5 * step and not _is_settled(reserves, found):
            values = _finer_grid(values[first - 1], values[first], step)
            reserves, found = self._at(name, values)
            first = int(np.argmax(reserves >= 0))
        is_at_end |= bool(first and np.isnan(reserves[first - 1]) and not _is_settled(reserves, found))
        chosen = {name: values[first : first + 1]} | self.following(values[first : first + 1])
        return Hit(
            {key: float(value[0]) for key, value in chosen.items()},
            f"{name} is at the end of its range." if is_at_end else "",
        )

    def _first_look(self, name: str, values: Array) -> tuple[Array, Array, Columns]:
        """Near the code's limit, and from there outwards until the answer lies between two of the values."""
        start, stop = 0, len(values)
        if not self.by_check:
            use = replace(self, by_check=True)._at(name, values)[1]["utilisation"]
            near = np.flatnonzero((use > _NEAR[0]) & (use < _NEAR[1]))
            start, stop = (int(near[0]), int(near[-1]) + 1) if len(near) else (start, stop)
        reserves, found = self._at(name, values[start:stop])
        while (reserves[0] >= 0 and start > 0) or (not (reserves >= 0).any() and stop < len(values)):
            if reserves[0] >= 0:
                start, stop = max(start - _FURTHER, 0), start + 1
            else:
                stop = len(values)
            reserves, found = self._at(name, values[start:stop])
        return values[start:stop], reserves, found

    def _miss(self, values: Array, reserves: Array, found: Columns) -> Miss:
        if np.isnan(reserves).all():
            raise InputError(str(found["reason"][len(values) // 2]))
        best, tried = int(np.nanargmax(np.round(reserves, 6))), values[np.isfinite(reserves)]
        return Miss(
            ends=(float(tried.min()), float(tried.max())),
            best=float(values[best]),
            reached=float(found["utilisation" if self.by_check else JUDGED_BETA][best]),
            mode=found["governing_mode"][best],
            is_by_allowance=bool(found[JUDGED_BETA][best] < found["beta_sampling"][best]),
        )


def _is_settled(reserves: Array, found: Columns) -> bool:
    """Whether the first row that passes was solved alone, and only just passes."""
    first = int(np.argmax(reserves >= 0))
    return _IS_ALONE in found and bool(found[_IS_ALONE][first] and 0 <= reserves[first] < 2 * _NOISE)


def _worth_solving(reserves: Array, is_left: Array) -> int | None:
    """Of the rows that the array path has left, one between the first that passes and the last to fail before it.

    That is the one at which a secant expects the target, or else the middle one.
    """
    stop = int(np.argmax(reserves >= 0)) if (reserves >= 0).any() else len(reserves)
    start = int(max(np.flatnonzero(reserves[:stop] < 0), default=0))
    between, solved = start + np.flatnonzero(is_left[start:stop]), np.flatnonzero(np.isfinite(reserves))
    if not len(between):
        return None
    expected = float(between[len(between) // 2])
    if len(solved) > 1:
        one, other = np.sort(solved[np.argsort(np.abs(reserves[solved]))[:2]])
        slope = max((reserves[other] - reserves[one]) / (other - one), 1e-9)
        crossing = one + (_NOISE - reserves[one]) / slope
        is_bracketed = stop < len(reserves) and reserves[start] < 0
        expected = expected if is_bracketed and not start <= crossing <= stop else crossing
    return int(between[np.argmin(np.abs(between - np.clip(expected, start, stop)))])


def _finer_grid(failing: float, passing: float, step: float) -> Array:
    """With the fewest points that reach the `step` in as few grids as the most points would."""
    steps = round(abs(passing - failing) / step)
    grids = math.ceil(math.log(steps, POINTS - 1))
    return _rounded(np.linspace(failing, passing, math.ceil(steps ** (1 / grids)) + 1), step)


def _rounded(values: Array, step: float) -> Array:
    return np.array(list(dict.fromkeys(np.round(np.round(values / step) * step, 8).tolist())))


def confirmed(
    trial: Trial, search: Callable[[Trial], Hit | Miss], changed: Callable[[Hit], Case]
) -> tuple[Hit | Miss, Solution | None]:
    """The answer of `search` once `punching beta` agrees. Two samplers differ a little, so it may aim higher."""
    for _ in range(_CONFIRMATIONS):
        answer = search(trial)
        if isinstance(answer, Miss) or trial.by_check:
            return answer, None
        solution = Solution(changed(answer), trial.seed, {}, engine=trial.engine)
        if solution.target.met:
            return answer, solution
        if solution.target.met is None:
            raise AnalysisError(f"The answer has no trusted β. {solution.result.cross_check.reason}")
        own = replace(trial, case=changed(answer)).reserves({})[0][0]
        shortfall = solution.target.beta - solution.judged.beta[0]
        trial = replace(trial, margin=trial.margin + own + shortfall + _SPARE)
    raise AnalysisError("OpenTURNS does not confirm the answer of the search. Lower analysis.target_cov.")
