"""What all pictures share: colours, curves, maps, legends and measured points."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from .source import Points, Source, spread

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777", "#6b3e26")
METHODS = ("feasible", "galerkin", "memory", "optimal", "codina", "spectral", "hauke", "franca")
MARKERS = "os^vDP<>"
CURVE_BINS = 2000
MAP_ROWS, MAP_COLUMNS = 500, 1000
LONGEST_LEGEND = 13
MOST_OPEN_DOTS = 400
ROUNDING = 1e-10


def method_colour(name: str) -> str:
    return COLOURS[METHODS.index(name)] if name in METHODS else "black"


def ramp(count: int) -> np.ndarray:
    """Colours for curves that have an order."""
    return matplotlib.colormaps["viridis"](np.linspace(0, 0.88, count))


def outline(values: np.ndarray) -> np.ndarray:
    """Indices that draw as the whole does: the ends, and the extremes of each short run."""
    count = len(values)
    if count <= 2 * CURVE_BINS:
        return np.arange(count)
    run = -(-count // CURVE_BINS)
    runs = np.pad(values, (0, -count % run), mode="edge").reshape(-1, run)
    starts = np.arange(len(runs)) * run
    extremes = [[0, count - 1], starts + runs.argmin(axis=1), starts + runs.argmax(axis=1)]
    return np.unique(np.concatenate(extremes))


def curve(axes: Axes, abscissa: np.ndarray, values: np.ndarray, **style: Any) -> None:
    """Leaves out NaN, which stands where a sweep's member had no step."""
    known = np.isfinite(values)
    abscissa, values = abscissa[known], values[known]
    kept = outline(values)
    axes.plot(abscissa[kept], values[kept], **({"marker": "o" * (len(kept) == 1)} | style))


def frame(axes: Axes, source: Source, across: str, label: str | None = None) -> None:
    """Labels a panel of curves over x or t, and holds it to the range asked for."""
    axes.set(xlabel=source.label(across), ylabel=label or source.label("u"))
    axes.margins(x=0)
    axes.grid(alpha=0.25)
    low, high = axes.get_ylim()
    if high - low < ROUNDING * abs(high):  # a constant, whose noise would fill the panel
        axes.set_ylim(high - 0.05 * abs(high), high + 0.05 * abs(high))
    wanted = getattr(source.options, f"{across}_range")
    if wanted:
        axes.set_xlim(np.clip(wanted, *axes.get_xlim()))


def legend(axes: Axes, title: str | None = None) -> None:
    """Beside the panel, where it hides nothing. A long one names only some of the curves."""
    handles, labels = axes.get_legend_handles_labels()
    kept = spread(len(labels), LONGEST_LEGEND)
    if len(kept):
        axes.legend(
            [handles[i] for i in kept],
            [labels[i] for i in kept],
            title=title,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize="small",
            title_fontsize="small",
        )


def distinct(values: Sequence[float] | np.ndarray) -> list[str]:
    """The numbers with six digits, or as many more as tell them apart."""
    for digits in range(6, 18):
        labels = [f"{value:.{digits}g}" for value in values]
        if len(set(labels)) == len(set(values)):
            break
    return labels


def colour_map(
    axes: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, label: str, **style: Any
) -> None:
    """values[y, x], each in a cell around its point."""
    if min(values.shape) < 2:
        raise InputError(f"a map needs at least two values of {axes.get_ylabel()}")
    mesh = axes.pcolormesh(x, y, values, shading="nearest", rasterized=True, **style)
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    colour_bar(axes, mesh, label)


def cell_edges(points: np.ndarray) -> np.ndarray:
    return np.concatenate([points[:1], points[:-1] / 2 + points[1:] / 2, points[-1:]])


def colour_bar(axes: Axes, colours: Any, label: str) -> None:
    assert axes.figure
    axes.figure.colorbar(colours, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label=label)


def dots(axes: Axes, points: Points, index: int, colour: Any, label: str | None) -> None:
    marker = MARKERS[index % len(MARKERS)]
    style = {"markersize": 4, "markerfacecolor": "none", "color": colour, "zorder": 3}
    if len(points.values) > MOST_OPEN_DOTS:  # they would hide the curve
        style |= {"markersize": 1.5, "alpha": 0.2, "zorder": 1}
    kept = np.union1d(outline(points.values), spread(len(points.values), CURVE_BINS))
    axes.plot(points.abscissa[kept], points.values[kept], marker, label=label, **style)


def unplaced_dots(axes: Axes, source: Source, across: str) -> None:
    """The measured points over x or t that belong to no one probe."""
    series = [p for p in source.measured if p.across == across and p.probe is None]
    for index, points in enumerate(series):
        dots(axes, points, index, "black", points.name)
