"""The panels of a result: profiles, a space-time map, probes and the mass budget."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from . import marks
from .source import Source, spread, text

MOST_PROFILES = 12
# A map leaves blank what lies between two saved times, if they are this share of its height apart
# and their profiles differ by this share of its range.
WIDE_GAP, LARGE_CHANGE = 1 / 50, 0.1
BUDGET_TERMS = ("stored", "left", "right", "source", "decay", "gain")


def describe(source: Source) -> str:
    attributes = source.file.attrs
    if "method" not in attributes:
        return "unfinished"
    words = [text(attributes["method"])]
    if "tolerance" in attributes:
        words.append(f"tolerance {attributes['tolerance']:g}")
    elif not source.steady:
        words.append(f"order {attributes['order']}")
    if attributes.get("error_estimate", 0) > 0 and attributes["error_range"] > 0:
        share = attributes["error_estimate"] / attributes["error_range"]
        words.append(f"error about {share:.2g} of the range")
    return ", ".join(words)


def profiles(axes: Axes, source: Source) -> None:
    x, part = source.window("x")
    chosen = source.saved_times(MOST_PROFILES)
    labels = marks.distinct(source.file["t"][()][chosen])
    for index, label, colour in zip(chosen, labels, marks.ramp(len(chosen)), strict=True):
        marks.curve(
            axes, x, source.profiles[index, part], color=colour, label=source.place("t", label)
        )
    marks.unplaced_dots(axes, source, "x")
    marks.frame(axes, source, "x")
    marks.legend(axes)


def bands(t: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges in t and the rows of a map, with a row of NaN where the solution is not known."""
    edges, wide = marks.cell_edges(t), WIDE_GAP * (t[-1] - t[0])
    change = np.abs(np.diff(values, axis=0)).max(axis=1)
    least = LARGE_CHANGE * np.ptp(values) + marks.ROUNDING * np.abs(values).max()
    after = np.flatnonzero((np.diff(t) > 1.5 * wide) & (change > least)) + 1
    edges[after] = t[after] - wide / 2
    return np.insert(edges, after, t[after - 1] + wide / 2), np.insert(values, after, np.nan, 0)


def space_time(axes: Axes, source: Source) -> None:
    (x, across), (t, along) = source.window("x"), source.window("t")
    if min(len(x), len(t)) < 2:
        raise InputError("a map needs at least two values of x and of t")
    rows, columns = spread(len(t), marks.MAP_ROWS), spread(len(x), marks.MAP_COLUMNS)
    values = np.array([source.profiles[along.start + row, across][columns] for row in rows])
    edges, values = bands(t[rows], values)
    mesh = axes.pcolormesh(marks.cell_edges(x[columns]), edges, values, rasterized=True)
    axes.set(xlabel=source.label("x"), ylabel=source.label("t"))
    marks.colour_bar(axes, mesh, source.label("u"))
    if len(values) > len(rows):
        note = "blank where no profile was saved; see output.every"
        axes.set_title(note, size="small", loc="right", color="0.4")


def misfits(source: Source) -> np.ndarray:
    """Probe minus measurement, at the measured times that the run covers."""
    t, found = source.file["probe_t"][()], [np.empty(0)]
    for points in source.measured:
        if points.probe is not None:
            u = source.probes[:, points.probe]
            model = np.interp(points.abscissa, t, u, left=np.nan, right=np.nan)
            found.append((model - points.values)[np.isfinite(model)])
    return np.concatenate(found)


def probes(axes: Axes, source: Source) -> None:
    labels = marks.distinct(source.probe_positions())
    t, part = source.window("probe_t")
    colours = marks.COLOURS if len(labels) <= len(marks.COLOURS) else marks.ramp(len(labels))
    for probe, label in enumerate(labels):
        values = source.probes[part, probe]
        marks.curve(axes, t, values, color=colours[probe], label=source.place("x", label))
    for points in source.measured:
        if points.probe is not None:
            marks.dots(axes, points, 0, colours[points.probe], None)
    marks.unplaced_dots(axes, source, "t")
    marks.frame(axes, source, "t")
    misfit = misfits(source)
    title = None
    if misfit.size:
        title = f"○ {misfit.size} measured\nRMS misfit {np.sqrt(np.mean(misfit**2)):.3g}"
    marks.legend(axes, title)


def budget(axes: Axes, source: Source) -> None:
    t, part = source.window("t")
    held = [name.removeprefix("mass_") for name in source.file if name.startswith("mass_")]
    others = [name for name in held if name not in (*BUDGET_TERMS, "discrepancy", "throughput")]
    for name, colour in zip([*BUDGET_TERMS, *others, "discrepancy"], cycle(marks.COLOURS)):
        values = source.file[f"mass_{name}"][part]
        if name in ("stored", "discrepancy") or values.any():
            width = 4 if name == "stored" else 1.5  # it often equals another term
            marks.curve(axes, t, values, color=colour, linewidth=width, label=name)
    marks.frame(axes, source, "t", "mass")
    marks.legend(axes)
