"""Typeset formulas as MathML when the site is built, so that it needs no script and no network."""

import re
from importlib.resources import files

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_TAG = re.compile(r"\\tag\{([\d.]+)\}")
_FUNCTION = re.compile(r"<mi[^>]*>([A-Za-z]{2,})</mi>")
"""Such as exp or Var, which browsers set with no space around them."""
_FONT = files("ziamath") / "fonts" / "STIXTwoMath-Regular.ttf"
"""Many systems have no font that can stretch a root or a bracket."""


def _as_mathml(node: nodes.Element, is_block: bool) -> str:
    try:
        typeset = tex2mathml(_TAG.sub("", node.astext()), as_block=is_block)
    except MathError as error:
        logging.getLogger(__name__).warning(f"The formula cannot be typeset: {error}", location=node)
        return ""
    typeset = typeset.replace("<mo>‖", '<mo stretchy="false">‖')  # Else the two bars of a norm differ in height.
    return _FUNCTION.sub(r'<mi class="function">\1</mi>', typeset)


def _write_inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_as_mathml(node, is_block=False))
    raise nodes.SkipNode


def _write_block(writer: HTML5Translator, node: nodes.math_block) -> None:
    """The numbers stand in the text, so that they stay the same for those who cite them."""
    tag = _TAG.search(node.astext())
    number = f'<span class="number" id="equation-{tag[1]}">({tag[1]})</span>' if tag else ""
    writer.body.append(f'<div class="equation"><div class="formula">{_as_mathml(node, True)}</div>{number}</div>')
    raise nodes.SkipNode


def _copy_font(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        (app.outdir / "_static" / _FONT.name).write_bytes(_FONT.read_bytes())


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))
    app.connect("build-finished", _copy_font)
    return {"parallel_read_safe": True}
