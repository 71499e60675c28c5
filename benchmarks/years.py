"""A hundred years of `rp.life`, with its check by OpenTURNS."""

from functools import partial

import reliability_punching as rp

from .sweeps import seconds

_SLAB = rp.Case("en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01}, actions={"Gk": 330, "Qk": 150})
_CORRODING = _SLAB.replace(corrosion={"bar": 16, "start": 15, "rate": 30})
_CASES = {
    "sound": _SLAB,
    "corroding": _CORRODING,
    "corroding, survived and inspected": _CORRODING.replace(years_survived=25, inspected_at=25, inspected_loss=0.08),
    "corroding, pooled": _CORRODING.replace({"uncertainty.model": "pooled"}),
    "corroding, snow and moments": _CORRODING.replace(loads={"snow": {"Qk": 50}}, Mx_G=20),
}


def measure(quick: bool) -> None:
    years, repeats = (3, 1) if quick else (100, 3)
    print(f"| {years} years | Seconds | With the best estimate | Largest ± in β |\n|---|--:|--:|--:|")
    for kind, case in list(_CASES.items())[: 1 if quick else None]:
        own, whole = partial(rp.life, case, years), partial(_with_all, case, years)
        print(f"| {kind} | {seconds(own, repeats):.1f} | {seconds(whole, repeats):.1f} | {own().largest_error:.3f} |")
    variables = {"r": rp.Variable("lognormal", 10, cov=0.1), "s": rp.Variable("gumbel", 3, cov=0.2)}
    own = partial(rp.life, rp.Problem(variables, lambda r, s, t: r * (1 - 0.003 * t) - s), years, renewed=["s"])
    print(f"| a problem | {seconds(own, repeats):.1f} | | {own().largest_error:.3f} |")


def _with_all(case: rp.Case, years: int) -> str:
    return str(rp.life(case, years))
