"""The panels of a table: one stored series over (P, S), as a map or as a surface."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..errors import InputError
from . import marks
from .source import Source, spread, text

MOST_MAP_POINTS, MOST_SURFACE_POINTS = 1000, 60


def entry(source: Source) -> str:
    wanted = source.options.coefficient or "A3/00"
    match = re.fullmatch(r"/?([AB][1-4])(?:[/_]?([01][01]))?", wanted.upper())
    if not match:
        raise InputError(f"--coefficient: '{wanted}' is not A1 to B4, then /00, /01, /10 or /11")
    return f"{match[1]}/{match[2] or '00'}"


def describe(source: Source) -> str:
    name = entry(source)
    return f"series of {name}, without its factor {text(source.file[name[:2]].attrs['factor'])}"


def crowded(count: int, most: int) -> np.ndarray:
    """Like spread, but denser at the start, where a series changes fastest."""
    if count <= most:
        return np.arange(count)
    return np.unique((np.linspace(0, 1, most) ** 2 * (count - 1)).round().astype(int))


def grid(source: Source, pick: Any, most: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """P, S and the values[S, P] at the indices that pick(count, most) gives."""
    (peclet, rows), (fourier, columns) = source.window("P"), source.window("S")
    kept_p, kept_s = pick(len(peclet), most), pick(len(fourier), most)
    values = source.file[entry(source)][rows, columns][np.ix_(kept_p, kept_s)]
    return peclet[kept_p], fourier[kept_s], values.T


def series_map(axes: Axes, source: Source) -> None:
    peclet, fourier, values = grid(source, spread, MOST_MAP_POINTS)
    axes.set(xlabel="P", ylabel="S")
    scale = LogNorm() if values.min() > 0 and values.max() > 20 * values.min() else None
    marks.colour_map(axes, peclet, fourier, values, entry(source), norm=scale)


def surface(axes: Any, source: Source) -> None:
    peclet, fourier, values = grid(source, crowded, MOST_SURFACE_POINTS)
    if min(values.shape) < 2:
        raise InputError("a surface needs at least two values of P and of S")
    axes.plot_surface(*np.meshgrid(peclet, fourier), values, cmap="viridis", rstride=1, cstride=1)
    axes.set(xlabel="P", ylabel="S", zlabel=entry(source))
    axes.locator_params(nbins=5)
    axes.set_box_aspect(None, zoom=0.88)
    axes.view_init(elev=24, azim=40)
