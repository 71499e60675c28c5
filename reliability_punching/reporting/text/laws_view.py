"""The laws of δ that an assessment has fitted, for people."""

import math
from collections.abc import Mapping

from ...experiments.predictive.law import CENTRE, DESCRIPTIONS, KINDS
from ...experiments.statistics import ModelFit
from ..document import Block, Bullets, Heading, Paragraph, TableBlock, number
from .predictive_view import offer


def scores_blocks(fits: Mapping[str, ModelFit]) -> list[Block]:
    laws = {name: fit.points.fits() for name, fit in fits.items() if fit.predictive}
    if not laws:
        return []
    kinds = [kind for kind in DESCRIPTIONS if any(kind in item.laws for item in laws.values())]
    rows = [
        [
            name,
            item.chosen,
            *(number(item.laws[kind].log_score if kind in item.laws else None, ".3f") for kind in kinds),
            *(number(value, ".3f") for value in (item.law.within, item.law.between)),
        ]
        for name, item in sorted(laws.items(), key=lambda pair: -pair[1].law.log_score)
    ]
    unit = "series" if all(item.by_series for item in laws.values()) else "test"
    return [
        Heading(f"Predictive model error: mean log density with each {unit} left out in turn; higher is better"),
        TableBlock(["Model", "Chosen", *kinds, "σ within", "σ between"], rows, "<<"),
        Paragraph(f"The choice is among {', '.join(kind for kind in kinds if kind in KINDS)}."),
    ]


def law_blocks(name: str, fit: ModelFit) -> list[Block]:
    if fit.predictive is None:
        return []
    fits, law = fit.points.fits(), fit.predictive
    scores = [
        [
            kind + (" (chosen)" if kind == fits.chosen else ""),
            DESCRIPTIONS[kind],
            number(item.log_score, ".3f"),
            *(number(share, ".1%") for share in (item.below_5, item.above_95)),
        ]
        for kind, item in fits.laws.items()
    ]
    terms = [
        [label, number(value, "+.4f"), number(math.sqrt(law.covariance[i][i]), ".4f")]
        for i, (label, value) in enumerate(
            zip(["1", *(f"ln({term}/{CENTRE[term]:g})" for term in law.terms)], law.coefficients, strict=True)
        )
    ]
    offers = [offer(kind) for kind, other in (fit.challengers or {}).items() if other.beats(law)]
    return [
        Heading(f"Predictive model error of {name}"),
        TableBlock(["Law", "", "Score", "Below its 5 %", "Above its 95 %"], scores, "<<"),
        TableBlock(["Term of ln(test/prediction)", "θ", "Standard error"], terms),
        *([Bullets(offers)] if offers else []),
    ]
