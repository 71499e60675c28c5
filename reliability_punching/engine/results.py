"""Frozen results of the reliability methods. A method that fails has a status and a reason, and no β."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..arrays import Array
from ..records import NOT_IN_JSON, Record

OK = "ok"


@dataclass(frozen=True, kw_only=True)
class Estimate:
    status: str = OK
    """`ok`, `failed`, `no_failure`, `budget_exhausted`, `not_applicable`, `not_run` or `waiting`."""
    reason: str = ""
    beta: float | None = None
    beta_r: float | None = None
    """−Φ⁻¹(pf) in the resistance limit state, where `beta` is this over αR; otherwise None."""
    pf: float | None = None


@dataclass(frozen=True, kw_only=True)
class DesignPoint:
    distance: float
    """From the origin of the standard normal space; negative if the origin fails."""
    values: Mapping[str, float]
    alpha: Mapping[str, float]
    standard: tuple[float, ...]
    solver: str


@dataclass(frozen=True, kw_only=True)
class FormResult(Estimate):
    """`beta`, `alpha` and `design_point` are those of the nearest point. α is positive for a resistance."""

    alpha: Mapping[str, float] | None = None
    design_point: Mapping[str, float] | None = None
    design_points: tuple[DesignPoint, ...] = ()
    calls: int = 0
    is_of_system: bool = field(default=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class SamplingResult(Estimate):
    method: str
    cov: float | None = None
    n: int = 0
    pf_interval: tuple[float, float] | None = None
    """95 % confidence, for the error of sampling and of a surrogate."""
    beta_interval: tuple[float, float] | None = None
    pf_upper_bound: float | None = None
    """With 95 % confidence, where no sample failed."""
    history: tuple[tuple[int, float, float], ...] = ()
    """The count of samples, pf and its CoV as sampling went on."""
    is_certain: bool = field(default=False, metadata=NOT_IN_JSON)
    """Whether there is no estimate because nearly every sample failed."""
    inside: tuple[Array, Array] | None = field(default=None, metadata=NOT_IN_JSON, repr=False, compare=False)
    """Samples in the rarer of failure and safety, in standard space, with weights that add up to its probability."""


@dataclass(frozen=True, kw_only=True)
class AnnexDError:
    difference: float
    """Annex D's β less the sampled β."""
    side: str
    """`unsafe` if Annex D is too high, else `safe`."""
    within_tolerance: bool
    cause: str | None
    """The main one, where it is not within the tolerance."""


@dataclass(frozen=True, kw_only=True)
class CrossCheck:
    verdict: str
    """`agree`, `disagree`, `unchecked` or `unreliable`: the numerics and Annex D together."""
    numerics: str
    """`sound`, `form_differs`, `unconfirmed`, `unchecked` or `unreliable`. Annex D takes no part in it."""
    annex_d: AnnexDError | None = None
    reason: str
    tolerance: float
    differences: Mapping[str, float] = field(default_factory=dict)
    """Each method's β less the sampled β."""
    confirmed: bool = False
    """Whether the check that does not depend on FORM is consistent with the sampled β."""
    note: str = field(default="", metadata=NOT_IN_JSON)
    """The part of `reason` that is about the methods' own health."""
    numerics_reason: str = field(default="", metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class Surrogate:
    """What a budget of calls has bought. The methods of the result then work on the surrogate."""

    budget: int
    calls: int
    resumed: int
    """Of those, how many an earlier run had paid for."""
    settled: bool = False
    factor: float | None = None
    """The surrogate's error, as a factor on pf. The intervals of the result include it."""
    checks: int = 0
    """Fresh calls at the end."""
    confirmed: bool = False
    """Whether they left the estimate where it was."""
    failed_runs: tuple[Mapping[str, object], ...] = ()
    """Each with its `inputs` and its `error`."""
    file: str | None = None


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """`pf` and `beta` are the best-supported estimate, from `method`; None if the verdict is `unreliable`."""

    beta: float | None
    pf: float | None
    method: str | None
    cross_check: CrossCheck
    form: FormResult
    sorm: Estimate
    sampling: SamplingResult
    check: SamplingResult
    calls: int
    seed: int
    inputs: Mapping[str, object]
    warnings: tuple[str, ...] = ()
    surrogate: Surrogate | None = None


@dataclass(frozen=True, kw_only=True)
class Component:
    """One limit state of a system, as if it stood alone."""

    beta: float | None
    pf: float | None
    alpha: Mapping[str, float] | None
    share: float | None
    """Of the system's risk. A failure is shared evenly by the components that bring the system down."""
    cross_check: CrossCheck


@dataclass(frozen=True, kw_only=True)
class SystemResult(Result):
    """FORM's β is that of the whole system of tangent planes; its α are those of the nearest cut set."""

    components: Mapping[str, Component]


def best_estimate(result: Result) -> SamplingResult | None:
    """The estimate that the result's own `beta` and `pf` come from."""
    if result.beta is None:
        return None
    if result.method == "FORM":
        return SamplingResult(method="FORM", beta=result.beta, pf=result.pf, beta_interval=(result.beta,) * 2)
    return result.sampling if result.sampling.status == OK else result.check
