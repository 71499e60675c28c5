"""A decision on an existing slab, for people."""

from ...analyses.decision import Decision
from ..document import Block, Bullets, Heading, Paragraph, TableBlock, interval, number, section
from .best_estimate_view import why_none
from .headline import headline


def decision_blocks(result: Decision) -> list[Block]:
    opening, best = headline(result.standing), result.best_estimate
    if best.beta is None and result.standing.opinion is not None:
        opening += f" {why_none(best)}"
    rows = [
        [f"{item.count} more {item.kind}", number(item.beta), interval(item.beta_interval), f"{item.chance:.0%}"]
        for item in result.measurements
    ]
    headers = ["Measurement", "Median", "80 % of outcomes", "Target met"]
    measuring: list[Block] = [Heading("β to expect from measuring"), TableBlock(headers, rows)]
    return [
        Paragraph(opening, strong=True),
        Bullets(result.advice),
        *section("The best estimate advises otherwise", best.advice if best.contradicts else ()),
        *(measuring if rows else []),
        *section("Assumptions", result.assumptions),
    ]
