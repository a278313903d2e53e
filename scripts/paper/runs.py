"""The paper's problems, solved by the svms-online of a build folder."""

import subprocess
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from svms.errors import Error
from svms.plotting.source import text

FINER = 40


@dataclass(frozen=True)
class Box:
    """The parameters of box.ini."""

    P: float
    S: float
    h: float
    dt: float
    steps: int = 10

    def settings(self) -> dict[str, Any]:
        return {f"parameters.{name}": value for name, value in asdict(self).items()}

    def __str__(self) -> str:
        return f"P = {self.P:g}, S = {self.S:.3g}, h = {self.h:g}, Δt = {self.dt:.3g}"


TABLES = (Box(3, 25, 0.02, 0.01), Box(1, 5, 0.01, 0.001), Box(3.5, 100, 0.01, 0.01))
LARGE_PECLET = Box(10, 2.5, 0.02, 1e-3, steps=9)
FIRST_STEP = Box(10, 0.025, 0.02, 1e-5, steps=1)
# The Courant number 2 P S is half of P / (3 (1 - P)), below which Galerkin oscillates.
SMALL_STEPS = Box(0.1, 1 / 10.8, 0.01, 1e-4 / 10.8, steps=5)


class Solutions(dict[str, np.ndarray]):
    """The datasets of a result or a comparison."""

    def of(self, method: str, dataset: str = "u") -> Any:
        return self[dataset][[text(name) for name in self["method_name"]].index(method)]


class Solver:
    def __init__(self, build: Path) -> None:
        self.program = build.resolve() / "online/command/svms-online"
        self.table = build.resolve() / "tables/svms-table.h5"
        for path in (self.program, self.table):
            if not path.exists():
                raise Error(f"there is no {path}; run scripts/build, or give --build")

    def call(
        self, command: str, problem: str | Path, settings: dict[str, Any], *words: str
    ) -> Solutions:
        line = [str(self.program), command, str(Path(__file__).parent / problem), *words]
        line += ["--tables", str(self.table)]
        for key, value in settings.items():
            line += ["--set", f"{key}={value}"]
        with tempfile.TemporaryDirectory() as folder:
            result = Path(folder, "result.h5")
            done = subprocess.run([*line, "-o", result], capture_output=True, text=True)
            if done.returncode:
                raise Error(done.stderr.strip())
            with h5py.File(result) as file:
                return Solutions({name: data[()] for name, data in file.items()})

    def compare(self, box: Box, reference: str = "same-step") -> Solutions:
        return self.call("compare", "box.ini", box.settings(), "--reference", reference)

    def exact_euler(self, box: Box) -> Solutions:
        """Backward Euler on so fine a mesh that only the steps err."""
        fine: dict[str, Any] = {"mesh.elements": FINER * round(1 / box.h)}
        fine |= {"method.name": "memory", "method.coefficients": "exact"}
        return self.call("run", "box.ini", box.settings() | fine)

    def exponential(self, elements: int, step: float) -> tuple[float, float]:
        """The two errors of the spectral method in Test 1."""
        settings = {"mesh.elements": elements, "time.step": step}
        found = self.call("compare", "exponential.ini", settings, "--methods", "spectral")
        return found["linf_l2"][0], found["l2_h1"][0]
