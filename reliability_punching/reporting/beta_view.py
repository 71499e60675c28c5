"""β and its cross-check, for people."""

from typing import Any

from ..analyses.gap import Gap
from ..analyses.results import CaseResult
from ..cases.uncertainty import ModeUncertainty
from ..engine.results import OK, Estimate, Result, SamplingResult
from ..models.model import MODE_DESCRIPTIONS
from .document import Block, Bullets, Heading, Paragraph, Table, interval, number, section, significant
from .labels import describe_connection, unit_of

GAP_LABELS = {
    "mean_of_g": "g at the mean, not the mean of g",
    "linearised_v_rt": "linearised Vrt",
    "lognormal_shape": "lognormal shape",
    "other_modes": "other failure modes",
    "fixed_alpha_r": "fixed αR = 0.8",
}


def describe_uncertainty(item: ModeUncertainty) -> str:
    tests = "" if item.n is None else f", {item.n} tests"
    return f"b = {item.b:.3f}, Vδ = {item.v_delta:.3f}{tests} ({item.source}: {item.credit})"


def target_sentence(result: CaseResult) -> str:
    target = result.target
    name = f"{target.reliability_class}, {target.reference_period:g} year{'s' * (target.reference_period != 1)}"
    wanted = f"The target of {target.beta:.3g}{f' ({name})' if target.reliability_class else ''}"
    if target.met is None:
        return f"There is no β that can be trusted. {wanted} cannot be judged."
    allowance = result.annex_d.beta_with_allowance
    few = "" if allowance is None else f"; {allowance:.2f} by Annex D allowing for only {result.uncertainty.n} tests"
    outcome = "met" if target.met else "NOT met"
    for other in result.alternatives:
        if other.target_met is (not target.met):
            outcome += f", but {'would be' if other.target_met else 'not'} with the {other.uncertainty.source} b and Vδ"
    return f"β = {number(result.beta)} by {result.method}{few}. {wanted} is {outcome}."


def verdict_blocks(result: Result) -> list[Block]:
    verdict = Paragraph(f"Verdict: {result.cross_check.verdict}. {result.cross_check.reason}")
    if isinstance(result, CaseResult):
        return [Paragraph(target_sentence(result), strong=True), verdict]
    if result.pf is None:
        return [verdict]
    return [
        Paragraph(f"pf = {result.pf:.3g}, β = {number(result.beta, '.3f')}, by {result.method}.", strong=True),
        verdict,
    ]


def methods_blocks(result: Result) -> list[Block]:
    scaled = isinstance(result, CaseResult) and result.limit_state == "resistance"

    def row(label: str, estimate: Estimate, remark: str = "") -> list[str]:
        if isinstance(estimate, SamplingResult) and estimate.cov is not None:
            remark = f"95 %: {interval(estimate.beta_interval)}; CoV {estimate.cov:.1%}; {estimate.n} samples"
        remark = remark if estimate.status == OK else estimate.status.replace("_", " ")
        return [label, number(estimate.beta), *[number(estimate.beta_r)] * scaled, number(estimate.pf, ".2e"), remark]

    points = len(result.form.design_points)
    named = {
        "FORM": result.form,
        "Importance sampling": result.sampling,
        "SORM": result.sorm,
        f"Check: {result.check.method}": result.check,
    }
    rows = [
        row(label, estimate, f"{points} design points" * (estimate is result.form and points > 1))
        for label, estimate in named.items()
    ]
    if isinstance(result, CaseResult):
        annex = result.annex_d
        rows.insert(
            0,
            [
                "Annex D",
                number(annex.beta),
                *[number(annex.beta_r)] * scaled,
                "",
                f"Vrt = {annex.v_rt:.4f}, Vr = {annex.v_r:.4f}",
            ],
        )
    headers = ["Method", "β", *["βR"] * scaled, "P(R < Rd)" if scaled else "pf", ""]
    blocks: list[Block] = [Table(headers, rows, "<>>><" if scaled else "<>><")]
    if failures := [f"{label}: {estimate.reason}" for label, estimate in named.items() if estimate.status != OK]:
        blocks.append(Bullets(failures))
    if scaled:
        blocks.append(Paragraph("β = βR/0.8. P(R < Rd) is not the structure's probability of failure."))
    return blocks


