"""What the race needs from a solver, and the few services that solvers share."""

import ctypes
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from problems import Breakthrough, Problem

FOLDER = Path(os.environ["RACE_FOLDER"])

# The seconds of the solve, and the solution at the problem's points.
Outcome = tuple[float, np.ndarray]


class GaveUp(Exception):
    """The solver failed, or passed its deadline."""


class Entrant:
    """The constructor raises ImportError or OSError if the solver is not installed."""

    version: str
    variants: list[str]  # the choices that are neither mesh nor step
    adaptive: bool  # whether it takes a tolerance, or else a number of steps
    tuned = True  # if not, it is given the target as its tolerance, and there is no search

    def restate(self, problem: Problem) -> Problem | None:
        """The problem as this solver takes it; None if it or its driver cannot."""
        return None if isinstance(problem, Breakthrough) else problem

    def describe(self, problem: Problem, variant: str, elements: int, control: float) -> str:
        """The settings of a solve, for the report."""
        words = ("tolerance {:.1e}" if self.adaptive else "{} steps").format(control)
        return f"{variant}; {len(problem.mesh(elements)[1])} elements; {words}"

    def solve(
        self, problem: Problem, variant: str, elements: int, control: float, deadline: float
    ) -> Outcome:
        """`control` is the tolerance or the steps, and `deadline` a time.perf_counter()."""
        raise NotImplementedError


@cache
def driver(name: str) -> ctypes.CDLL:
    return ctypes.CDLL(str(FOLDER / f"{name}.so"))


def without_subnormals(work: Callable[[], None]) -> None:
    failures = []

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:  # it cannot pass through C
            failures.append(failure)

    driver("svms").race_without_subnormals(ctypes.CFUNCTYPE(None)(guarded))
    if failures:
        raise failures[0]
