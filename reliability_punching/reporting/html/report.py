"""The whole analysis of a case as one self-contained page."""

from typing import Any

from ...analyses.beta import CaseResult, case_result
from ...analyses.resistance import resistance
from ...analyses.sensitivity import sensitivity_of
from ...cases.case import KEY_RULES, Case
from ...files import PathLike, check_output, write_text
from ...records import SCHEMA_VERSION, versions
from ...reliability.solution import Solution
from ..document import Block, Bullets, Figure, Heading, Paragraph, TableBlock, section, significant
from ..figures import plots
from ..figures.evidence_plots import updated_names
from ..figures.style import inline_svg, new_axes
from ..labels import describe_connection
from ..text import assessment_view, beta_view
from ..text.evidence_view import evidence_blocks
from ..text.sensitivity_view import sensitivity_tables
from ..text.summary_view import decision_table, ranked_warnings
from .calculation_view import annex_d_formulas, code_check_formulas
from .page import render_page

_FLAT, _TALL, _PLAN = (6.6, 2.5), (6.6, 3.7), (7.2, 4.6)
_FIRST_WARNINGS = 4


def report(case: Case, path: PathLike, seed: int | None = None) -> CaseResult:
    """Analyse `case`, write the page to `path`, and return the result. The page needs no network."""
    target = check_output(path, (".html", ".htm"))
    page, result = report_page(case, seed)
    write_text(target, page)
    return result


def report_page(case: Case, seed: int | None = None) -> tuple[str, CaseResult]:
    solution = Solution(case, seed, {})
    result, check = case_result(solution), resistance(case)
    sensitivities, more_warnings = _sensitivities(solution)
    warnings = ranked_warnings(result, check.warnings, more_warnings)
    is_of_slab = case.definition.is_of_slab
    summary = [
        decision_table(result, check),
        *([_figure(plots.connection, case, "The connection in plan, to scale.", _PLAN)] if is_of_slab else []),
        *section("Warnings", _first_of(warnings)),
    ]
    sections: dict[str, list[Block]] = {
        "Inputs and their sources": _inputs(result),
        "Code check": code_check_formulas(check),
        "Reliability index": [
            *beta_view.methods_blocks(result),
            _figure(
                plots.betas,
                result,
                "β by each method against the target. Bars are 95 % intervals; 90 % for the last.",
            ),
            beta_view.resistance_sentence(result),
            *beta_view.turkstra_blocks(result),
            *beta_view.modes_blocks(result),
            *annex_d_formulas(result),
        ],
        "Evidence": _evidence(result),
        "Why they differ": _gap(result),
        "Sensitivities": sensitivities,
        "Convergence": [
            _figure(plots.convergence, result, f"Importance sampling, to a CoV of {result.sampling.cov:.1%}.")
        ]
        if result.sampling.history
        else [Paragraph(result.sampling.reason)],
        "Assessment of the tests": _tests(result),
        "Warnings": [Bullets(warnings) if warnings else Paragraph("None.")],
        "Seed and versions": [
            TableBlock(["", ""], [[key, str(value)] for key, value in _record(result).items()], "<<")
        ],
    }
    title, subject = case.title or "Reliability report", describe_connection(result.inputs)
    verdict = beta_view.verdict_blocks(result)
    return render_page(title, subject, result.standing.outcome, verdict, sections, summary), result


def _figure(plot: Any, subject: Any, caption: str, size: tuple[float, float] = _FLAT, **options: Any) -> Figure:
    return Figure(inline_svg(plot(subject, ax=new_axes(size), **options), caption), caption)


def _first_of(warnings: list[str]) -> list[str]:
    more = len(warnings) - _FIRST_WARNINGS
    return warnings if more < 2 else [*warnings[:_FIRST_WARNINGS], f"{more} more are at the end of the report."]


def _inputs(result: CaseResult) -> list[Block]:
    case, inputs = result.situation.case, dict[str, Any](result.inputs)
    given = {**case.design, **case.shear_reinforcement, **case.load, **case.actions, **case.options}
    rows = []
    for name, value in (inputs["design"] | inputs["load"] | (inputs["actions"] or {}) | inputs["options"]).items():
        is_own = name in case.definition.inputs and not case.definition.quantity(name)
        rule = None if is_own else case.definition.options.get(name) or KEY_RULES.get(name)
        shown = value if isinstance(value, str) else significant(value) + getattr(rule, "suffix", "")
        rows.append([name, shown, "given" if name in given else "default or derived", getattr(rule, "meaning", "")])
    models = {"Model": case.definition}
    if case.real_definition is not case.definition:
        models["Model of the real slab"] = case.real_definition
    return [
        *(
            Paragraph(f"{role}: {model.title} ({model.id}; {model.status}). Source: {model.source}. {model.note}")
            for role, model in models.items()
        ),
        TableBlock(["Input", "Value", "Source", "Meaning"], rows, "<><<"),
        Heading("Variables"),
        beta_view.variables_table(result),
        *section("Correlation", [f"{pair}: {value:g}" for pair, value in inputs["correlation"].items()]),
        *beta_view.uncertainty_blocks(result),
        *section("Assumptions", result.assumptions),
    ]


def _evidence(result: CaseResult) -> list[Block]:
    figures = [
        _figure(plots.prior_and_posterior, result, f"{name} before and after the evidence.", variable=name)
        for name in updated_names(result)
    ]
    return [*evidence_blocks(result)[1:], *figures]


def _gap(result: CaseResult) -> list[Block]:
    if result.why_they_differ is None:
        return [Paragraph("There is no trusted sampled β to set against Annex D.")]
    caption = "Annex D's approximations, taken away one at a time. The parts add up to the sampled β less Annex D's."
    return [_figure(plots.gap, result, caption), *beta_view.alpha_r_blocks(result.why_they_differ)]


def _sensitivities(solution: Solution) -> tuple[list[Block], tuple[str, ...]]:
    found = sensitivity_of(solution)
    figures = [_figure(plots.alphas, found, "Sensitivity factors at the design point.")] if found.alpha else []
    return [*sensitivity_tables(found), *figures], found.warnings


def _tests(result: CaseResult) -> list[Block]:
    assessment, model = result.situation.slab.uncertainty.assessment, result.uncertainty_model
    if assessment is None:
        return []
    return [
        *assessment_view.reading_blocks(assessment),
        *assessment_view.statistics_blocks(assessment),
        _figure(plots.tests_against_model, assessment, "Tests against predictions.", _TALL, model=model),
        *assessment_view.compatibility_blocks(model, assessment.models[model]),
        _figure(
            plots.probability_plot,
            assessment,
            "Test/prediction on lognormal probability paper.",
            _TALL,
            model=model,
        ),
    ]


def _record(result: CaseResult) -> dict[str, object]:
    settings = result.situation.settings
    return {
        "seed": result.seed,
        "tolerance in β": settings.tolerance,
        "target CoV": settings.target_cov,
        "result schema": SCHEMA_VERSION,
        **versions(),
    }
