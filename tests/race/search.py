"""The search for a solver's cheapest settings that meet an error. It is the same for every solver.

A setting is a variant and two rungs, one on a ladder of meshes and one on a ladder of steps or
tolerances. Eight rungs double the elements or the steps, or divide the tolerance by ten.

1. Climb. Each variant starts at the bottom, and refines whichever of the two changed its solution
   more, until it meets the error. The cheapest variant moves next, so that a poor one is dropped as
   soon as it costs more than another's success.
2. Descend. From each success that may yet win, move to any neighbour that is coarser or faster and
   still meets the error, in strides of four, two and one rungs, until none is left or the budget is
   spent.
"""

import math
import resource
import time
from dataclasses import dataclass, field, replace

import numpy as np
from entrant import Entrant, GaveUp
from problems import Problem

OCTAVE = 8
MOVES = ((-1, -1), (-1, 0), (0, -1), (-1, 1), (1, -1), (-2, 1), (1, -2), (-1, 2), (2, -1))
FINEST_TOLERANCE = 1e-13
CLIMB_MARGIN, DESCENT_MARGIN = 1.5, 3
RUNAWAY = 4  # a solve is stopped after this many caps by the wall clock
REPEAT_SECONDS, MOST_REPEATS = 0.01, 8


@dataclass(frozen=True)
class Setting:
    variant: str
    mesh: int
    time: int

    def moved(self, mesh: int, time: int) -> "Setting":
        return replace(self, mesh=max(self.mesh + mesh, 0), time=max(self.time + time, 0))

    def elements(self) -> int:
        return count_at(self.mesh)

    def control(self, adaptive: bool) -> float:
        return 10 ** (-2 - self.time / OCTAVE) if adaptive else count_at(self.time)


@dataclass
class Trial:
    setting: Setting
    seconds: float = math.inf
    error: float = math.inf
    values: np.ndarray | None = field(default=None, repr=False)


def count_at(rung: int) -> int:
    """4, 5, 5, 6, ... 8, 9, 10, ... 16, 18, 20, ..."""
    return math.ceil((OCTAVE + rung % OCTAVE) * 2 ** (rung // OCTAVE) / 2)


def untuned(target: float) -> Setting:
    """The target itself as the tolerance."""
    return Setting("", 0, round(OCTAVE * (-2 - math.log10(target))))


def processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class Course:
    """One solver on one problem, with every trial so far."""

    def __init__(self, entrant: Entrant, problem: Problem, cap: float) -> None:
        self.entrant, self.problem, self.cap = entrant, problem, cap
        self.truth = problem.solution(problem, problem.points())
        self.trials: dict[Setting, Trial] = {}

    def run(self, setting: Setting) -> Trial:
        """The time that other programs took from a long solve does not count."""
        control = setting.control(self.entrant.adaptive)
        if control < FINEST_TOLERANCE:
            return Trial(setting)
        start, deadline = processor_seconds(), time.perf_counter() + RUNAWAY * self.cap
        try:
            seconds, values = self.entrant.solve(
                self.problem, setting.variant, setting.elements(), control, deadline
            )
        except GaveUp:
            return Trial(setting)
        spent = processor_seconds() - start
        seconds = min(seconds, spent) if spent > REPEAT_SECONDS else seconds
        error = float(np.abs(values - self.truth).max())
        if seconds > self.cap or not math.isfinite(error):
            return Trial(setting)
        return Trial(setting, seconds, error, values)

    def trial(self, setting: Setting) -> Trial:
        """Remembered, and the best of several if it is short."""
        if setting not in self.trials:
            until, runs = time.perf_counter() + REPEAT_SECONDS, [self.run(setting)]
            while time.perf_counter() < until and len(runs) < MOST_REPEATS:
                runs.append(self.run(setting))
            self.trials[setting] = min(runs, key=lambda run: run.seconds)
        return self.trials[setting]

    def change(self, trial: Trial, mesh: int, time: int) -> float:
        other = self.trial(trial.setting.moved(mesh, time))
        return math.inf if other.values is None else np.abs(trial.values - other.values).max()

    def refine(self, trial: Trial, target: float) -> Trial:
        """Near the target or the cap, it takes half a stride."""
        near = trial.error < 2 * target or trial.seconds > self.cap / 2.5
        stride = OCTAVE // 2 if near else OCTAVE
        by_mesh, by_time = self.change(trial, -OCTAVE, 0), self.change(trial, 0, -OCTAVE)
        move = (stride, 0) if by_mesh >= by_time else (0, stride)
        if max(by_mesh, by_time) < trial.error / 4:  # too coarse for the changes to tell
            move = (stride, 0)
        return self.trial(trial.setting.moved(*move))

    def climb(self, target: float) -> list[Trial]:
        climbers = [self.trial(Setting(name, OCTAVE, OCTAVE)) for name in self.entrant.variants]
        successes: list[Trial] = []
        while climbers:
            climbers.sort(key=lambda trial: trial.seconds)
            trial = climbers.pop(0)
            limit = min([self.cap / 1.2, *(CLIMB_MARGIN * won.seconds for won in successes)])
            if trial.error <= target:
                successes.append(trial)
            elif trial.seconds < limit:
                climbers.append(self.refine(trial, target))
        return sorted(successes, key=lambda trial: trial.seconds)

    def descend(self, here: Trial, target: float, until: float) -> float:
        """Returns the least time on its way. A move that only coarsens needs no proof by timing."""
        stride, least, visited = OCTAVE // 2, here.seconds, {here.setting}
        while stride:
            for mesh, step in MOVES:
                if processor_seconds() > until:
                    return least
                trial = self.trial(here.setting.moved(stride * mesh, stride * step))
                cheaper = max(mesh, step) <= 0 or trial.seconds < here.seconds
                if trial.error <= target and cheaper and trial.setting not in visited:
                    here, least = trial, min(least, trial.seconds)
                    visited.add(trial.setting)
                    break
            else:
                stride //= 2
        return least

    def search(self, target: float, budget: float) -> None:
        if not self.entrant.tuned:
            for rung in range(0, untuned(target).time + OCTAVE, OCTAVE // 2):
                self.trial(Setting("", 0, rung))
            return
        successes, best = self.climb(target), math.inf
        until = processor_seconds() + budget
        for start in successes:
            if start.seconds < DESCENT_MARGIN * best:
                best = min(best, self.descend(start, target, until))
