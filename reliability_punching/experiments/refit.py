"""Fit the shipped model uncertainty anew: python -m reliability_punching.experiments.refit FOLDER."""

import json
import sys
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import write_text
from ..models.registry import BUILT_IN
from .assessment import assess
from .screening import Screening
from .shipped import FILE

# The thesis ranges make the Siburg figures comparable with the published ones. ACI 445 has a screen of its own.
_SCREENS = {"siburg": "thesis", "aci445": None}


def fitted_figures(folder: Path) -> dict[str, Any]:
    """The figures for siburg.xlsx and aci445.xlsx in `folder`."""
    models = [model for model in BUILT_IN.values() if model.mode == "punching"]
    figures = {}
    for source, screen in _SCREENS.items():
        result = assess(folder / f"{source}.xlsx", models, screening=Screening(screen))
        fits = {model.id: result.models[model.id] for model in models}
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


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        figures = fitted_figures(Path(sys.argv[1]))
    except InputError as error:
        sys.exit(str(error))
    # One line a model keeps a change of the figures readable.
    blocks = []
    for source, database in figures.items():
        lines = [f"    {json.dumps(name)}: {json.dumps(fit)}" for name, fit in database.pop("models").items()]
        head = json.dumps(database, ensure_ascii=False)[1:-1]
        blocks.append(f'"{source}": {{\n  {head},\n  "models": {{\n' + ",\n".join(lines) + "\n  }\n}")
    write_text(FILE, "{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    main()
