"""How safe against punching is a concrete flat slab designed to a given code?

Names are imported on first use, so that the command line starts without OpenTURNS, SciPy or pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import AnalysisError, InputError
from .records import Record as _Record
from .version import __version__

if TYPE_CHECKING:
    from .analyses.beta import analyse, to_openturns
    from .analyses.calibration import Calibration, calibrate
    from .analyses.resistance import CodeCheck, resistance
    from .analyses.results import CaseResult
    from .analyses.sensitivity import Sensitivity, sensitivity
    from .analyses.sweep import grid, sweep
    from .cases.case import Case, load_case
    from .engine.problem import Problem
    from .engine.results import Result
    from .engine.variables import Variable
    from .experiments.assessment import Assessment, assess
    from .experiments.screening import Screening
    from .models.custom import model
    from .reporting import plots
    from .reporting.catalogue import list_models
    from .reporting.report import report
    from .tables.reader import ReadOptions

_HOMES = {
    "analyses.beta": "analyse to_openturns",
    "analyses.calibration": "Calibration calibrate",
    "analyses.resistance": "CodeCheck resistance",
    "analyses.results": "CaseResult",
    "analyses.sensitivity": "Sensitivity sensitivity",
    "analyses.sweep": "grid sweep",
    "cases.case": "Case load_case",
    "engine.problem": "Problem",
    "engine.results": "Result",
    "engine.variables": "Variable",
    "experiments.assessment": "Assessment assess",
    "experiments.screening": "Screening",
    "models.custom": "model",
    "reporting.catalogue": "list_models",
    "reporting.report": "report",
    "tables.reader": "ReadOptions",
}
__all__ = [
    "AnalysisError",
    "Assessment",
    "Calibration",
    "Case",
    "CaseResult",
    "CodeCheck",
    "InputError",
    "Problem",
    "ReadOptions",
    "Result",
    "Screening",
    "Sensitivity",
    "Variable",
    "__version__",
    "analyse",
    "assess",
    "calibrate",
    "grid",
    "list_models",
    "load_case",
    "model",
    "plots",
    "report",
    "resistance",
    "sensitivity",
    "sweep",
    "to_openturns",
]


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module(f"{__name__}.reporting.plots")
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _render_html(record: _Record) -> str:
    return str(import_module(f"{__name__}.reporting.views").record_as_html(record))


_Record.render_html = _render_html
