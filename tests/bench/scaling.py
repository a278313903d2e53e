"""Time and memory of whole commands at a usual size, and at ten times that size.

Usage: scaling.py SVMS-ONLINE
"""

import csv
import random
from collections.abc import Callable
from pathlib import Path

from timing import Cost, Keys, measure, print_row, run_once, workplace, write_problem

ROUNDS = 2
# A pulse through a column at a Péclet number of 100, with the default tolerance of 1e-4.
COLUMN = {
    "parameters.v": 1,
    "parameters.D": 0.01,
    "mesh.end": 1,
    "equation.velocity": "v",
    "equation.diffusion": "D",
    "initial.value": 0,
    "left.type": "inflow",
    "left.value": "t < 0.5",
    "right.type": "outflow",
    "time.end": 4,
    "output.probes": 1,
}


def with_tolerance(size: int) -> Keys:
    """A tighter one."""
    return {"accuracy.tolerance": 1e-4 / size}


def with_length(size: int) -> Keys:
    """A longer column and run, for the same pulse."""
    return {"mesh.end": size, "time.end": 4 * size, "output.probes": size}


def with_zones(count: int) -> Keys:
    """They share one capacity, at rates from 1 to 10."""
    capacities = {f"storage z{i}.capacity": 0.5 / count for i in range(count)}
    rates = {f"storage z{i}.exchange": 10 ** (i / count) * 0.5 / count for i in range(count)}
    return capacities | rates


def with_species(count: int) -> Keys:
    """One chain."""
    keys: dict[str, object] = {"equation.name": "c0", "equation.decay": 1}
    for i in range(1, count):
        keys |= {f"species c{i}.parent": f"c{i - 1}", f"species c{i}.decay": 1}
        keys[f"species c{i}.capacity"] = 1 + i % 3 / 2
    return keys


def with_inflow(count: int) -> Keys:
    """All parameters but v and D are the heights of equal stairs in the inflow."""
    stairs = count - 2
    cases = "".join(f"t < {2.8 * (i + 1) / stairs:.4f} ? c{i} : " for i in range(stairs))
    return {f"parameters.c{i}": 1 + i % 3 for i in range(stairs)} | {"left.value": f"{cases}0"}


def run_of(program: str, name: str, keys: Keys) -> list[str]:
    """The command that solves the column with these keys."""
    return [program, "run", "-q", write_problem(name, {**COLUMN, **keys}), "-o", f"{name}.h5"]


def fit_of(program: str, name: str, points: int, parameters: int) -> list[str]:
    """The command that fits from one start, to a run's own curve plus noise."""
    keys = {**COLUMN, **with_inflow(parameters)}
    truth = keys | {"time.step": 4 / points, "accuracy.tolerance": 1e-6}
    run_once([*run_of(program, name, truth), "--probes", "curve.csv"], Cost())
    with open("curve.csv") as curve:
        noise, rows = random.Random(1), list(csv.reader(curve))[2:]
    lines = (f"{row[0]},{noise.gauss(float(row[-1]), 0.002)}\n" for row in rows)
    Path(f"{name}.csv").write_text("t,u\n" + "".join(lines))
    names = [key.split(".")[1] for key in keys if key.startswith("parameters.")]
    keys |= {"parameters.v": 1.05, "parameters.D": 0.015}
    keys |= {"fit.parameters": ", ".join(names), "fit.starts": 1}
    keys |= {"measured.value": f"{name}.csv", "measured.position": 1}
    return [program, "fit", "-q", write_problem(name, keys), "-o", f"{name}.h5"]


def compare(title: str, usual: int, command_of: Callable[[str, int], list[str]]) -> None:
    """Prints a row."""
    costs = measure([command_of(f"p{size}", size) for size in (usual, 10 * usual)], ROUNDS)
    cells = (f"{1e3 * cost.seconds:,.0f} ms, {cost.megabytes:.0f} MB" for cost in costs)
    print_row(title, *cells, f"{costs[1].seconds / costs[0].seconds:.1f}×")


def main() -> None:
    """Prints a row for each kind of size."""
    print_row("Size", "Usual", "Ten times", "Time")
    with workplace() as program:
        for title, usual, keys_of in (
            ("Tolerance, 1e-4 and 1e-5", 1, with_tolerance),
            ("Length and duration", 1, with_length),
            ("Zones, 1 and 10", 1, with_zones),
            ("Species, 3 and 30", 3, with_species),
        ):
            compare(title, usual, lambda name, size, of=keys_of: run_of(program, name, of(size)))
        compare("Measured points, 400 and 4,000", 400, lambda name, n: fit_of(program, name, n, 3))
        compare("Parameters, 3 and 30", 3, lambda name, n: fit_of(program, name, 400, n))


if __name__ == "__main__":
    main()
