"""A specialist for the pulse: central differences of order 8 with explicit Taylor steps, in C."""

from ctypes import c_double, c_int, c_size_t, c_void_p

import numpy as np
from entrant import Entrant, GaveUp, Outcome, driver, without_subnormals
from problems import Problem

BLOWN_UP = 1e3


class Differences(Entrant):
    version = "of order 8"
    variants = [f"Taylor steps of order {order}" for order in (4, 6, 8, 12, 16)]
    adaptive = False

    def __init__(self) -> None:
        self.advance = driver("differences").race_differences
        self.advance.argtypes = [c_void_p, c_size_t, c_size_t, c_int, c_double, c_double]
        self.advance.restype = c_double

    def restate(self, problem: Problem) -> Problem | None:
        """It knows no ends."""
        return None if problem.inlet or problem.layers[1:] else problem

    def solve(
        self, problem: Problem, variant: str, elements: int, control: float, deadline: float
    ) -> Outcome:
        nodes, capacity, diffusion = problem.mesh(elements)
        u, share, seconds = problem.initial(nodes), problem.end / control / capacity[0], []
        numbers = share * problem.velocity / nodes[1], share * diffusion[0] / nodes[1] ** 2
        arguments = u.ctypes.data, len(u), int(control), int(variant.split()[-1]), *numbers
        without_subnormals(lambda: seconds.append(self.advance(*arguments)))
        if seconds[0] < 0:
            raise GaveUp
        # The search then sees that more steps change an unstable solution, and takes them.
        u = np.nan_to_num(u, nan=BLOWN_UP).clip(-BLOWN_UP, BLOWN_UP)
        return seconds[0], problem.interpolate(nodes, u)
