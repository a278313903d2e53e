"""A sweep of 1,000 similar pulses with a tolerance of 1e-5, against `memory` tuned by hand.

Usage: sweep.py SVMS-ONLINE
"""

from pathlib import Path

import h5py
import numpy as np
from timing import measure, print_row, workplace, write_problem

MEMBERS, ROUNDS = 1000, 3
CENTRE, WIDTH, END = 0.2, 0.02, 0.5
PULSE = {
    "mesh.end": 1,
    "mesh.elements": 700,
    "equation.velocity": 1,
    "equation.diffusion": 1e-4,
    "initial.value": f"exp(-(x - {CENTRE})^2 / (2 * {WIDTH}^2))",
    "left.type": "value",
    "left.value": 0,
    "right.type": "value",
    "right.value": 0,
    "time.step": f"{END} / 260",
    "time.end": END,
    "output.times": END,
}
SETTINGS = {
    "memory": {"method.name": "memory", "time.order": 4, "accuracy.check": "never"},
    "tolerance": {"accuracy.tolerance": 1e-5},
}


def largest_error(path: str, velocity: np.ndarray, diffusion: np.ndarray) -> float:
    """Over all members, against the closed form."""
    with h5py.File(path) as file:
        distance, u = file["x"][()] - CENTRE - END * velocity[:, None], file["u"][:, -1]
    variance = WIDTH**2 + 2 * END * diffusion[:, None]
    return np.abs(u - WIDTH / np.sqrt(variance) * np.exp(-(distance**2) / (2 * variance))).max()


def main() -> None:
    """No member is harder than the race's pulse, for which the mesh and the step were tuned."""
    draw = np.random.default_rng(1).uniform
    velocity, diffusion = draw(0.8, 1, MEMBERS), draw(1e-4, 2e-4, MEMBERS)
    with workplace() as program:
        rows = "".join(f"{a},{mu}\n" for a, mu in zip(velocity, diffusion, strict=True))
        Path("rows.csv").write_text("equation.velocity,equation.diffusion\n" + rows)
        commands = [
            [program, "sweep", "-q", write_problem(name, PULSE | keys), "rows.csv"]
            + ["-o", f"{name}.h5"]
            for name, keys in SETTINGS.items()
        ]
        costs = measure(commands, ROUNDS)
        print_row("1,000 pulses", "Time", "Largest error", "Gain")
        for name, cost in zip(SETTINGS, costs, strict=True):
            error = largest_error(f"{name}.h5", velocity, diffusion)
            figures = f"{cost.seconds:.2f} s", f"{error:.1e}"
            print_row(name, *figures, f"{costs[0].seconds / cost.seconds:.2f}×")


if __name__ == "__main__":
    main()
