"""The figure of β through the years."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...analyses.life import KINDS, Life
from ...errors import AnalysisError
from .style import BLACK, BLUE, VERMILION, legend_beside, styled

_LOOKS = {"annual": (BLUE, "o"), "cumulative": (VERMILION, "s")}
_MARKERS_ALONG = 10


def life(result: Life, ax: Axes | None = None) -> Axes:
    """Draw the annual and the cumulative β through the years.

    Each has its target, a mark at the first year below that, and its best estimate, where the result has them.

    Args:
        result: The result of `rp.life`.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes that were drawn on.

    Raises:
        AnalysisError: The result's verdict is `unreliable`.

    Example:
        >>> case = rp.Case("en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01})
        >>> ax = rp.plots.life(rp.life(case.replace(Gk=300, Qk=150), years=50))
    """
    if result.cross_check.numerics == "unreliable":
        raise AnalysisError(f"No β can be trusted. {result.cross_check.reason}")
    ax, best = styled(ax, "years from today", "β [–]"), result.best_estimate
    for kind in KINDS:
        (colour, marker), every = _LOOKS[kind], max(len(result.years) // _MARKERS_ALONG, 1)
        style: dict[str, Any] = {"color": colour, "marker": marker, "markevery": every, "markersize": 4}
        ax.plot(result.years, np.array(getattr(result, f"beta_{kind}"), dtype=float), label=kind, **style)
        if best and not best.used and (betas := getattr(best, f"beta_{kind}")):
            label = f"{kind}, best estimate"
            ax.plot(result.years, np.array(betas, dtype=float), ":", label=label, markerfacecolor="white", **style)
        if (target := result.targets.get(kind)) is not None:
            ax.axhline(target, color=colour, linestyle="--", linewidth=0.9, label=f"{kind} target, {target:.3g}")
            if (year := result.first_year_below[kind]) is not None:
                label = f"first below it in year {year}"
                ax.plot(year, target, color=BLACK, marker=marker, markersize=8, fillstyle="none", ls="", label=label)
    ax.set_xlim(0, len(result.years) + 0.5)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    legend_beside(ax)
    return ax
