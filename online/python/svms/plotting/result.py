"""The panels of a result: profiles, a space-time map, probes and the mass budget."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from . import marks
from .source import Source, spread, text

MOST_PROFILES = 12
# A map has no continuous axis of time if two saved times are this share of it apart, and their
# profiles differ by this share of its range.
WIDE_GAP, LARGE_CHANGE = 1 / 30, 0.1
MOST_PARTED_ROWS = 30
FLOWS = ("left", "right", "source", "decay", "gain")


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


def skips_a_change(t: np.ndarray, values: np.ndarray) -> bool:
    change = np.abs(np.diff(values, axis=0)).max(axis=1)
    least = LARGE_CHANGE * np.ptp(values) + marks.ROUNDING * np.abs(values).max()
    return bool(((np.diff(t) > WIDE_GAP * (t[-1] - t[0])) & (change > least)).any())


def label_rows(axes: Axes, t: np.ndarray) -> None:
    """Each row is one profile, and claims nothing about the time to the next."""
    named = spread(len(t), MOST_PROFILES)
    axes.set_yticks(named, marks.distinct(t[named]))
    axes.set_title("one row for each saved time", size="small", loc="right", color="0.4")
    if len(t) <= MOST_PARTED_ROWS:
        for edge in np.arange(len(t) - 1) + 0.5:
            axes.axhline(edge, color="white", linewidth=2)


def space_time(axes: Axes, source: Source) -> None:
    (x, across), (t, along) = source.window("x"), source.window("t")
    if min(len(x), len(t)) < 2:
        raise InputError("a map needs at least two values of x and of t")
    rows, columns = spread(len(t), marks.MAP_ROWS), spread(len(x), marks.MAP_COLUMNS)
    values = np.array([source.profiles[along.start + row, across][columns] for row in rows])
    apart = skips_a_change(t[rows], values)
    edges = np.arange(len(rows) + 1) - 0.5 if apart else marks.cell_edges(t[rows])
    mesh = axes.pcolormesh(marks.cell_edges(x[columns]), edges, values, rasterized=True)
    axes.set(xlabel=source.label("x"), ylabel=source.label("t"))
    marks.colour_bar(axes, mesh, source.label("u"))
    if apart:
        label_rows(axes, t[rows])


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
    if source.steady:
        raise InputError("a steady result has no curves over t; its profile has the probes' values")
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


def steady_budget(axes: Axes, source: Source) -> None:
    rates = {name: source.file[f"mass_{name}"][0] for name in (*FLOWS, "discrepancy")}
    rates["decay"] *= -1
    axes.barh(list(rates), list(rates.values()), color=marks.COLOURS[0])
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(xlabel="mass gained per time", ylim=axes.get_ylim()[::-1])
    axes.grid(alpha=0.25)


def budget(axes: Axes, source: Source) -> None:
    if source.steady:
        return steady_budget(axes, source)
    t, part = source.window("t")
    styles: dict[str, dict[str, Any]] = {
        name: {"color": colour, "label": name}
        for name, colour in zip(("stored", *FLOWS), marks.COLOURS, strict=False)
    }
    styles["stored"]["linewidth"] = 4  # it often equals another term
    shares = [name for name in source.variables() if f"mass_{name}" in source.file]
    for name, colour in zip(shares, marks.ramp(len(shares)), strict=True):
        label = f"stored as {replace(source, variable=name).own_name()}"
        styles[name] = {"color": colour, "linestyle": "--", "label": label}
    styles["discrepancy"] = {"color": "0.4", "label": "discrepancy"}
    for name, style in styles.items():
        values = source.file[f"mass_{name}"][part]
        if name in ("stored", "discrepancy") or values.any():
            marks.curve(axes, t, values, **style)
    marks.frame(axes, source, "t", "mass")
    marks.legend(axes)
