"""A storey's columns in plan."""

from typing import Any
from unicodedata import east_asian_width

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm

from ...analyses.building import Building
from ...arrays import Array
from ...errors import InputError, unknown
from .style import BLACK, literal, styled

_MOST_LABELS, _FONT = 150, 8


def plan(result: Building, storey: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the columns of one storey in plan, coloured by β, to show where a floor is weak.

    Args:
        result: The result of `rp.building`, for a table with the coordinates `x` and `y`.
        storey: The name of the storey. By default it is that of the column with the lowest β.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The columns have no coordinates, or no β.

    Example:
        >>> import pandas as pd
        >>> case = rp.Case("en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01})
        >>> columns = pd.DataFrame({"column": ["B2", "C2"], "Gk": [280, 400], "Qk": [120, 200]})
        >>> placed = columns.assign(x=[6, 12], y=6, position="interior")
        >>> ax = rp.plots.plan(rp.building(case, placed))
    """
    frame = result.frame.dropna(subset=["x", "y"])
    if frame.empty or result.target is None:
        raise InputError("A plan needs each column's β, and its coordinates in columns headed x and y.")
    storey = frame.sort_values("beta")["storey"].iloc[0] if storey is None else storey
    if (own := frame[frame["storey"] == storey]).empty:
        raise unknown("storey", storey, frame["storey"])
    ax, target, known = styled(ax, "x", "y"), result.target, own[own["beta"].notna()]
    ax.set_aspect("equal", adjustable="box")
    scale, size = TwoSlopeNorm(target, target - 1.5, target + 1.5), float(np.clip(6000 / len(own), 15, 160))
    dots = ax.scatter(
        known["x"], known["y"], size, known["beta"], marker="s", cmap="RdBu", norm=scale, edgecolors=BLACK
    )
    ax.plot(*own[own["beta"].isna()][["x", "y"]].to_numpy().T, "x", color=BLACK, markersize=9)
    # One row of columns has no width of its own.
    points = own[["x", "y"]].to_numpy(dtype=float)
    middle, extent = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    reach = 0.7 * np.maximum(extent, 0.5 * extent.max() or 1.0)
    ax.set(xlim=middle[0] + reach[0] * np.array([-1, 1]), ylim=middle[1] + reach[1] * np.array([-1, 1]))
    bar: Any = ax.figure.colorbar(dots, ax=ax, label=f"β; white is the target of {target:.3g}", extend="both")
    bar.solids.set(rasterized=False, edgecolor="face")  # The report allows no images.
    _label(ax, own, 2 * reach, np.sqrt(size) / 2 + 2)
    return ax


def _label(ax: Axes, columns: Any, extent: Array, above: float) -> None:
    """The worst first, and then as many as find room. `above` is the distance from a column's centre, in points."""
    figure: Any = ax.get_figure(root=True)
    per_unit = np.min(72 * figure.get_size_inches() * ax.get_position().size / extent)
    taken: list[Array] = []
    for row in columns.sort_values("beta", na_position="first")[:_MOST_LABELS].to_dict("records"):
        lines = (str(row["label"]), "no result" if np.isnan(row["beta"]) else f"{row['beta']:.2f}")
        ems = max(sum(1.0 if east_asian_width(letter) in "WF" else 0.66 for letter in line) for line in lines)
        box = np.array([per_unit * row["x"], per_unit * row["y"], _FONT * ems / 2, 1.25 * _FONT + above])
        if not any(np.all(np.abs(box[:2] - other[:2]) < box[2:] + other[2:]) for other in taken):
            taken.append(box)
            look: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": _FONT, "textcoords": "offset points"}
            ax.annotate("\n".join(map(literal, lines)), (row["x"], row["y"]), (0, above), **look)
    if len(taken) < len(columns):
        ax.set_title(f"{len(taken)} of {len(columns)} columns have room for a label, the worst first", fontsize=_FONT)
