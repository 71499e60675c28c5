"""`punching fit` from start to end: four coefficients on 336 tests, with the scores and the ranking."""

from pathlib import Path
from tempfile import TemporaryDirectory

from .commands import PUNCHING, measured

_PLUGIN = """
import numpy as np
import reliability_punching as rp

@rp.model("powers")
def powers(fc, d, u0, rho, c=0.36, a=0.33, b=0.33, e=0.25):
    return c * (100 * rho) ** a * fc**b * (200 / d) ** e * (u0 + 4 * np.pi * d) * d

@rp.model("not-linear")
def not_linear(fc, d, u0, rho, c=0.36, a=0.33, d0=200.0, k=2.0):
    return c * (100 * rho * fc) ** a / np.sqrt(1 + d / d0) * (u0 + 2 * np.pi * k * d) * d
"""


def measure(folder: Path, quick: bool) -> None:
    with TemporaryDirectory() as scratch:
        (plugin := Path(scratch, "formulas.py")).write_text(_PLUGIN, encoding="utf-8")
        for model, names in [("powers", "c,a,b,e"), ("not-linear", "c,a,d0,k")][: 1 if quick else None]:
            options = ("--plugin", plugin, "--model", model, "--parameter", names)
            seconds, _ = measured(*PUNCHING, "fit", folder / "siburg.xlsx", *options)
            print(f"Fitting {names} of {model} on Siburg's tests: {seconds:.1f} s")
