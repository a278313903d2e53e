"""The figures by name, in the paper's order, and the loop that makes them."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from svms.errors import Error, InputError
from svms.plotting import output

from . import glance, offline, online, tables
from .online import FULL, STABILISED, View, profiles
from .runs import FIRST_STEP, LARGE_PECLET, SMALL_STEPS, TABLES, Solver

STAGES = (range(1, 5), range(5, 8), range(8, 10))
THREE, FIVE = range(1, 4), range(1, 6)
ONE_STEP = [[View([1]), View([1], (0.64, 0.8))]]
CORNER = ((0.65, 0.72), (0.96, 1.02))

FIGURES: dict[str, Callable[[Solver, Figure], None]] = {
    "a3-surfaces": offline.surfaces,
    "terms": offline.terms,
    "test1-convergence": online.convergence,
    "test2-large-peclet": partial(
        profiles, LARGE_PECLET, FULL, [[View(s, methods=[m]) for m in FULL] for s in STAGES]
    ),
    "test2-first-step": partial(profiles, FIRST_STEP, FULL, ONE_STEP),
    "test2-small-steps": partial(profiles, SMALL_STEPS, FULL, [[View(FIVE), View(FIVE, *CORNER)]]),
    "test3-table1": partial(
        profiles, TABLES[0], STABILISED, [[View(THREE), View(THREE, (0.9, 1))]]
    ),
    "test3-table2": partial(
        profiles, TABLES[1], STABILISED, [[View(THREE), View(THREE, (0.6, 0.8))]]
    ),
    "test3-table3": partial(
        profiles, TABLES[2], STABILISED, [[View(THREE), View(THREE, (0.96, 1))]]
    ),
    "test3-large-peclet": partial(profiles, LARGE_PECLET, STABILISED, [[View(s)] for s in STAGES]),
    "test3-first-step": partial(profiles, FIRST_STEP, STABILISED, ONE_STEP),
    "test3-small-steps": partial(
        profiles,
        SMALL_STEPS,
        STABILISED,
        [[View(FIVE, *CORNER, [m]) for m in row] for row in (STABILISED[:3], STABILISED[3:])],
    ),
    "at-a-glance": glance.at_a_glance,
}


def reproduce(names: list[str], build: Path, folder: Path) -> None:
    known = ["tables", *FIGURES]
    for name in names:
        if name not in known:
            raise InputError(f"there is no part '{name}', but {', '.join(known)}")
    solver = Solver(build)
    for name in names or known:
        if name == "tables":
            tables.print_all(solver)
            continue
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise Error(f"cannot make {folder}: {error.strerror}") from error
        figure = Figure(dpi=100, layout="constrained")
        FIGURES[name](solver, figure)
        with output.replacing(folder / f"{name}.png") as file:
            output.save(figure, file, "png")
        print(f"wrote {folder / name}.png", file=sys.stderr)
