"""What sensitivities add to a sweep."""

from functools import partial

import reliability_punching as rp

from .kinds import CASES, random_slabs
from .sweeps import seconds


def measure(quick: bool) -> None:
    many, some, repeats = (500, 10, 1) if quick else (50_000, 1000, 5)
    cases = {kind: CASES[kind] for kind in ("plain", "actions", "mc2010")}
    cases["pooled, with actions"] = CASES["actions"].replace({"uncertainty.model": "pooled"})
    print(f"| Case | FORM, µs a row | With α | Sobol indices of {some:,} rows, s | Their largest ± |")
    print("|---|--:|--:|--:|--:|")
    for kind, case in list(cases.items())[: 1 if quick else None]:
        form = partial(rp.sweep, case, random_slabs(many), ["form"])
        # In turns, so that a change in the machine's load touches both alike.
        pairs = [(seconds(form, 1), seconds(partial(form, sensitivity="alpha"), 1)) for _ in range(repeats)]
        alone, with_alpha = map(min, zip(*pairs, strict=True))
        sobol = partial(rp.sweep, case, random_slabs(some), sensitivity="sobol")
        error = rp.sweep(case, random_slabs(10), sensitivity="sobol").filter(regex="^error_").max().max()
        print(
            f"| {kind} | {1e6 * alone / many:.0f} | {with_alpha / alone - 1:+.0%} | {seconds(sobol, 1):.1f} | "
            f"{error:.3f} |",
            flush=True,
        )
