"""The steps of a study that work on tests: assessments and fits."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ..experiments.assessing import ScreenedTests, assess_screened, read_tests
from ..experiments.assessment import Assessment
from ..experiments.coefficients.fit import Fit, checked_name, fit, start_of
from ..experiments.predictions import predict
from ..experiments.screening import Screening
from ..experiments.statistics import FitOptions
from ..models import fitted
from ..models.model import Statistics
from ..models.registry import catalogue, find_model
from ..tables.reader import ReadOptions
from ..tables.writer import write_frame
from .file import words
from .of_cases import options_of, write_result
from .step import RowsStep, StepRemarks, StudyStep, Workplace

_STATISTICS = ("n", "b", "v_delta", "mean", "min", "max", "rk", "rd", "gamma_m")
_OF_COEFFICIENTS = ("start", "value", "standard_error", "interval_low", "interval_high")


@dataclass
class OnTests(RowsStep):
    @property
    def assessment(self) -> Assessment:
        """For figures. It is computed again if the step itself was up to date."""
        raise NotImplementedError

    def _options(self) -> tuple[Screening, ReadOptions]:
        return Screening(**options_of(Screening, self.table)), ReadOptions(**options_of(ReadOptions, self.table))

    def _tests(self, models: list[str]) -> ScreenedTests:
        self.inputs = [self.study.beside(name) for name in words(self.table["tests"])]
        tests = read_tests(self.inputs, models, *self._options(), words(self.table.get("predictions")))
        for model in tests.asked:
            predict(model, tests.specimens)
        self.models = [model.id for model in tests.asked] or list(catalogue())
        self.numbers = {name: values for name, values in tests.specimens.columns.items() if values.dtype.kind == "f"}
        self.variables = [*tests.specimens.variables, "lc/d"]
        return tests


def _remarks(assessment: Assessment, seed: int | None, warnings: tuple[str, ...]) -> StepRemarks:
    left_out = (
        [f"{len(assessment.excluded)} exclusions of tests are listed in the JSON."] if assessment.excluded else []
    )
    return StepRemarks(seed, (*(item.text for item in assessment.assumptions), *left_out, *assessment.notes), warnings)


@dataclass
class AssessmentStep(OnTests):
    suffixes = (".csv", ".json")

    def _fitting(self) -> FitOptions:
        return FitOptions(**{"seed": self.study.tables.get("seed", 0)} | options_of(FitOptions, self.table))

    def check(self, earlier: Mapping[str, StudyStep]) -> None:
        self.basis = {"seed": self._fitting().seed}
        self._tests(words(self.table.get("models")))
        self.given, self.results = pd.DataFrame({"model": pd.Series(dtype=object)}), list(_STATISTICS)

    @cached_property
    def assessment(self) -> Assessment:
        return assess_screened(self._tests(words(self.table.get("models"))), self._fitting(), None)

    def run(self, place: Workplace) -> StepRemarks:
        found = self.assessment
        rows = [[name, *(getattr(item, key) for key in _STATISTICS)] for name, item in found.models.items()]
        write_frame(place.folder / self.outputs[0], pd.DataFrame(rows, columns=["model", *_STATISTICS]))
        write_result(place.folder / self.outputs[1], found)
        return _remarks(found, found.seed, found.warnings)


@dataclass
class FitStep(OnTests):
    """The fitted model has the step's name as its id, by which later steps can name it."""

    suffixes = (".csv", ".json", ".model.json")

    def check(self, earlier: Mapping[str, StudyStep]) -> None:
        base = find_model(self.table["model"])
        start = start_of(base, self.table["parameter"])
        self._tests([base.id])
        # Until the fit has run, a stand-in lets the steps that name it be checked.
        fitted.registered(base, start, checked_name(self.name, base), {base.mode: Statistics(1.0, 0.15, None, "")})
        self.given, self.results = pd.DataFrame({"coefficient": list(start)}), list(_OF_COEFFICIENTS)

    @cached_property
    def _result(self) -> Fit:
        (screening, reading), table = self._options(), self.table
        return fit(
            self.inputs, table["model"], table["parameter"], name=self.name, screening=screening, reading=reading
        )

    @property
    def assessment(self) -> Assessment:
        return self._result.assessment

    def run(self, place: Workplace) -> StepRemarks:
        found = self._result
        rows: list[list[Any]] = [
            [name, found.start[name], value, found.standard_errors[name], *(found.intervals[name] or (None, None))]
            for name, value in found.values.items()
        ]
        write_frame(place.folder / self.outputs[0], pd.DataFrame(rows, columns=["coefficient", *_OF_COEFFICIENTS]))
        write_result(place.folder / self.outputs[1], found)
        found.save(place.folder / self.outputs[2])
        return _remarks(found.assessment, None, found.warnings)

    def keep(self, place: Workplace) -> None:
        fitted.load_model(place.folder / self.outputs[2])
