"""Run every study: python -m studies. The claims of all are gathered in studies/output/validation.md."""

import sys

from . import (
    annex_d_error,
    annex_d_promise,
    bearing,
    code_safety,
    examples,
    linear_in_rho,
    mcft,
    moments,
    pooled_fit,
    reinforced,
    thesis,
)
from .study import OUTPUT

_INTRODUCTION = """# Validation

`make validation` writes this page from the studies in `studies/`, whose tables and figures go to `studies/output`.
No input is tuned to hit a number. Where a paper omits an input, the assumed one is listed below its table.
Sizes are in mm and strengths in MPa. The papers are in Russian; three are known here only from copies without a title,
and are named by their subject. [Performance and accuracy](performance.md) has the checks of the engine itself.
"""


def main() -> None:
    sections = [_INTRODUCTION]
    of_papers = (thesis, linear_in_rho, moments, mcft, bearing, reinforced)
    for module in (code_safety, pooled_fit, examples, *of_papers, annex_d_error, annex_d_promise):
        study = module.run()
        sections.append(study.finish())
        left_out = [claim for claim, _, _, verdict in study.claims if verdict.startswith("left out")]
        print(f"{study.name} is done.", flush=True)
        if left_out:
            print(
                f"  {len(left_out)} rows on tests are left out: PUNCHING_DATA names no folder with siburg.xlsx",
                file=sys.stderr,
            )
    (OUTPUT / "validation.md").write_text("\n".join(sections), encoding="utf-8")
    print(f"Wrote {OUTPUT.parent.name}/{OUTPUT.name}/validation.md, and a folder for each study beside it.")


main()
