"""Axes that are labelled with symbols and units, and notes below them."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from ..symbols import Label
from .style import literal, styled

NOTE = "note"
"""The id of the text that holds an axes' notes."""


def as_figure_text(label: Label) -> str:
    return label.joined(f"${label.tex}$" if label.tex else "", literal(label.words), literal(label.unit or ""))


def labelled(ax: Axes | None, x: Label, y: Label) -> Axes:
    ax = styled(ax)
    ax.set(xlabel=as_figure_text(x), ylabel=as_figure_text(y))
    return ax


def add_notes(ax: Axes, notes: Sequence[str]) -> None:
    """Below the axis's label, so that a title stays free."""
    if notes:
        ax.annotate(
            "\n".join(notes),
            (0.5, 0),
            (0, -6),
            ax.xaxis.label,
            "offset points",
            ha="center",
            va="top",
            fontsize="small",
            gid=NOTE,
        )
