"""Each failure mode of one slab on its own. Every β here is −Φ⁻¹(pf)."""

from dataclasses import replace

import numpy as np

from ...engine.distributions.normal import probability_of
from ...engine.results import OK, FormResult, Result, SamplingResult
from ...engine.solve import form_cause, without_result
from ...engine.verdict import compare
from ...errors import InputError
from ..guided import sampled_from
from ..lives.guides import points_of_form
from ..request import Engine
from ..solve import WIDEST_GAP, form_of_mode, solve
from .solution import Solution

_CHECKED_TOGETHER = "The independent check was of all modes together."


class ModeAlone:
    """OpenTURNS' search for design points takes far longer than all else, so it waits until those are asked for."""

    def __init__(self, solution: Solution, name: str) -> None:
        self._slabs = solution.slabs.of_mode(name)
        self._request = replace(solution.request_aside(solution.cov_of_parts), engine=solution.request.engine)
        self._form: FormResult | None = None
        quick = self._without_own_check(solution, name) if self._request.engine is Engine.OPENTURNS else None
        self.result: Result = quick or solution.result_of(solve(self._slabs, self._request))
        if quick is None:
            self._form = self.result.form

    def _without_own_check(self, solution: Solution, name: str) -> Result | None:
        request, settings = self._request, self._slabs.settings
        if request.methods != ("form", "sampling") or self._slabs.obstacles()[0]:
            return None
        first = form_of_mode(solution.slabs, solution.found, name)
        distance = float(first.distance[0])
        form = FormResult(beta=distance, pf=probability_of(distance)) if np.isfinite(distance) else self.form()
        found = sampled_from(self._slabs, 0, [*first.guesses, *points_of_form(form)], request)
        if found is None or form.beta is None or not abs((found.sampling.beta or 0.0) - form.beta) < WIDEST_GAP:
            return None
        sampling = found.sampling
        check = compare(
            {"form": form.beta}, sampling, settings.tolerance, lambda _: form_cause(form), _CHECKED_TOGETHER, True
        )
        nothing = without_result("not_run", _CHECKED_TOGETHER, settings, request.seed)
        return replace(nothing, beta=sampling.beta, pf=sampling.pf, form=form, sampling=sampling, cross_check=check)

    def form(self) -> FormResult:
        """With its design points."""
        if self._form is None:
            try:
                self._form = self._slabs.alone(0).form(self._slabs.settings, self._request)
            except InputError as error:
                self._form = FormResult(status="failed", reason=str(error))
        return self._form

    @property
    def sampling(self) -> SamplingResult:
        """Without a number that cannot be trusted."""
        result = self.result
        if result.beta is None and result.sampling.status == OK:
            return SamplingResult(method=result.sampling.method, status="failed", reason=result.cross_check.reason)
        return result.sampling
