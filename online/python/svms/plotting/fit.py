"""The panels of a fit: the points with the fitted curves, and the residuals."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from . import marks
from .request import literal
from .source import Points, Source, text

MOST_ESTIMATES = 8


def describe(source: Source) -> str:
    attributes = source.file.attrs
    stop = text(attributes["stop"])
    return f"RMSE {attributes['rmse']:.3g}, AIC {attributes['aic']:.1f}, {stop}"


def curves_along(source: Source, across: str) -> list[int]:
    """Points that scatter in both x and t are drawn over t."""
    axes = map(text, source.file["curve_axis"][()])
    return [index for index, axis in enumerate(axes) if (axis == "x") == (across == "x")]


def series(source: Source, across: str, name: str) -> list[tuple[int, Points, Any]]:
    """Of each curve along this axis: its index, its part of the dataset `name`, and its colour."""
    chosen = curves_along(source, across)
    colours = marks.COLOURS if len(chosen) <= len(marks.COLOURS) else marks.ramp(len(chosen))
    owners, at, values = (source.file[key][()] for key in ("point_curve", across, name))
    labels = [literal(text(label)) for label in source.file["curve"][()]]
    return [
        (index, Points(labels[index], across, at[owners == index], values[owners == index]), colour)
        for index, colour in zip(chosen, colours, strict=False)
    ]


def with_error(estimate: float, error: float) -> str:
    """Down to the second digit of the error."""
    if not 0 < error < math.inf:
        return f"{estimate:.4g}" + (" (not determined)" if error == math.inf else "")
    digits = 2 + math.floor(math.log10(max(abs(estimate), error))) - math.floor(math.log10(error))
    return f"{estimate:#.{min(digits, 7)}g} ± {error:#.2g}".replace(". ", " ").removesuffix(".")


def estimates(source: Source) -> str:
    columns = (source.file[key][()] for key in ("parameter", "estimate", "standard_error"))
    lines = [f"{text(name)} = {with_error(*pair)}" for name, *pair in zip(*columns, strict=True)]
    if len(lines) > MOST_ESTIMATES:
        lines[MOST_ESTIMATES - 1 :] = [f"and {len(lines) - MOST_ESTIMATES + 1} more"]
    return "\n".join(lines)


def curves(axes: Axes, source: Source, across: str) -> None:
    pairs = zip(series(source, across, "measured"), series(source, across, "fitted"), strict=True)
    for (index, points, colour), (_, fitted, _) in pairs:
        marks.dots(axes, points, index, colour, points.name)
        axes.lines[-1].set_alpha(0.5 if len(points.values) > 100 else 1)
        if text(source.file["curve_axis"][index]) == "both":
            axes.plot(fitted.abscissa, fitted.values, "_", color=colour)
            continue
        at = np.concatenate([source.file[f"line_{across}"][index], fitted.abscissa])
        values = np.concatenate([source.file["line"][index], fitted.values])
        order = np.argsort(at)
        marks.curve(axes, at[order], values[order], color=colour, zorder=4)
    marks.frame(axes, source, across)
    first = across == "t" or not curves_along(source, "t")
    marks.legend(axes, estimates(source) if first else None)


def residuals(axes: Axes, source: Source, across: str) -> None:
    for index, points, colour in series(source, across, "residual"):
        marks.dots(axes, points, index, colour, points.name)
    axes.axhline(0, color="0.3", linewidth=0.8)
    marks.frame(axes, source, across, source.label("u", "residual of {}"))
    if source.options.kind == "residuals":
        marks.legend(axes)
