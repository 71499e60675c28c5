"""Sphinx's settings. The source folder is the whole repository, so that links to notebooks work as they do in it."""

import re
import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import reliability_punching

sys.path.insert(0, str(Path(__file__).parent))

project = "reliability_punching"
release = reliability_punching.__version__
copyright = "2026 The reliability_punching contributors"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click", "mathml"]

root_doc = "docs/index"
include_patterns = ["docs/**", "notebooks/*.ipynb", "CONTRIBUTING.md"]
exclude_patterns = [".*", "build", "docs/site", "**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
lexers["csv"] = TextLexer()
smartquotes = False  # It would turn the two hyphens of an option into a dash.

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True

default_role = "literal"
autodoc_typehints = "none"  # The docstrings give each argument in words.
autodoc_member_order = "bysource"
napoleon_numpy_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
python_maximum_signature_line_length = 200
toc_object_entries_show_parents = "hide"
add_module_names = False

html_theme = "furo"
html_title = f"{project} {release}"
html_math_renderer = "mathml"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_extra_path = ["index.html"]
html_copy_source = False


def _shown_signature(_app: Any, kind: str, _name: str, item: Any, _options: Any, signature: str | None, _: Any) -> Any:
    """Users do not make results or errors, so a class shows its arguments only if its docstring has some."""
    if not signature:
        return None
    hides_arguments = kind in ("class", "exception") and "Args:" not in (item.__doc__ or "")
    return "" if hides_arguments else signature.replace("<factory>", "{}"), None


def _link_names(_app: Any, _kind: str, name: str, _item: Any, _options: Any, lines: list[str]) -> None:
    """Make a link of `rp.analyse` and of a class's name. The dot lets Sphinx find a class in any module."""
    if name.startswith(project):
        lines[:] = [re.sub(r"(?<!`)`rp\.([\w.]+)`", rf":py:obj:`rp.\1 <{project}.\1>`", line) for line in lines]
        lines[:] = [re.sub(r"(?<![`:])`([A-Z][a-z]{2,}\w*)`", r":py:class:`.\1`", line) for line in lines]


def _set_dashes(_app: Any, page: nodes.document, _name: str) -> None:
    """Sphinx puts two hyphens after an argument's name, and leaves them to the smart quotes that are switched off."""
    for text in list(page.findall(lambda node: isinstance(node, nodes.Text) and node.startswith(" -- "))):
        text.parent.replace(text, nodes.Text(text.replace("--", "–", 1)))


def setup(app: Any) -> None:
    app.connect("doctree-resolved", _set_dashes)
    app.connect("autodoc-process-signature", _shown_signature)
    app.connect("autodoc-process-docstring", _link_names)
