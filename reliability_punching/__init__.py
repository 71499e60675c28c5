"""How safe against punching is a concrete flat slab designed to a given code?

Describe a connection with `Case` or read one with `load_case`, and pass it to `analyse` for its reliability index β.
Sizes are in mm, strengths in MPa, forces in kN, moments in kNm and times in years, and ratios are fractions. The
examples in the docstrings take the package as imported by `import reliability_punching as rp`.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .records import Record as _Record

# These are the public names. Each is made on first use, so that the command line starts without NumPy, OpenTURNS or
# pandas.
if TYPE_CHECKING:
    from .analyses.analyse import analyse as analyse
    from .analyses.beta import CaseResult as CaseResult
    from .analyses.beta import to_openturns as to_openturns
    from .analyses.building import Building as Building
    from .analyses.building import building as building
    from .analyses.calibration import calibrate as calibrate
    from .analyses.calibration_aim import Calibration as Calibration
    from .analyses.decision import Decision as Decision
    from .analyses.decision import decide as decide
    from .analyses.life import Life as Life
    from .analyses.life import life as life
    from .analyses.resistance import CodeCheck as CodeCheck
    from .analyses.resistance import resistance as resistance
    from .analyses.sensitivity import Sensitivity as Sensitivity
    from .analyses.sensitivity import sensitivity as sensitivity
    from .analyses.sizing import Sizing as Sizing
    from .analyses.sizing import size as size
    from .analyses.sweep import sweep as sweep
    from .analyses.target import CostTarget as CostTarget
    from .analyses.target import target as target
    from .cases.case import Case as Case
    from .cases.file import load_case as load_case
    from .cases.many import grid as grid
    from .engine.distributions.variables import Variable as Variable
    from .engine.problem import Problem as Problem
    from .engine.results import Result as Result
    from .errors import AnalysisError as AnalysisError
    from .errors import InputError as InputError
    from .experiments.assessing import assess as assess
    from .experiments.assessment import Assessment as Assessment
    from .experiments.coefficients.fit import Fit as Fit
    from .experiments.coefficients.fit import fit as fit
    from .experiments.fractile import Fractile as Fractile
    from .experiments.fractile import fractile as fractile
    from .experiments.screening import Screening as Screening
    from .experiments.verification import Verification as Verification
    from .experiments.verification import verify as verify
    from .models.custom import model as model
    from .models.fitted import load_model as load_model
    from .reliability.costly.offline import Offline as Offline
    from .reporting.figures import plots as plots
    from .reporting.html.report import report as report
    from .reporting.text.catalogue import list_models as list_models
    from .runs.program import Program as Program
    from .study_files.run import StudyRun as StudyRun
    from .study_files.run import study as study
    from .tables.reader import ReadOptions as ReadOptions
    from .version import __version__ as __version__

# Type checkers need real imports, so those are the one list, and it is read from this file.
_IMPORTS = re.findall(r"^    from (\S+) import \w+ as (\w+)$", Path(__file__).read_text("utf-8"), re.MULTILINE)
_HOMES = {name: home for home, name in _IMPORTS}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = import_module(_HOMES[name], __name__)
    return getattr(home, name) if hasattr(home, name) else import_module(f"{home.__name__}.{name}")


def __dir__() -> list[str]:
    return sorted(_HOMES)


def _render_html(record: _Record) -> str:
    return str(import_module(f"{__name__}.reporting.views").record_as_html(record))


def _render_summary(record: _Record) -> str:
    return str(import_module(f"{__name__}.reporting.text.short").summary_of(record))


_Record.render_html, _Record.render_summary = _render_html, _render_summary
