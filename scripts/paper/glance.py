"""The picture of the README: the paper's methods, a tolerance, and a fit."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from svms.plotting import marks

from .online import View, panel
from .runs import Box, Solver

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
OURS = marks.method_colour("memory")


def given_mesh(solver: Solver, axes: Axes) -> None:
    box = Box(P=10, S=0.25, h=0.05, dt=0.25, steps=2)
    names = {"galerkin": "Galerkin", "optimal": "stabilised", "feasible": "svms"}
    panel(axes, solver.compare(box), solver.exact_euler(box), list(names), View([box.steps]))
    axes.lines[-1].set_color(OURS)
    axes.legend(["exact in space", *names.values()], frameon=False, loc="upper left")
    axes.set_title("On your mesh: 20 elements, Péclet number 10")


def tolerances(solver: Solver, axes: Axes) -> None:
    asked, errors = np.logspace(-2, -7, 6), []
    for tolerance in asked:
        settings = {"accuracy.tolerance": tolerance}
        found = solver.call(
            "compare", EXAMPLES / "tidal-reversal.ini", settings, "--methods", "legendre"
        )
        errors.append(found["error"][0] / np.ptp(found["reference"][1:]))
    axes.loglog(asked, asked, "0.8", linewidth=5, label="asked for")
    axes.loglog(asked, errors, "o-", color=OURS, linewidth=1, markersize=4, label="true error")
    axes.invert_xaxis()
    axes.minorticks_off()
    axes.legend(frameon=False)
    axes.set(xlabel="tolerance", ylabel="share of the range", title="To the digits you ask for")


def fitted(solver: Solver, axes: Axes) -> None:
    fit = solver.call("fit", EXAMPLES / "stream-fit.ini", {})
    axes.plot(fit["t"] / 60, fit["measured"], "o", color="0.7", markersize=3, label="logger")
    axes.plot(fit["line_t"][0] / 60, fit["line"][0], color=OURS, linewidth=1.2, label="fit")
    axes.legend(frameon=False)
    axes.set(xlabel="t (min)", ylabel="conductivity (µS/cm)", title="Fitted to a logger's file")


def at_a_glance(solver: Solver, figure: Figure) -> None:
    figure.set_size_inches(11, 3.3)
    for draw, axes in zip((given_mesh, tolerances, fitted), figure.subplots(1, 3), strict=True):
        draw(solver, axes)
        axes.title.set_size("medium")
        axes.spines[["top", "right"]].set_visible(False)
