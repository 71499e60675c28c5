"""`punching serve`."""

from importlib.util import find_spec
from pathlib import Path

import click

from ..errors import InputError
from .init import STARTER
from .options import FILE, PLUGINS, open_case
from .output import say


@click.command()
@click.argument("case", type=FILE, metavar="[CASE]", default=STARTER.with_name("starter-page.toml"))
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="Default: 8765, or else any that is free.")
@click.option("--no-browser", is_flag=True, help="Do not open the page.")
@PLUGINS
def serve(case: Path, port: int | None, no_browser: bool, plugins: tuple[Path, ...]) -> None:
    """A page to explore a slab, on this computer only."""
    if not all(map(find_spec, ("starlette", "uvicorn", "tomli_w"))):
        raise InputError('The page needs the extra `web`. Run: python -m pip install "reliability_punching[web]"')
    from ..web import server
    from ..web.requests import Start

    start = Start.of(open_case(case, plugins), case.parent)
    server.serve(start, port, plugins, not no_browser, lambda url: say(f"The page is at {url}  (Ctrl-C stops it)"))
