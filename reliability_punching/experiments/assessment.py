"""The result of assessing models on a table of tests."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..records import NOT_IN_JSON, Record
from ..tables.table import Reading
from .specimens import Assumption, Specimens
from .statistics import ModelFit

if TYPE_CHECKING:
    from .pooling import SharedTest


FEW_SERIES = "With fewer than 5 named series, intervals treat the tests as independent and may be too narrow."


@dataclass(frozen=True)
class Exclusion:
    """A test that was left out, in `Assessment.excluded` and `Fit.excluded`.

    Attributes:
        row: Its row in the table.
        id: Its label. It is empty if the table gives none.
        reason: Why it was left out.
        models: The ids of the models for which it was left out. It is empty if that holds for every model.
    """

    row: int
    id: str
    reason: str
    models: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Assessment(Record):
    """How well models predict a table of tests, and how that table was read, which `rp.assess` returns.

    Rows are numbered as a spreadsheet program shows them, and those of a DataFrame from 1.

    Attributes:
        models: A `ModelFit` for each model by its id, or for each column of your own predictions. The one with the
            least scatter is first.
        source: The name of the table.
        format: The format in which it was read.
        credit: Who compiled the tests, where the table is a known public database. It is empty otherwise.
        tests: The number of tests in the table, including those that were left out.
        columns: A `Reading` for each column that was used.
        unused_columns: The headers of the other columns.
        screening: The rules by which the tests were screened, in words.
        shared_tests: A `SharedTest` for each test that two pooled tables have in common. It is None with one table.
        excluded: An `Exclusion` for each test that was left out.
        assumptions: An `Assumption` for each thing that the table does not say.
        notes: Remarks on the reading, and on the models that could not be assessed, as sentences.
        warnings: What you should read before you rely on the result, as sentences.
        v_rt: The coefficient of variation from sizes and strengths that the characteristic and the design values allow
            for, as a fraction.
        known_v_delta: The coefficient of variation of the model error that was given as known, or None.
        seed: The seed of the bootstrap.

    Example:
        The command `punching init tests.csv --example` writes the made-up tests that are used here.

        >>> assessment = rp.assess("tests.csv", ["aci318-19", "en1992-2004"])
        >>> assessment.tests, list(assessment.models)
        (120, ['en1992-2004', 'aci318-19'])
    """

    models: Mapping[str, ModelFit]
    source: str
    format: str
    credit: str
    tests: int
    columns: tuple[Reading, ...]
    unused_columns: tuple[str, ...]
    screening: tuple[str, ...]
    shared_tests: "tuple[SharedTest, ...] | None"
    excluded: tuple[Exclusion, ...]
    assumptions: tuple[Assumption, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    v_rt: float
    known_v_delta: float | None
    seed: int
    specimens: Specimens = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    of_pooled: "Assessment | str | None" = field(default=None, metadata=NOT_IN_JSON, repr=False, compare=False)
    """For a case's best estimate: the same files as the pooled model takes them, or why they cannot serve it."""

    @property
    def warnings_on_tests(self) -> list[str]:
        """All but that on its own intervals."""
        return [text for text in self.warnings if text != FEW_SERIES]

    @property
    def screened_source(self) -> str:
        return ", screened to ".join(filter(None, (self.source, "; ".join(self.screening))))

    def per_specimen(self) -> Any:
        """List every test with each model's prediction of it, for your own figures and checks.

        Returns:
            A DataFrame with a row for each test, including those that were left out. It has the `row` and the test's
            values, with their units in the headers. Each model has four columns that begin with its id. They hold the
            prediction, the `ratio` of test to prediction, the failure `mode`, and a `flag` for an outlier, and are
            blank where the test was not used. `excluded` gives the reason for that.

        Example:
            The command `punching init tests.csv --example` writes the made-up tests that are used here.

            >>> table = rp.assess("tests.csv", "en1992-2004").per_specimen()
            >>> list(table.filter(like="en1992-2004"))
            ['en1992-2004 predicted [kN]', 'en1992-2004 ratio', 'en1992-2004 mode', 'en1992-2004 flag']
        """
        import pandas as pd

        tests = self.specimens
        columns: dict[str, Any] = {"row": tests.table.rows}
        for name, values in tests.columns.items():
            unit = "" if name in ("re", "rt") else tests.unit_of(name)
            columns[f"{name} [{unit}]" if unit else name] = values
        for name, model_fit in self.models.items():
            points = model_fit.points
            predicted = "predicted" if tests.holds_pairs else "predicted [kN]"
            ratios = points.measured / points.predicted
            flags = np.where(np.isin(np.array(tests.table.rows)[points.positions], model_fit.outliers), "outlier", "")
            for label, values in {
                predicted: points.predicted,
                "ratio": ratios,
                "mode": points.modes,
                "flag": flags,
            }.items():
                columns[f"{name} {label}"] = pd.Series(values, index=points.positions).reindex(range(tests.count))
        reasons: dict[int, list[str]] = {}
        for item in self.excluded:
            reasons.setdefault(item.row, []).append(
                item.reason + (f" ({', '.join(item.models)})" if item.models else "")
            )
        columns["excluded"] = ["; ".join(reasons.get(row, ())) for row in tests.table.rows]
        return pd.DataFrame(columns)
