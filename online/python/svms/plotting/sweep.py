"""The panels of a sweep: the members' profiles and probes, coloured by a parameter, and a map."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize

from ..errors import Error, InputError
from . import marks
from .request import literal
from .source import Source, spread, text

MOST_CURVES = 100
MOST_NOTED_COLUMNS = 3
LOGARITHMIC_RATIO = 50


@dataclass
class Members:
    """Solved members in the order of a parameter: their places in the file, and its values."""

    parameter: str
    places: np.ndarray
    values: np.ndarray

    def logarithmic(self) -> bool:
        return bool(self.values[0] > 0 and self.values[-1] >= LOGARITHMIC_RATIO * self.values[0])


def describe(source: Source) -> str:
    status = source.file["status"][()]
    failed = np.count_nonzero(status)
    return f"{len(status)} member{'s' * (len(status) != 1)}" + f", {failed} failed" * bool(failed)


def solved_places(source: Source) -> np.ndarray:
    rows, solved = source.file["member"][()], source.file["status"][()] == 0
    for row in source.options.members or ():
        if row not in rows[solved]:
            raise InputError(f"--members: row {row:g} {'failed' if row in rows else 'is absent'}")
    if not solved.any():
        raise Error(f"{source.file.filename} has no member that was solved")
    return np.flatnonzero(solved & np.isin(rows, source.options.members or rows))


def columns_of(source: Source) -> list[str]:
    return [name for name in text(source.file.attrs.get("parameters", "")).split(",") if name]


def parameter(source: Source, places: np.ndarray) -> str:
    """The one asked for, or the first that varies, among those that are numbers throughout."""
    values = {name: source.file[name][()][places] for name in [*columns_of(source), "member"]}
    usable = [name for name in values if np.isfinite(values[name]).all()]
    wanted = source.options.parameter
    if wanted is None:
        return next((name for name in usable if np.ptp(values[name]) > 0), usable[0])
    matches = [name for name in usable if f".{name.lower()}".endswith(f".{wanted.lower()}")]
    if len(matches) != 1:
        raise InputError(f"--parameter: '{wanted}' is not one of {', '.join(usable)}")
    return matches[0]


def members(source: Source, most: int) -> Members:
    places = solved_places(source)
    name = parameter(source, places)
    values = source.file[name][()][places]
    order = np.argsort(values, kind="stable")
    order = order[spread(len(order), len(order) if source.options.members else most)]
    return Members(name, places[order], values[order])


def legend_labels(source: Source, chosen: Members) -> list[str]:
    """The parameter's values, with the members' labels and the texts that differ among them. If
    that leaves two alike, the other columns follow, and failing those the rows."""
    labels = marks.distinct(chosen.values)
    notes: list[list[str]] = [[] for _ in labels]
    for name in sorted(source.file, key=lambda name: name != "label"):
        if name == "label" or name.endswith(".text"):
            texts = [literal(text(source.file[name][place])) for place in chosen.places]
            if name != f"{chosen.parameter}.text" and (name == "label" or len(set(texts)) > 1):
                notes = [note + [own] * bool(own) for note, own in zip(notes, texts, strict=True)]
    for name in [*columns_of(source)[:MOST_NOTED_COLUMNS], "member"]:
        if len({(label, *note) for label, note in zip(labels, notes, strict=True)}) == len(labels):
            break
        values = source.file[name][()][chosen.places]
        if (name != chosen.parameter and np.ptp(values) > 0) or name == "member":
            word = "row" if name == "member" else name.removeprefix("parameters.")
            for note, value in zip(notes, marks.distinct(values), strict=True):
                note.append(f"{word} {value}")
    return [a + f" ({', '.join(b)})" * bool(b) for a, b in zip(labels, notes, strict=True)]


def curves(axes: Axes, source: Source, across: str, index: int, title: str) -> None:
    """One curve a member: the profile at a time's index, or the record of a probe's."""
    chosen = members(source, MOST_CURVES)
    abscissa, part = source.window("x" if across == "x" else "probe_t")
    scale = (LogNorm if chosen.logarithmic() else Normalize)(chosen.values[0], chosen.values[-1])
    colours = ScalarMappable(scale, ListedColormap(marks.ramp(256)))
    few = len(chosen.places) < marks.LONGEST_LEGEND
    palette = marks.ramp(len(chosen.places)) if few else colours.to_rgba(chosen.values)
    labels = legend_labels(source, chosen)
    for place, colour, label in zip(chosen.places, palette, labels, strict=True):
        if across == "x":
            values = source.profiles[place, index, part]
        else:
            values = source.probes[place, part, index]
        marks.curve(axes, abscissa, values, color=colour, linewidth=1, label=label)
    marks.unplaced_dots(axes, source, across)
    marks.frame(axes, source, across)
    solved = len(solved_places(source))
    share = f" ({len(chosen.places)} of {solved} members)" * (len(chosen.places) < solved)
    axes.set_title(title + share, size="medium")
    if few:
        marks.legend(axes, chosen.parameter)
    else:
        marks.colour_bar(axes, colours, chosen.parameter)


def profiles(axes: Axes, source: Source) -> None:
    time = source.one_time()
    curves(axes, source, "x", time, source.place("t", f"{source.file['t'][time]:g}"))


def steady_probe(axes: Axes, source: Source, index: int) -> None:
    """With no time to run along, the values are drawn over the parameter."""
    if source.measured or source.options.t_range:
        raise InputError("a steady sweep has no curves over t")
    chosen = members(source, marks.CURVE_BINS)
    values = [source.probes[place, 0, index] for place in chosen.places]
    axes.plot(chosen.values, values, "o", markersize=3, color=marks.COLOURS[0])
    axes.set(xlabel=chosen.parameter, ylabel=source.label("u"))
    axes.set_xscale("log" if chosen.logarithmic() else "linear")
    axes.set_title(source.place("x", f"{source.probe_positions()[index]:g}"), size="medium")
    axes.grid(alpha=0.25)


def probe(axes: Axes, source: Source, index: int) -> None:
    if source.steady:
        return steady_probe(axes, source, index)
    for points in source.measured:
        if points.probe == index:
            marks.dots(axes, points, 0, "black", "measured")
    curves(axes, source, "t", index, source.place("x", f"{source.probe_positions()[index]:g}"))


def parameter_map(axes: Axes, source: Source) -> None:
    chosen, time = members(source, marks.MAP_ROWS), source.one_time()
    if len(set(chosen.values)) < len(chosen.values):
        raise InputError(
            f"members share a value of {chosen.parameter}; choose --members, or --parameter member"
        )
    x, part = source.window("x")
    columns = spread(len(x), marks.MAP_COLUMNS)
    values = np.array([source.profiles[place, time, part][columns] for place in chosen.places])
    axes.set(xlabel=source.label("x"), ylabel=chosen.parameter)
    marks.colour_map(axes, x[columns], chosen.values, values, source.label("u"))
    axes.set_yscale("log" if chosen.logarithmic() else "linear")
    axes.set_title(source.place("t", f"{source.file['t'][time]:g}"), size="medium")
