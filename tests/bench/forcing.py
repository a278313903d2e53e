"""What probes, an inlet series and a source that changes add to the time of a whole command.

Usage: forcing.py SVMS-ONLINE
"""

import math
from pathlib import Path

from timing import Keys, measure, print_row, workplace, write_problem

METHODS = (("feasible", 1), ("memory", 1), ("memory", 2), ("memory", 4))
STAGES = {1: 1, 2: 2, 4: 5}
# Elements, stages and rounds: the benchmarks' size, the examples', and a long run on their mesh.
SIZES = ((30_000, 5_000, 5), (300, 1_000, 20), (300, 200_000, 5))
SERIES_ROWS = 200
FORCED = {"left.value": "inlet.csv", "output.probes": "0.15, 0.425, 0.67"}


def plain_problem(elements: int, steps: int) -> Keys:
    """P = 1 and S = 1."""
    return {
        "mesh.end": 1,
        "mesh.elements": elements,
        "equation.velocity": 1,
        "equation.diffusion": 0.5 / elements,
        "initial.value": "abs(x - 0.3) <= 0.2",
        "left.type": "value",
        "left.value": 1,
        "right.type": "outflow",
        "time.step": 2 / elements,
        "time.end": 2 * steps / elements,
    }


def time_pair(program: str, keys: Keys, changes: tuple[Keys, Keys], rounds: int) -> str:
    """The first's time, and the second's as a multiple of it."""
    names = [write_problem(f"p{i}", {**keys, **change}) for i, change in enumerate(changes)]
    commands = [[program, "run", "-q", "--check", "never", name, "-o", "out.h5"] for name in names]
    first, second = measure(commands, rounds)
    return f"{1e3 * first.seconds:.0f} ms | {second.seconds / first.seconds:.2f}×"


def time_size(program: str, elements: int, stages: int, rounds: int) -> None:
    """A source is slower, so it takes a fifth of the steps."""
    for method, order in METHODS:
        steps = stages // STAGES[order]
        choice = {"method.name": method, "time.order": order}
        end = 2 * steps / elements
        rows = (f"{end * i / SERIES_ROWS},{1 + math.sin(i / 7)}\n" for i in range(SERIES_ROWS + 1))
        Path("inlet.csv").write_text("t,u\n" + "".join(rows))
        probed = time_pair(
            program, {**plain_problem(elements, steps), **choice}, ({}, FORCED), rounds
        )
        sources = ({"equation.source": 1}, {"equation.source": "exp(-x) * sin(t)"})
        supplied = time_pair(
            program, {**plain_problem(elements, steps // 5), **choice}, sources, rounds
        )
        print_row(f"{elements:,}", f"{steps:,}", f"{method}, order {order}", probed, supplied)


def main() -> None:
    """Prints a row for each size and method."""
    print_row(
        *("Elements", "Steps", "Method", "Plain", "With 3 probes and a series"),
        *("Constant source", "exp(-x) * sin(t)"),
    )
    with workplace() as program:
        for size in SIZES:
            time_size(program, *size)


if __name__ == "__main__":
    main()
