"""The panels of a comparison: solutions, their distance from the reference, and the norms."""

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from . import marks
from .source import Source, text

MOST_MARKED_NODES = 120


def describe(source: Source) -> str:
    return f"{text(source.file.attrs['reference'])} reference"


def methods(source: Source) -> dict[str, int]:
    """The chosen methods, with their places in the file."""
    held = {text(name): index for index, name in enumerate(source.file["method_name"][()])}
    for name in source.options.methods or ():
        if name not in held:
            raise InputError(f"--methods: the file has no '{name}', but {', '.join(held)}")
    return {name: held[name] for name in source.options.methods or held}


def with_order(source: Source, name: str, index: int) -> str:
    """A method runs at the problem's order in time only if it has that order."""
    return f"{name}, order {source.file['order'][index]}"


def solutions(axes: Axes, source: Source, distance: bool) -> None:
    x, part = source.window("x")
    times = source.saved_times(1)
    for time in times:
        hidden = "" if time == times[0] else "_"  # a legend skips such labels
        reference = source.file["reference"][time, part]
        if not distance:
            marks.curve(axes, x, reference, color="0.8", linewidth=5, label=hidden + "reference")
        for name, index in methods(source).items():
            if source.file["status"][index] != 0:
                continue
            u = source.file["u"][index, time, part]
            values = np.where(u == reference, np.nan, np.abs(u - reference)) if distance else u
            marker = marks.MARKERS[index % len(marks.MARKERS)] * (len(x) <= MOST_MARKED_NODES)
            style = {"color": marks.method_colour(name), "marker": marker, "markersize": 3}
            marks.curve(
                axes,
                x,
                values,
                linewidth=1,
                label=hidden + with_order(source, name, index),
                **style,
            )
    axes.set_title(
        source.place("t", ", ".join(marks.distinct(source.file["t"][()][times]))), size="medium"
    )
    marks.legend(axes)


def profiles(axes: Axes, source: Source) -> None:
    solutions(axes, source, distance=False)
    marks.frame(axes, source, "x")


def difference(axes: Axes, source: Source) -> None:
    solutions(axes, source, distance=True)
    peaks = [np.max(line.get_ydata()) for line in axes.lines if np.size(line.get_ydata())]
    if peaks:  # tails that sink to 1e-300 would flatten the rest
        axes.set(yscale="log", ylim=(min(peaks) / 1e3, max(peaks) * 3))
    marks.frame(axes, source, "x", source.label("u", "|{} − reference|"))


def errors(axes: Axes, source: Source) -> None:
    chosen = methods(source)
    places = list(chosen.values())
    norms = [("linf_l2", "l∞(L²)", "o", "black"), ("l2_h1", "l²(H¹)", "s", "0.6")]
    norms = [("error", "true error", "D", marks.COLOURS[1])] * ("error" in source.file) + norms
    for name, label, marker, colour in norms:
        values = source.file[name][()][places]
        axes.plot(values, range(len(places)), marker, color=colour, label=label)
        if (values > 0).any():
            axes.set_xscale("log", nonpositive="mask")
    failed = source.file["status"][()][places] != 0
    labels = [
        f"{name} (failed)" if bad else with_order(source, name, index)
        for (name, index), bad in zip(chosen.items(), failed, strict=True)
    ]
    axes.set_yticks(range(len(places)), labels)
    axes.set(xlabel="error", ylim=(len(places) - 0.5, -0.5))
    axes.grid(alpha=0.25)
    marks.legend(axes)