def uncertainty_blocks(result: CaseResult) -> list[Block]:
    items = [f"{name}: {describe_uncertainty(mode.uncertainty)}" for name, mode in result.modes.items()]
    items = items or [f"Used: {describe_uncertainty(result.uncertainty)}"]
    if result.annex_d.beta_interval:
        ends = interval(result.annex_d.beta_interval)
        items.append(f"For the limited number of tests, the 95 % interval of Annex D's β is {ends}.")
    for other in result.alternatives:
        outcome = {True: "target met", False: "target NOT met", None: "no trusted β"}[other.target_met]
        items.append(
            f"Instead, {describe_uncertainty(other.uncertainty)}: β = {number(other.beta)} (Annex D "
            f"{other.beta_annex_d:.2f}), {outcome}"
        )
    return section("Model uncertainty", items)


def modes_blocks(result: CaseResult) -> list[Block]:
    if not result.modes:
        return []
    rows = [
        [
            MODE_DESCRIPTIONS[name],
            *(number(force, ".1f") for force in (mode.design_resistance_kn, mode.mean_resistance_kn)),
            *(number(item.beta) for item in (mode.annex_d, mode.form, mode.sampling)),
        ]
        for name, mode in result.modes.items()
    ]
    rows.append(["series system", number(result.design_resistance_kn, ".1f"), "", "", "", number(result.beta)])
    table = Table(["Mode", "Rd [kN]", "g(Xm) [kN]", "β Annex D", "β FORM", "β sampled"], rows)
    return [
        Heading("Failure modes"),
        table,
        Paragraph(f"The design is governed by {MODE_DESCRIPTIONS[result.governing_mode]}."),
    ]


def gap_blocks(result: CaseResult) -> list[Block]:
    gap = result.why_they_differ
    if gap is None:
        return []
    rows = [
        [GAP_LABELS[name], number(part, "+.3f")]
        for name, part in gap.parts.items()
        if name != "fixed_alpha_r" or result.limit_state == "full"
    ]
    return [
        Heading("Why they differ: from Annex D to the sampled β"),
        Table(["", ""], [*rows, ["total", number(gap.total, "+.3f")]]),
        *alpha_r_blocks(gap),
    ]


def alpha_r_blocks(gap: Gap) -> list[Block]:
    if gap.sigma_e_over_sigma_r is None:
        return []
    return [Paragraph(f"The real αR is {number(gap.alpha_r)}, and σE/σR is {gap.sigma_e_over_sigma_r:.2f}.")]


def variables_table(result: Result) -> Table:
    variables: Any = result.inputs["variables"]
    shares = result.annex_d.shares if isinstance(result, CaseResult) else None
    alpha, point = result.form.alpha or {}, result.form.design_point or {}
    rows = [
        [
            name,
            unit_of(name) if shares else "",
            item["distribution"][:40],
            *map(significant, (item["mean"], item["std"], point.get(name))),
            number(alpha.get(name), "+.3f"),
            *([number(shares.get(name), ".1%")] if shares else []),
        ]
        for name, item in variables.items()
    ]
    return Table(
        ["Variable", "Unit", "Distribution", "Mean", "Std", "Design point", "α", *["Share of Vr²"] * bool(shares)],
        rows,
        "<<<",
    )


def resistance_sentence(result: CaseResult) -> Paragraph:
    annex = result.annex_d
    effect = f" Ed = {result.design_effect_kn:.1f} kN." if result.limit_state == "full" else ""
    return Paragraph(
        f"Design resistance Rd = {result.design_resistance_kn:.1f} kN; at the mean values, g(Xm) = "
        f"{result.mean_resistance_kn:.1f} kN. "
        f"Annex D: rk = {annex.rk_kn:.1f} kN, rd = {annex.rd_kn:.1f} kN.{effect}"
    )


def beta_blocks(result: Result) -> list[Block]:
    if not isinstance(result, CaseResult):
        return [*verdict_blocks(result), *methods_blocks(result), variables_table(result)]
    return [
        *([Heading(str(result.inputs["title"]))] if result.inputs["title"] else []),
        Paragraph(describe_connection(result.inputs)),
        *verdict_blocks(result),
        *methods_blocks(result),
        *uncertainty_blocks(result),
        *modes_blocks(result),
        *gap_blocks(result),
        resistance_sentence(result),
        variables_table(result),
        *section("Assumptions", result.assumptions),
    ]
