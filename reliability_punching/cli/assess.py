"""The command on a table of tests."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from ..progress import working_on
from ..reporting.document import as_text
from ..storage.files import check_output, write_text
from ..tables.typed_options import listed, reading_of
from .options import (
    FILE,
    JSON,
    MODELS,
    PLUGINS,
    READING,
    SCREENING,
    VERBOSE,
    file_option,
    load_plugins,
    repeated,
    screening_of,
)
from .output import finish, print_json, say, tell


@click.command()
@click.argument("table", type=FILE, metavar="FILE")
@click.argument("more_tables", type=FILE, metavar="[FILE]...", nargs=-1)
@MODELS
@repeated("--prediction", "predictions", metavar="HEADER", help="A column of predictions to assess; repeat it.")
@SCREENING
@READING
@click.option("--v-rt", type=float, default=0.0, help="Scatter of the basic variables, for rk, rd and γM. Default: 0.")
@click.option("--gamma", type=float, help="Partial factor for the count of unsafe predictions. Default: the model's.")
@click.option("--predictive", is_flag=True, help="Also fit laws of δ, and score them on left-out test series.")
@file_option("--export", "-o", help="Write each test's results to .csv or .xlsx, or a report to .html.")
@file_option("--plot", help="Write figures to .svg, .png or .pdf; one file a model.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Seed of the bootstrap. Default: 0.")
@PLUGINS
@VERBOSE
@JSON
def assess(
    table: Path,
    more_tables: tuple[Path, ...],
    models: tuple[str, ...],
    predictions: tuple[str, ...],
    v_rt: float,
    gamma: float | None,
    predictive: bool,
    export: Path | None,
    plot: Path | None,
    seed: int,
    plugins: tuple[Path, ...],
    verbose: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """The Annex D statistics of models on a table of tests.

    FILE is CSV, TSV, xlsx, xls, ods or Parquet. Without --model, every model that the table can serve is assessed,
    or the table's own predictions if it has any. Try it on `punching init tests.csv --example`.
    Several files are pooled, and a test that they share counts once.
    """
    from ..experiments.assessing import assess_screened, read_tests
    from ..experiments.screening import Screening
    from ..experiments.statistics import FitOptions
    from ..reporting.text.assessment_view import columns_blocks, findings_blocks
    from ..tables.reader import ReadOptions
    from ..tables.writer import TABLE_SUFFIXES, write_frame

    tables = (table, *more_tables)
    if export:
        check_output(export, (*TABLE_SUFFIXES, ".html"), tables)
    if plot:
        from ..reporting.figures.assessment_plots import save_overview
        from ..reporting.figures.style import FIGURE_SUFFIXES

        check_output(plot, FIGURE_SUFFIXES, tables)
    load_plugins(plugins)
    screening = screening_of(options)
    regression, known = screening.pop("regression", False), screening.pop("known_v_delta", None)
    fitting = FitOptions(regression, v_rt, gamma, seed, predictive, known)
    tests = read_tests(tables, listed(models), Screening(**screening), ReadOptions(**reading_of(options)), predictions)
    if not as_json:
        say(as_text(columns_blocks(tests.specimens)) + "\n")
    result = assess_screened(tests, fitting, partial(working_on, "Assessing"))
    if export and export.suffix.lower() == ".html":
        from ..reporting.html.assessment_report import assessment_page

        write_text(export, assessment_page(result))
    elif export:
        write_frame(export, result.per_specimen())
    if export:
        tell(f"Wrote {export}.")
    if plot:
        for path in save_overview(result, plot):
            tell(f"Wrote {path}.")
    if as_json:
        print_json(result.to_dict())
    else:
        say(as_text(findings_blocks(result, verbose)))
    finish(result)
