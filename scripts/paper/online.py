"""The figures of Tests 1 to 3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from svms.plotting import marks

from .runs import Box, Solutions, Solver
from .tables import STEPS

FULL = ("galerkin", "spectral")
STABILISED = ("galerkin", "optimal", "codina", "hauke", "franca", "feasible")
OURS = ("spectral", "feasible")


@dataclass
class View:
    """A panel: these steps, over this part of the mesh and of the values."""

    steps: Sequence[int]
    x: tuple[float, float] = (0, 1)
    u: tuple[float, float] | None = None
    methods: Sequence[str] = ()  # if not all of the figure's

    def title(self) -> str:
        first, last = self.steps[0], self.steps[-1]
        steps = f"step {first}" if first == last else f"steps {first} to {last}"
        return steps + ", zoom" * (self.x != (0, 1))


def convergence(solver: Solver, figure: Figure) -> None:
    figure.set_size_inches(9, 4)
    figure.suptitle("Test 1: the spectral method with 10 modes")
    by_mesh, by_step = figure.subplots(1, 2, sharey=True)
    elements = 20 * 2 ** np.arange(2, 8)
    by_mesh.loglog(1 / elements, [solver.exponential(n, STEPS[0]) for n in elements], "o-")
    by_mesh.set(xlabel="h", ylabel="error", title=f"Δt = {STEPS[0]}")
    errors = np.array([solver.exponential(elements[0], step) for step in STEPS])
    by_step.loglog(STEPS, errors, "o-")
    by_step.loglog(STEPS, np.multiply(STEPS, 0.7 * errors[0, 0] / STEPS[0]), "k:")
    by_step.set(xlabel="Δt", title=f"h = {1 / elements[0]:g}")
    by_step.legend(["l∞(L²)", "l²(H¹)", "order 1"])


def panel(axes: Axes, run: Solutions, exact: Solutions, methods: Sequence[str], view: View) -> None:
    for step in view.steps:
        axes.plot(exact["x"], exact["u"][step], "0.8", linewidth=5, label="exact backward Euler")
    for method in view.methods or methods:
        style = {"color": marks.method_colour(method), "marker": "o" * (method in OURS)}
        for u in run.of(method)[list(view.steps)]:
            axes.plot(run["x"], u, linewidth=1, markersize=3, label=method, **style)
    shown = np.concatenate([values_within(line.get_xydata(), view.x) for line in axes.lines])
    margin = 0.05 * np.ptp(shown)
    axes.set(xlim=view.x, ylim=view.u or (shown.min() - margin, shown.max() + margin))
    axes.set(xlabel="x", ylabel="u", title=view.title())


def values_within(points: np.ndarray, span: tuple[float, float]) -> np.ndarray:
    return points[(span[0] - 1e-9 <= points[:, 0]) & (points[:, 0] <= span[1] + 1e-9), 1]


def profiles(
    box: Box, methods: Sequence[str], rows: list[list[View]], solver: Solver, figure: Figure
) -> None:
    run, exact = solver.compare(box), solver.exact_euler(box)
    figure.set_size_inches(max(11, 4.4 * len(rows[0])), 1 + 3.2 * len(rows))
    figure.suptitle(str(box))
    grid = figure.subplots(len(rows), len(rows[0]), squeeze=False)
    for axes, view in zip(grid.flat, (view for row in rows for view in row), strict=True):
        panel(axes, run, exact, methods, view)
    legend = {line.get_label(): line for axes in grid.flat for line in axes.lines}
    grid[0, -1].legend(legend.values(), legend, loc="upper left", bbox_to_anchor=(1, 1))
