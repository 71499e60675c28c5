"""What the methods have found, with a row for each limit state. Every β is on the scale of the target."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..engine.distributions.normal import probability_of
from ..engine.problem import Settings
from ..engine.results import OK, FormResult, Result, SamplingResult
from ..engine.solve import without_result
from ..engine.verdict import compare
from ..errors import InputError
from ..notices import Notice
from .request import Request

INVALID, FAILED, UNRELIABLE = "invalid", "failed", "unreliable"
BY_ARRAY, BY_OPENTURNS = "array", "full"


class Estimates:
    """A number that was not asked for, or that cannot be trusted, is NaN."""

    def __init__(self, count: int, request: Request) -> None:
        numbers, texts = partial(np.full, count, np.nan), partial(np.full, count, dtype=object)
        self.request = request
        self.beta_annex_d: Array = numbers()
        self.beta_allowance: Array = numbers()
        """Annex D's, allowing for fewer than 100 tests."""
        self.beta_form: Array = numbers()
        self.beta_sampling: Array = numbers()
        self.pf: Array = numbers()
        self.cov: Array = numbers()
        self.half_interval: Array = numbers()
        """Half the width of the sampled β's 95 % interval."""
        self.is_confirmed: Array = np.ones(count, dtype=bool)
        """False where the check that does not depend on FORM finds less probability than sampling."""
        self.test_pf: Array = numbers()
        """The probability, beforehand, of failing the load that was survived."""
        self.has_second_region: Array = np.zeros(count, dtype=bool)
        self.distance: Array = numbers()
        """The distance of the design point from the origin, in standard space."""
        self.distance_of_way: dict[str, Array] = defaultdict(numbers)
        """The same for each way to fail, where the array path has looked for it."""
        self.has_ways: Array = np.zeros(count, dtype=bool)
        """The rows for which those distances have been sought, or which were sampled without design points."""
        self.of_modes: dict[str, Estimates] = {}
        """FORM's results for single modes, once they have been asked for."""
        self.guesses: list[dict[str, float]] = []
        """Of a single limit state: its design points in standard space, from which similar ones are sampled."""
        self.error: Array = texts("")
        """The name of the δ that the design point moves."""
        self.alpha: dict[str, Array] = defaultdict(partial(np.zeros, count))
        """α of each variable, with all of δ under `delta`. It is 0 where there is no design point."""
        self.design_point: dict[str, Array] = defaultdict(numbers)
        self.status: Array = texts(OK)
        self.reason: Array = texts("")
        """Why there is no result; or beside one, what the methods say of their own health."""
        self.engine: Array = texts(BY_ARRAY)
        self.why_full_engine: Array = texts("")
        self.notices: list[Notice] = []
        self.results: dict[int, Result] = {}
        """All that OpenTURNS found, with β = −Φ⁻¹(pf), where the request keeps it."""
        self.errors: dict[int, InputError] = {}

    @property
    def ok(self) -> Array:
        return np.asarray(self.status == OK)

    @property
    def beta(self) -> Array:
        """β of each row, by the most exact of the methods that were asked for."""
        return self.by_method(self.request.methods[-1])

    @property
    def first_beta(self) -> float | None:
        """β of the first row, which is all of a single case; None if it has none."""
        return float(self.beta[0]) if np.isfinite(self.beta[0]) else None

    def by_method(self, method: str) -> Array:
        return {"annex_d": self.beta_annex_d, "form": self.beta_form, "sampling": self.beta_sampling}[method]

    def as_result(self, settings: Settings, scale: float) -> Result:
        """The array path's numbers for one limit state, as OpenTURNS would give them: with β = −Φ⁻¹(pf)."""
        if not np.isfinite(self.beta_sampling[0]):
            return without_result("failed", self.reason[0] or self.why_full_engine[0], settings, self.request.seed)
        beta, half, distance = (
            float(item[0]) for item in (self.beta_sampling * scale, self.half_interval * scale, self.distance)
        )
        sampling = SamplingResult(
            method="importance sampling", beta=beta, pf=float(self.pf[0]), beta_interval=(beta - half, beta + half)
        )
        alpha, point = ({name: float(row[0]) for name, row in item.items()} for item in (self.alpha, self.design_point))
        return replace(
            without_result("not_run", "The array path has none.", settings, self.request.seed),
            beta=beta,
            pf=sampling.pf,
            method=sampling.method,
            form=FormResult(
                beta=distance, pf=probability_of(distance), alpha=alpha or None, design_point=point or None
            ),
            sampling=sampling,
            cross_check=compare({"form": distance}, sampling, settings.tolerance, lambda _: "it is curved", "", True),
        )

    def withhold(self, rows: Array | int, status: str, reason: str) -> None:
        """A status in place of the numbers. Annex D does not depend on a method that was `unreliable`."""
        self.status[rows], self.reason[rows] = status, reason
        closed_forms = () if status == UNRELIABLE else (self.beta_annex_d, self.beta_allowance)
        for numbers in (self.beta_form, self.beta_sampling, self.pf, self.cov, *closed_forms):
            numbers[rows] = np.nan
