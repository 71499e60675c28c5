"""Tables for a paper, as booktabs LaTeX and as Markdown. Users' text stays text in both."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from .document import printable
from .symbols import Label

_IN_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {sign: f"{{{sign}}}" for sign in "[]*"}
_IN_LATEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_IN_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "–": "--", "—": "---", "‰": r"\textperthousand{}"}
_IN_LATEX |= {
    sign: f"${tex}$"
    for sign, tex in zip(
        "±−≤≥×·²³√≈",
        [r"\pm", r"-", r"\le", r"\ge", r"\times", r"\cdot", r"^2", r"^3", r"\surd", r"\approx"],
        strict=True,
    )
}
_CAPITALS_IN_TEX = "ΓΔΘΛΞΠΣΥΦΨΩ"
_MARKDOWN_SIGNS = re.compile(r"([\\`*_<>|&$~#]|(?<=\])[(\[:])")
"""Brackets are text unless what follows them makes a link."""
_POWER = re.compile(r"(\d)e([+-])0*(\d+)")


@dataclass(frozen=True)
class PrintTable:
    headers: Sequence[Label]
    rows: Sequence[Sequence[str]]
    is_number: Sequence[bool]
    """For each column."""
    title: str = ""
    notes: Sequence[Sequence[Label | str]] = ()
    """Lines below it."""


def latex_text(text: str) -> str:
    return "".join(map(_latex_letter, printable(text).replace("\n", " ")))


def _latex_letter(letter: str) -> str:
    """Other scripts stay as they are, and need an engine or a package that has them."""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if greek and (letter in _CAPITALS_IN_TEX or (greek[1] == "SMALL" and letter != "ο")):
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name if greek[1] == 'SMALL' else name.capitalize()}$"
    return _IN_LATEX.get(letter, letter)


def _latex_label(label: Label | str) -> str:
    if isinstance(label, str):
        return latex_text(label)
    return label.joined(f"${label.tex}$" if label.tex else "", latex_text(label.words), latex_text(label.unit or "–"))


def _latex_number(text: str) -> str:
    escaped = latex_text(re.sub(r"(?<![\de])-(?=\d)", "−", text))
    return _POWER.sub(lambda found: f"{found[1]}$\\times10^{{{found[2].strip('+')}{found[3]}}}$", escaped)


def _latex_note(note: Sequence[Label | str], columns: int) -> str:
    """A box of no width keeps it from stretching the last column."""
    text = "".join(map(_latex_label, note))
    return rf"\multicolumn{{{columns}}}{{l}}{{\makebox[0pt][l]{{\footnotesize {text}}}}}"


def as_latex(table: PrintTable) -> str:
    """A `tabular` that needs the package booktabs; with a title, within a `table`."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    writers = [_latex_number if is_number else latex_text for is_number in table.is_number]
    lines = [
        rf"\begin{{tabular}}{{{''.join('r' if is_number else 'l' for is_number in table.is_number)}}}",
        r"\toprule",
        line([_latex_label(header) for header in table.headers]),
        r"\midrule",
        *(line([write(cell) for write, cell in zip(writers, row, strict=True)]) for row in table.rows),
        r"\bottomrule",
        *(line([_latex_note(note, len(writers))]) for note in table.notes),
        r"\end{tabular}",
    ]
    if table.title:
        lines = [r"\begin{table}", r"\centering", rf"\caption{{{latex_text(table.title)}}}", *lines, r"\end{table}"]
    return "\n".join(lines) + "\n"


def _markdown_text(text: Label | str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\1", printable(text if isinstance(text, str) else text.plain).replace("\n", " "))


def as_markdown(table: PrintTable) -> str:
    rule = ["--:" if is_number else "---" for is_number in table.is_number]
    rows = [map(_markdown_text, table.headers), rule, *(map(_markdown_text, row) for row in table.rows)]
    parts = [
        f"**{_markdown_text(table.title.strip())}**" if table.title else "",
        "\n".join(f"| {' | '.join(row)} |" for row in rows),
        " ".join("".join(map(_markdown_text, note)) for note in table.notes),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"
