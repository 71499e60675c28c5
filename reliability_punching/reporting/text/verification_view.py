"""The β that Annex D's design value delivers, for people."""

from ...experiments.verification import Verification
from ..document import Block, Bullets, Paragraph, TableBlock, interval, number, section

_CAUSES = {
    "closed_form": "The closed form, with endless tests",
    "few_tests": "Few tests, and their allowance",
    "least_squares": "b by least squares, of unequal sizes",
    "series": "Tests that share a series",
    "tail": "A tail that is not lognormal",
}


def verification_blocks(result: Verification) -> list[Block]:
    given = result.inputs
    series = f" in {given['series']} series" if given["series"] else ""
    rows = [
        [_CAUSES[name], number(part, "+.2f"), number(result.alone[name]) if name in result.alone else ""]
        for name, part in result.parts.items()
    ]
    return [
        Paragraph(
            f"{given['tests']} tests{series}. δ is {given['distribution']:.60}, with Vδ = {given['v_delta']:.3f}"
            f"{', which is known' if given['known_v_delta'] else ''}. "
            f"The basic variables add a CoV of {given['v_rt']:g}."
        ),
        Paragraph(
            f"Annex D's design value delivers β = {result.beta:.2f}, where it promises {result.promised:.2f}. A new "
            f"member falls below it with a probability of {result.pf:.2e}, which is Φ(−0.8 β).",
            strong=True,
        ),
        TableBlock(["Cause", "Change in β, in turn", "β with it and few tests alone"], rows),
        Bullets(
            [
                f"That is the mean risk over {result.programmes:,} programmes (95 %: β = "
                f"{interval(result.beta_interval)}). Nine in ten of them deliver "
                f"{interval(result.beta_of_one_programme, '.1f')}.",
                f"{result.below_characteristic:.1%} of new members fall below rk, for which the promise is 5%.",
                f"The median design value is {result.design_value_ratio:.2f} times the true fractile.",
            ]
        ),
        *section("Assumptions", result.assumptions),
    ]
