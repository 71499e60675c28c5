"""The connection in plan, to scale."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, Patch, Rectangle, Wedge

from ...arrays import Array, Values
from ...cases.case import Case
from ...cases.code_check import Design, check_against_code
from ...geometry.column import Column
from ...geometry.perimeters import Perimeter
from ...models.heads import head_of
from ...models.model import Calculation
from ...notices import Remarks
from ...slab.parts.openings import openings_of
from .style import BLACK, GREY, legend_beside, literal, series_style, styled

FORCE_COLOUR = "#8B1A62"
"""Apart from those of the perimeters."""
_ROLES = {"basic": "control perimeter", "outside": "outer perimeter", "with the moment": "perimeter with the moment"}
_ZONES = {"slab": ", around the head", "head": ", within the head", "": ""}


def perimeter_name(role: str, zone: str) -> str:
    return _ROLES[role] + _ZONES[zone]


def _outline(column: Column, centre: tuple[Values, Values] = (0.0, 0.0), **look: Any) -> Patch:
    x, y, c1, c2 = map(float, (*centre, column.c1, column.c2))
    if column.circular:
        return Circle((x, y), c1 / 2, **look)
    return Rectangle((x - c1 / 2, y - c2 / 2), c1, c2, **look)


def connection(case: Case, models: Sequence[str] = (), ax: Axes | None = None) -> Axes:
    """Draw a connection in plan and to scale, with its column, edges, openings, links and control perimeters.

    Args:
        case: The `rp.Case` to draw.
        models: The ids of models to compare, each of which gets its basic control perimeter. By default every perimeter
            of the case's own model is drawn.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes that were drawn on.

    Example:
        >>> case = rp.Case("en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01})
        >>> ax = rp.plots.connection(case, models=["en1992-2004", "aci318-19"])
    """
    ax = draw_plan(styled(ax, "x, along lc [mm]", "y [mm]"), case, check_against_code(case, Remarks(), True), models)
    if ax.get_legend_handles_labels()[0]:
        legend_beside(ax)
    return ax


def draw_plan(ax: Axes, case: Case, resolved: Design, models: Sequence[str] = ()) -> Axes:
    ax.set_aspect("equal")
    if "lc" not in resolved.values:
        ax.text(0.5, 0.5, "This model has no column to draw.", ha="center", transform=ax.transAxes)
        return ax
    c = resolved.drawn.mean_form(resolved.values)
    for index, (label, perimeter, governs) in enumerate(_perimeters(case, resolved, models)):
        _draw_perimeter(ax, perimeter, literal(label + ("; GOVERNS" if governs else "")), index, governs)
    _draw_members(ax, c, governs=bool(resolved.checks[-1].perimeters) and resolved.governing_perimeter is None)
    for index, opening in enumerate(openings_of(case.openings).values()):
        look = {"fc": "white", "ec": BLACK, "hatch": "xx", "zorder": 3, "label": "" if index else "opening"}
        ax.add_patch(_outline(opening.outline, (opening.x, opening.y), **look))
    if c.reinforced:
        _draw_legs(ax, c)
    ax.margins(0.07)
    ax.autoscale_view()
    ax.set_autoscale_on(False)
    _draw_surroundings(ax, c)
    _draw_moments(ax, resolved)
    return ax


def _draw_moments(ax: Axes, resolved: Design) -> None:
    """Each as an arrow in the direction in which it moves the force, which is how its sign is defined."""
    reach = 0.3 * min(np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim()))
    for name, way in (("Mx", np.array([1.0, 0.0])), ("My", np.array([0.0, 1.0]))):
        if moment := float(resolved.values.get(name, 0.0)):
            tip, label = np.sign(moment) * reach * way, f"{name} = {moment:.4g} kNm moves\nthe force this way"
            look: dict[str, Any] = {"color": FORCE_COLOUR, "zorder": 7}
            ax.plot((0, tip[0]), (0, tip[1]), linewidth=2, **look)
            ax.plot(*tip, marker={"Mx": "<>", "My": "v^"}[name][moment > 0], linestyle="", label=label, **look)


def _perimeters(case: Case, resolved: Design, models: Sequence[str]) -> list[tuple[str, Perimeter, bool]]:
    found = []
    for name in models:
        other = check_against_code(case.replace(model=name), Remarks())
        if perimeter := other.governing_check.perimeters.get("basic"):
            found.append((f"{other.drawn.model.id}\nu = {perimeter.length:.0f} mm", perimeter, False))
    for check in [] if models else resolved.checks:
        for role, perimeter in check.perimeters.items():
            label = f"{perimeter_name(role, check.zone)}\nu = {perimeter.length:.0f} mm"
            found.append((label, perimeter, perimeter is resolved.governing_perimeter))
    return found


def _draw_perimeter(ax: Axes, perimeter: Perimeter, label: str, index: int, governs: bool) -> None:
    colour, whole = series_style(index)["color"], replace(perimeter, sectors=None, straight=None)
    if whole.length > perimeter.length + 1e-6:
        ax.add_collection(LineCollection(whole.lines(), colors=colour, linewidths=0.8, linestyles=":", zorder=4))
    look: dict[str, Any] = {"linewidths": 3 if governs else 1.5, "linestyles": "-" if governs or not index else "--"}
    ax.add_collection(LineCollection(perimeter.lines(), colors=colour, label=label, zorder=5, **look))


def _draw_members(ax: Axes, c: Calculation, governs: bool) -> None:
    if c.is_footing:
        ax.add_patch(
            _outline(Column(c["footing.size"], c["footing.size2"]), fc="none", ec=BLACK, lw=2, label="footing")
        )
    if "head.depth" in c:
        ax.add_patch(_outline(head_of(c), fc="#e6e6e6", ec=GREY, label="head"))
    for index, name in enumerate(name for name in ("plate", "member") if name in c):
        ax.add_patch(_outline(Column(c[name], c[name]), fc="none", ec=series_style(index)["color"], label=name))
    label = (
        "loaded area" if "member" in c else "counted part of the wall" if c.position.startswith("wall") else "column"
    )
    look: dict[str, Any] = {"fc": "#bbbbbb", "ec": BLACK, "lw": 3 if governs else 1, "zorder": 3}
    ax.add_patch(_outline(c.column, label=label + ("; its face GOVERNS" if governs else ""), **look))


def _draw_legs(ax: Axes, c: Calculation) -> None:
    """A case gives the area of each perimeter of legs and not their places, so those are only a sketch."""
    column, (half_1, half_2, radius) = c.column, c.column.core
    offsets = np.arange(float(c["outer"]), 0.2 * float(c["sr"]), -float(c["sr"]))[:50] + radius
    rays = [(i * half_1, j * half_2, *way) for i in (-1, 1) for j in (-1, 1) for way in ((i, 0), (0, j))]
    # ACI's outer polygon belongs to rails that run straight out from the faces.
    if "phi" not in c.options or column.circular:
        rays += [(i * half_1, j * half_2, i / np.sqrt(2), j / np.sqrt(2)) for i in (-1, 1) for j in (-1, 1)]
    legs: Array = np.array([(x + dx * offset, y + dy * offset) for x, y, dx, dy in rays for offset in offsets])
    for axis, edge in enumerate(column.edges):
        legs = legs if edge is None else legs[legs[:, axis] >= -edge]
    ax.plot(*legs.T, "o", color=BLACK, markersize=2.5, zorder=2.5, label=f"legs, {len(offsets)} perimeters (sketch)")


def _draw_surroundings(ax: Axes, c: Calculation) -> None:
    """Shadows and edges run to the frame, so they come once it is fixed."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    sectors, far = c.plan.sectors.get("outside", c.plan.sectors.get("basic", ())), 2 * max(right - left, top - bottom)
    ends = [-np.pi, *(float(angle) for start, end in sectors if end > start for angle in (start, end)), np.pi]
    shadows = [(start, end) for start, end in zip(ends[::2], ends[1::2], strict=True) if sectors and end > start + 1e-9]
    for index, (start, end) in enumerate(shadows):
        look: dict[str, Any] = {
            "fc": "#F0E442",
            "alpha": 0.35,
            "lw": 0,
            "zorder": 1.5,
            "label": "" if index else "shadow, not counted",
        }
        ax.add_patch(Wedge((0, 0), far, np.degrees(start), np.degrees(end), **look))
    along_x, along_y = c.column.edges
    if along_x is None or c.position.startswith("wall"):
        return
    # An edge that is far off is left out of the frame, but a near one is taken in.
    x, y = -float(along_x), None if along_y is None else -float(along_y)
    ax.set_xlim(left := min(left, max(x - 0.05 * far, left - far / 2)), right)
    ax.set_ylim(bottom := bottom if y is None else min(bottom, max(y - 0.05 * far, bottom - far / 2)), top)
    ax.axvspan(min(left, x), x, color="white", zorder=3.5)
    if y is not None:
        ax.axhspan(min(bottom, y), y, color="white", zorder=3.5)
    edge = ([x, x], [bottom, top]) if y is None else ([x, x, right], [top, y, y])
    ax.plot(*edge, color=BLACK, linewidth=2.5, zorder=6, label="edge of the slab")
