"""The connection in section, beside its plan."""

from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from ...cases.case import Case
from ...cases.code_check import Design, check_against_code
from ...models.calculation import WALLS
from ...models.heads import head_of
from ...models.materials import assumed_thickness
from ...notices import Remarks
from .drawing import FORCE_COLOUR, draw_plan
from .style import BLACK, BLUE, GREEN, GREY, VERMILION, styled

_LEGEND_WIDTH = 46
_CONCRETE: dict[str, Any] = {"fc": "#e6e6e6", "ec": GREY}


def plan_and_section(case: Case) -> Axes:
    """Placed by hand, since a layout engine would take longer than β does."""
    design, figure = check_against_code(case, Remarks(), with_steps=True), Figure((7.6, 4.2))
    plan = draw_plan(styled(figure.add_axes((0.11, 0.12, 0.44, 0.85)), "x [mm]", "y [mm]"), case, design)
    if {"d", "lc"} <= set(design.values):
        _draw_section(figure.add_axes((0.57, 0.52, 0.42, 0.44), anchor="N"), case, design)
    handles, labels = plan.get_legend_handles_labels()
    if handles:
        labels = [fill(label.replace("\n", ", " if "u =" in label else " "), _LEGEND_WIDTH) for label in labels]
        figure.legend(handles, labels, loc="upper left", bbox_to_anchor=(0.555, 0.52), frameon=False, fontsize=8)
    return plan


def _draw_section(ax: Axes, case: Case, design: Design) -> None:
    """The top of the slab is at 0. A footing is drawn as it stands, with its column above it."""
    c = design.drawn.mean_form(design.values)
    d, half = float(c["d"]), float(c.column.c1) / 2
    h, side = float(case.design.get("h", assumed_thickness(d))), -1.0 if c.is_footing else 1.0
    marks = [
        float(item.column.c1 / 2 + item.offset + item.reach)
        for own in design.checks
        for item in own.perimeters.values()
    ]
    right = float(c["footing.size"]) / 2 if c.is_footing else max(marks, default=half + 2 * d) + 0.6 * d
    is_wall = c.position in WALLS
    edge, below = None if is_wall else c.column.edges[0], h + float(c.get("head.depth", 0.0))
    left, stub = -right if edge is None else -min(float(edge), right), max(1.5 * d, 0.45 * right)
    ax.add_patch(Rectangle((left, -h), right - left, h, **_CONCRETE))
    if "head.depth" in c:
        reach = float(head_of(c).c1) / 2
        ax.add_patch(Rectangle((max(-reach, left), -below), reach - max(-reach, left), below - h, **_CONCRETE))
    start = left if is_wall else -half
    ax.add_patch(Rectangle((start, -below - stub), half - start, stub, fc="#bbbbbb", ec=BLACK))
    ax.plot((left + 0.1 * d, right - 0.1 * d), (d - h,) * 2, color=BLACK, linewidth=1.6)
    if case.prestress:
        _draw_tendon(ax, float(case.prestress.get("eccentricity", 0.0)), h, left, right)
    if c.reinforced:
        legs = half + np.arange(float(c["outer"]), 0.2 * float(c["sr"]), -float(c["sr"]))[:50]
        is_added = "added_under" in c
        colour = VERMILION if is_added else BLACK
        ax.vlines([x for x in (*legs, *-legs) if x > left], -h if is_added else -0.9 * h, d - h, colour, linewidth=0.8)
        if is_added:
            ax.text(0, 0.25 * h, f"legs added under {c['added_under']:g} kN", color=colour, ha="center", fontsize=8)
    ends = [x for mark in marks for x in (mark, -mark)[: 2 - is_wall] if left < x <= right]
    ax.vlines(ends, -1.15 * h, 0.15 * h, color=BLUE, linewidth=1.2, linestyle="--")
    ax.annotate("", (right * 1.06, -h), (right * 1.06, d - h), arrowprops={"arrowstyle": "|-|", "mutation_scale": 2})
    ax.text(right * 1.12, d / 2 - h, f"d = {d:.4g}", va="center", fontsize=8)
    _draw_forces(ax, design, half, -below - stub, right)
    ax.set(xlim=(min(left, -half) - 0.1 * right, 1.6 * right), aspect="equal")
    ax.set_ylim(*(-below - 1.75 * stub, 0.4 * h)[:: int(side)])
    ax.set_axis_off()


def _draw_tendon(ax: Axes, eccentricity: float, h: float, left: float, right: float) -> None:
    """Only its height over the column is known, so the drape is a sketch."""
    x = np.linspace(left, right, 40)
    ax.plot(x, eccentricity - h / 2 - (eccentricity + 0.1 * h) * (x / right) ** 2, color=GREEN, linewidth=1.4)
    ax.text(right * 1.12, -1.3 * h, "tendons", color=GREEN, va="top", fontsize=8)


def _draw_forces(ax: Axes, design: Design, half: float, foot: float, right: float) -> None:
    """What the column exerts on the slab."""
    look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 11, "color": FORCE_COLOUR, "linewidth": 1.5}
    length, lines = 0.3 * right, [] if design.force is None else [f"V = {float(design.force):.4g} kN"]
    if lines:
        ax.add_patch(FancyArrowPatch((0, foot - length), (0, foot + length / 2), **look))
    if moment := float(design.values.get("Mx", 0.0)):
        # It adds to the force on the side towards which it moves it.
        way, radius = np.sign(moment), max(1.3 * half, 0.18 * right)
        ends = [(side * way * radius, foot + 0.4 * length) for side in (-1, 1)]
        turn = way * (-1 if "footing.size" in design.values else 1)
        ax.add_patch(FancyArrowPatch(ends[0], ends[1], connectionstyle=f"arc3,rad={0.8 * turn}", **look))
        lines.append(f"Mx = {moment:.4g} kNm")
    ax.text(max(1.6 * half, 0.25 * right), foot, "\n".join(lines), color=FORCE_COLOUR, va="center", fontsize=8)
