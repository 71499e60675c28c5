"""Sensitivities, for people."""

from ..analyses.sensitivity import Sensitivity
from .document import Block, Paragraph, Table, interval, number, section, significant
from .labels import unit_of


def sensitivity_tables(result: Sensitivity) -> list[Block]:
    shares, sobol, is_case = result.annex_d_shares or {}, result.sobol or {}, result.annex_d_shares is not None
    importance = [
        [name, number(alpha, "+.3f"), number(alpha**2, ".3f"), number(shares.get(name), ".3f")]
        + (
            [
                f"{number(index.first, '.3f')} ({interval(index.first_interval, '.3f')})",
                f"{number(index.total, '.3f')} ({interval(index.total_interval, '.3f')})",
            ]
            if (index := sobol.get(name))
            else ["–", "–"]
        )
        for name, alpha in result.alpha.items()
    ]
    parameters = [
        [
            name,
            unit_of(name) if is_case else "",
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
            "share out the variance of the margin."
        ),
        Table(["Variable", "α", "α²", "Annex D share", "Sobol, first (95 %)", "Sobol, total (95 %)"], importance),
        Table(
            ["Variable", "Unit", "dβ/dmean", "dβ/dσ", "Omission factor", "Nominal", "Design value", "Partial factor"],
            parameters,
            "<<",
        ),
    ]


def sensitivity_blocks(result: Sensitivity) -> list[Block]:
    return [*sensitivity_tables(result), *section("Assumptions", result.assumptions)]
