"""Fit the shipped model uncertainty anew: python -m reliability_punching.experiments.refit FOLDER."""

import json
import sys
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..models.pooled import POOLED
from ..models.registry import BUILT_IN
from ..storage.files import write_text
from .assessing import assess
from .flexure import figures_of_flexure
from .predictive.law import CENTRE
from .predictive.storage import as_line, file_of
from .screening import Screening
from .shipped import FILE, FLEXURE_FILE

# The thesis ranges make the Siburg figures comparable with the published ones. ACI 445 has a screen of its own.
_SCREENS = {"siburg": "thesis", "aci445": None}
_MODELS = [model for model in BUILT_IN.values() if model.mode == "punching"]


def fitted_figures(folder: Path) -> dict[str, Any]:
    """The figures for siburg.xlsx and aci445.xlsx in `folder`."""
    figures = {}
    for source, screen in _SCREENS.items():
        result = assess(folder / f"{source}.xlsx", _MODELS, screening=Screening(screen))
        fits = {model.id: result.models[model.id] for model in _MODELS}
        figures[source] = {
            "credit": result.credit,
            "screening": list(result.screening),
            "models": {
                name: {
                    "b": round(fit.b, 4),
                    "v_delta": round(fit.v_delta, 4),
                    "n": fit.n,
                    "ranges": {key: [float(f"{end:.3g}") for end in ends] for key, ends in fit.ranges.items()},
                }
                for name, fit in fits.items()
            },
        }
    return figures


def fitted_laws(folder: Path, source: str) -> str:
    """The file of predictive laws. They take tests of every depth, since a trend needs the deep ones."""
    result, lines = assess(folder / f"{source}.xlsx", _MODELS), []
    credit = ", screened to ".join(filter(None, (result.credit, "; ".join(result.screening))))
    for model in _MODELS:
        for with_rho in (True,) if "rho" in model.inputs else (True, False):
            fits = result.models[model.id].points.fits(tuple(name for name in CENTRE if with_rho or name != "rho"))
            lines.append(as_line(model.id, with_rho, fits, credit))
    return "".join(lines)


def fitted_flexure(folder: Path) -> dict[str, Any]:
    """The error of the mode `flexure`, beside the pooled model's law on the same tests."""
    result = assess(folder / "siburg.xlsx", POOLED)
    return figures_of_flexure(result) | {"credit": result.credit}


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        figures = fitted_figures(Path(sys.argv[1]))
        laws = {source: fitted_laws(Path(sys.argv[1]), source) for source in _SCREENS}
        flexure = fitted_flexure(Path(sys.argv[1]))
    except InputError as error:
        sys.exit(str(error))
    for source, text in laws.items():
        write_text(file_of(source), text)
    write_text(FLEXURE_FILE, json.dumps(flexure, ensure_ascii=False) + "\n")
    # One line a model keeps a change of the figures readable.
    blocks = []
    for source, database in figures.items():
        lines = [f"    {json.dumps(name)}: {json.dumps(fit)}" for name, fit in database.pop("models").items()]
        head = json.dumps(database, ensure_ascii=False)[1:-1]
        blocks.append(f'"{source}": {{\n  {head},\n  "models": {{\n' + ",\n".join(lines) + "\n  }\n}")
    write_text(FILE, "{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    main()
