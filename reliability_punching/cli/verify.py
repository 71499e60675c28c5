"""`punching verify`."""

from typing import Any

import click

from ..tables.typed_options import finite_number, listed
from .options import JSON
from .output import show


@click.command(short_help="The β that Annex D's design value really delivers.")
@click.option("--v-delta", type=float, metavar="V", required=True, help="The true scatter of δ, such as 0.15.")
@click.option("--tests", type=int, metavar="N", required=True, help="The count of tests in a programme.")
@click.option("--series", metavar="N", help="The count of series, or their sizes: 12,4,4. Default: independent tests.")
@click.option("--between", type=float, metavar="SHARE", help="The share of the variance between series. Default: 0.5.")
@click.option("--distribution", metavar="NAME", help="Of δ: lognormal (default), normal, gamma, weibull or student.")
@click.option("--size-range", type=float, default=1.0, help="The largest prediction over the smallest. Default: 1.")
@click.option("--v-rt", type=float, default=0.0, help="Scatter of the basic variables. Default: 0.")
@click.option("--known-v-delta", is_flag=True, help="Annex D is told the true Vδ.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Of the simulation. Default: 0.")
@JSON
def verify(v_delta: float, series: str | None, as_json: bool, **options: Any) -> None:
    """Simulate test programmes, apply Annex D to each, and find the β that its design value really delivers."""
    from ..experiments.verification import verify as find

    sizes: Any = None if series is None else [finite_number(item, "--series") for item in listed([series])]
    show(find(v_delta, series=sizes[0] if sizes and len(sizes) == 1 else sizes, **options), as_json)
