"""svms with a tolerance and nothing else. It reads the problem files beside this one."""

import subprocess
from pathlib import Path

import numpy as np
from entrant import FOLDER, Entrant, GaveUp, Outcome
from problems import PROBLEMS, Problem
from with_svms import library_version

PROGRAM = FOLDER / "svms/tests/race/race-tolerance"
ROUNDS = 10


class Tolerance(Entrant):
    variants = [""]
    adaptive, tuned = True, False

    def __init__(self) -> None:
        self.version = library_version()
        self.plans: dict[tuple[Problem, float], str] = {}

    def restate(self, problem: Problem) -> Problem:
        return problem

    def describe(self, problem: Problem, variant: str, elements: int, control: float) -> str:
        return self.plans[problem, control]

    def solve(
        self, problem: Problem, variant: str, elements: int, control: float, deadline: float
    ) -> Outcome:
        (title,) = (title for title, known in PROBLEMS.items() if known == problem)
        path, values = Path(__file__).with_name(f"{title}.ini"), FOLDER / "tolerance.values"
        command = [PROGRAM, path, str(control), str(ROUNDS), values]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
        if done.returncode:
            raise GaveUp
        seconds, self.plans[problem, control] = done.stdout.strip().split(" s; ")
        return float(seconds), np.fromfile(values)
