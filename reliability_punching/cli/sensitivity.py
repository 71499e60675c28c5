"""`punching sensitivity`."""

from typing import Any

import click

from .inputs import CASE_AND_TESTS, case_with_tests
from .options import GROUPS, JSON, groups_of
from .output import show


@click.command()
@CASE_AND_TESTS
@GROUPS
@JSON
def sensitivity(seed: int | None, groups: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """What drives β: α, Sobol indices, Shapley effects and derivatives.

    Also omission factors, and the design values and partial factors of the design point.
    """
    from ..analyses.sensitivity import sensitivity as run

    show(run(case_with_tests(options), seed, groups=groups_of(groups)), as_json)
