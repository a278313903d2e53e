"""The figures of the offline stage: the series of A3's diagonal, and the terms that it takes."""

import h5py
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from svms.plotting import marks, table
from svms.plotting.request import Request
from svms.plotting.source import Source

from .runs import Solver

THRESHOLD = 1e-10
MOST_TERMS = 60000  # P = 20 and S = 0.02 take the most, which is below this


def surfaces(solver: Solver, figure: Figure) -> None:
    figure.set_size_inches(13, 4.6)
    figure.suptitle("The series of the diagonal of A3, from the table")
    with h5py.File(solver.table) as file:
        for place, (peclet, fourier) in enumerate(((20, 20), (20, 1), (1, 1)), 1):
            view = Request(coefficient="A3/00", p_range=(0, peclet), s_range=(0, fourier))
            axes = figure.add_subplot(1, 3, place, projection="3d")
            table.surface(axes, Source(file, view))
            axes.set_title(f"(P, S) in (0, {peclet}) × (0, {fourier})", y=0.97)
            axes.set(zlabel="")


def weights(peclet: float) -> tuple[np.ndarray, np.ndarray]:
    """Term j of A3/00 is w / (1 + S d). With ω = jπ, σ = (-1)^j and d = P² + ω²,

    w = 2 I(P) (I(-P) - X(-P))    I(q) = ω (1 - σ e^q) / d    X(q) = (-ω σ e^q - 2 q I(q)) / d
    """
    j = np.arange(1, MOST_TERMS + 1)
    omega, sigma = j * np.pi, 1 - 2 * (j % 2)
    d = peclet**2 + omega**2
    with_flow, against = (omega * (1 - sigma * np.exp(q)) / d for q in (peclet, -peclet))
    return 2 * with_flow * (omega - 2 * peclet * against) / d, d


def terms_needed(peclet: float, fourier: np.ndarray) -> np.ndarray:
    """The first j whose term is below the threshold, which it is once S > (|w| / ε - 1) / d."""
    w, d = weights(peclet)
    least_fourier = np.minimum.accumulate((np.abs(w) / THRESHOLD - 1) / d)
    return np.searchsorted(-least_fourier, -fourier, side="right") + 1


def terms(_solver: Solver, figure: Figure) -> None:
    peclet, fourier = np.linspace(0.02, 20, 112), np.linspace(0.02, 20, 1000)
    counts = np.array([terms_needed(p, fourier) for p in peclet]).T
    figure.set_size_inches(7, 5.4)
    axes = figure.subplots()
    axes.set(xlabel="P", ylabel="S", title="Terms of A3's diagonal, up to the first below 1e-10")
    marks.colour_map(axes, peclet, fourier, counts, "terms", norm=LogNorm())
    levels = axes.contour(peclet, fourier, counts, [100, 300, 1000, 3000], colors="white")
    axes.clabel(levels, fmt="%d")
