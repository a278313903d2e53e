"""A specialist for breakthrough curves: Fourier inversion of the Laplace transform, in NumPy.

It needs the transform in closed form, and evenly spaced times. Its "elements" are the frequencies,
and its tolerance is the factor by which the damping shrinks the next period's alias.
"""

import time

import numpy as np
from entrant import Entrant, GaveUp, Outcome
from problems import POINTS, Breakthrough, Problem


class Fourier(Entrant):
    version = f"in NumPy {np.__version__}"
    variants = [f"{length} times a period" for length in (512, 640, 1024, 2048)]
    adaptive = True

    def restate(self, problem: Problem) -> Problem | None:
        return problem if isinstance(problem, Breakthrough) else None

    def describe(self, problem: Problem, variant: str, elements: int, control: float) -> str:
        return f"{variant}; {elements} frequencies; aliases of {control:.1e}"

    def solve(
        self, problem: Breakthrough, variant: str, elements: int, control: float, deadline: float
    ) -> Outcome:
        length, times = int(variant.split()[0]), problem.points()
        if elements > length // 2:
            raise GaveUp
        period = length * times[1]
        damping = -np.log(control) / period
        s = damping + 2j * np.pi / period * np.arange(elements)
        growth = np.exp(damping * times) / times[1]
        start = time.perf_counter()
        curve = np.fft.irfft(problem.transformed(s), length)[:POINTS] * growth
        return time.perf_counter() - start, curve
