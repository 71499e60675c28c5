"""Sensitivities, for people."""

from ...analyses.sensitivity import Sensitivity
from ..document import Block, Paragraph, TableBlock, interval, number, section, significant
from ..labels import unit_of


def sensitivity_tables(result: Sensitivity) -> list[Block]:
    shares, failure, is_case = result.annex_d_shares or {}, result.failure or {}, result.annex_d_shares is not None

    def with_interval(value: float | None, ends: tuple[float, float] | None) -> str:
        return "–" if value is None else f"{value:.3f} ({interval(ends, '.3f')})"

    importance = [
        [name, number(alpha, "+.3f"), number(alpha**2, ".3f"), number(shares.get(name), ".3f")]
        + (
            [with_interval(index.first, index.first_interval), with_interval(index.total, index.total_interval)]
            if (index := failure.get(name))
            else ["–", "–"]
        )
        + [number(max(result.sobol[name].total, 0) if result.sobol else None, ".3f")]
        for name, alpha in result.alpha.items()
    ]
    parameters = [
        [
            name,
            unit_of(name, result.inputs) if is_case else "",
            *(number(value, "+.3g") for value in (item.dbeta_dmean, item.dbeta_dstd)),
            number(item.omission_factor, ".3f"),
            *map(significant, (item.nominal, item.design_value)),
            number(item.partial_factor, ".3f"),
        ]
        for name, item in result.parameters.items()
    ]
    return [
        Paragraph(
            f"At the design point of FORM, β = {result.beta:.2f}. α is positive for a resistance. Sobol indices "
            "of failure itself (with 95 % intervals) describe the tail; that of the margin describes its middle."
        ),
        TableBlock(
            ["Variable", "α", "α²", "Annex D share", "Failure, first", "Failure, total", "Margin, total"], importance
        ),
        TableBlock(
            ["Variable", "Unit", "dβ/dmean", "dβ/dσ", "Omission factor", "Nominal", "Design value", "Partial factor"],
            parameters,
            "<<",
        ),
    ]


def sensitivity_blocks(result: Sensitivity) -> list[Block]:
    return [*sensitivity_tables(result), *section("Assumptions", result.assumptions)]
