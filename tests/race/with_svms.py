"""svms tuned by hand, on an even mesh with even steps: the methods "memory" and "legendre"."""

import ctypes
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p

import numpy as np
from entrant import FOLDER, Entrant, GaveUp, Outcome, driver
from problems import POINTS, Breakthrough, Problem

ENDS = {"value": 0, "outflow": 1, "inflow": 4}  # svms_end_type
ARRAYS = "nodes initial within points velocity diffusion capacity solution at_points"


class Run(ctypes.Structure):
    _fields_ = [
        ("table", c_void_p),
        *((name, c_int) for name in ("order", "degree", "left", "right")),
        *(
            (name, c_double)
            for name in ("inlet", "end", "zone_capacity", "exchange", "inflow_time")
        ),
        *((name, c_size_t) for name in ("steps", "elements", "coefficient_count", "point_count")),
        *((name, c_void_p) for name in ARRAYS.split()),
    ]


def library_version() -> str:
    driver("svms").svms_version.restype = c_char_p
    return driver("svms").svms_version().decode()


def subgrid_moments(problem: Problem, nodes: np.ndarray) -> np.ndarray:
    """Of the initial value minus its interpolant, by Gauss's rule."""
    roots, weights = np.polynomial.legendre.leggauss(4)
    hats = np.array([1 - roots, 1 + roots]) / 2
    ends = np.column_stack([nodes[:-1], nodes[1:]])
    return (problem.initial(ends @ hats) - problem.initial(ends) @ hats) @ (hats * weights / 2).T


def gauss_points(nodes: np.ndarray, degree: int) -> np.ndarray:
    shares = (np.polynomial.legendre.leggauss(degree + 1)[0] + 1) / 2
    return (nodes[:-1, None] + np.outer(np.diff(nodes), shares)).ravel()


def solve_run(problem: Problem, run: Run, elements: int, steps: float) -> Outcome:
    """`run` has its table, order and degree."""
    nodes, capacity, diffusion = problem.mesh(elements)
    if run.degree:
        within = problem.initial(gauss_points(nodes, run.degree))
    else:
        within = subgrid_moments(problem, nodes)
    at_points = np.empty(POINTS)
    arrays = [nodes, problem.initial(nodes), within, problem.points()]
    arrays += [np.array([float(problem.velocity)]), diffusion, capacity]
    arrays += [np.empty_like(nodes), at_points]
    for name, array in zip(ARRAYS.split(), arrays, strict=True):
        setattr(run, name, array.ctypes.data)
    run.left, run.right = ENDS[problem.left], ENDS[problem.right]
    run.inlet, run.end, run.steps = problem.inlet, problem.end, int(steps)
    run.elements, run.point_count = len(capacity), POINTS
    run.coefficient_count = len(capacity) if problem.layers[1:] else 1
    if isinstance(problem, Breakthrough):
        run.zone_capacity, run.exchange = problem.zone_capacity, problem.exchange
        run.inflow_time = problem.inflow_time
    driver("svms").race_svms.restype = c_double
    seconds = driver("svms").race_svms(ctypes.byref(run))
    if seconds < 0:
        raise GaveUp
    return seconds, at_points


class Memory(Entrant):
    variants = [f"order {order}, {source}" for order in (4, 2, 1) for source in ("exact", "table")]
    adaptive = False

    def __init__(self) -> None:
        self.version, self.table, library = library_version(), c_void_p(), driver("svms")
        library.svms_last_error.restype = c_char_p
        path = FOLDER / "svms/tables/svms-table.h5"
        if library.svms_table_open(bytes(path), ctypes.byref(self.table)):
            raise OSError(library.svms_last_error().decode())

    def solve(
        self, problem: Problem, variant: str, elements: int, control: float, deadline: float
    ) -> Outcome:
        order, source = variant.removeprefix("order ").split(", ")
        run = Run(self.table if source == "table" else None, int(order))
        return solve_run(problem, run, elements, control)


class Legendre(Entrant):
    variants = [f"order {order}, degree {degree}" for order in (8, 6, 4) for degree in range(2, 11)]
    adaptive = False

    def __init__(self) -> None:
        self.version = library_version()

    def restate(self, problem: Problem) -> Problem:
        return problem

    def solve(
        self, problem: Problem, variant: str, elements: int, control: float, deadline: float
    ) -> Outcome:
        order, degree = variant.removeprefix("order ").split(", degree ")
        return solve_run(problem, Run(None, int(order), int(degree)), elements, control)
