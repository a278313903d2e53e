"""CADET's discontinuous Galerkin scheme: a lumped-rate column without pores. A storage zone is its
linear kinetic binding.

Its time is the one that CADET reports, which leaves out start-up, files and building the model.
"""

import os
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import cadet_core
import h5py
import numpy as np
from entrant import FOLDER, Entrant, GaveUp, Outcome
from numpy.polynomial import legendre
from problems import Breakthrough, Problem

DEGREES = (3, 5, 8, 12, 20)


def lobatto_points(degree: int) -> np.ndarray:
    return np.concatenate([[-1], legendre.Legendre.basis(degree).deriv().roots().real, [1]])


def column(problem: Problem, elements: int, degree: int, exact: bool) -> dict[str, object]:
    x = np.add.outer(np.arange(elements), (lobatto_points(degree) + 1) / 2).ravel()
    return {
        "UNIT_TYPE": "LUMPED_RATE_MODEL_WITHOUT_PORES",
        "NCOMP": 1,
        "NBOUND": [0],
        "ADSORPTION_MODEL": "NONE",
        "TOTAL_POROSITY": 1.0,
        "COL_LENGTH": float(problem.length),
        "VELOCITY": problem.velocity / problem.layers[0].capacity,
        "COL_DISPERSION": problem.layers[0].diffusion / problem.layers[0].capacity,
        "INIT_C": [0.0],
        "INIT_STATE": problem.initial(x * problem.length / elements),
        "discretization": {
            "SPATIAL_METHOD": "DG",
            "POLYDEG": degree,
            "NELEM": elements,
            "EXACT_INTEGRATION": int(exact),
            "USE_ANALYTIC_JACOBIAN": 1,
        },
    }


def simulation(problem: Problem, unit: dict[str, object], tolerance: float) -> dict[str, object]:
    feed = {"CONST_COEFF": [float(problem.inlet)]}
    feed |= {f"{power}_COEFF": [0.0] for power in ("LIN", "QUAD", "CUBE")}
    inlet = {"UNIT_TYPE": "INLET", "INLET_TYPE": "PIECEWISE_CUBIC_POLY", "NCOMP": 1}
    switch = {"SECTION": 0, "CONNECTIONS": [1.0, 0, -1, -1, 1]}
    integrator = {"ABSTOL": tolerance, "RELTOL": tolerance, "ALGTOL": 1e-10}
    integrator["USE_MODIFIED_NEWTON"] = 1  # as its manual recommends for this scheme
    return {
        "model": {
            "NUNITS": 2,
            "unit_000": unit,
            "unit_001": inlet | {"sec_000": feed},
            "connections": {"NSWITCHES": 1, "switch_000": switch},
            "solver": {"GS_TYPE": 1, "MAX_KRYLOV": 0, "MAX_RESTARTS": 10, "SCHUR_SAFETY": 1e-8},
        },
        "solver": {
            "NTHREADS": 1,
            "USER_SOLUTION_TIMES": [problem.end],
            "sections": {"NSEC": 1, "SECTION_TIMES": [0.0, problem.end]},
            "time_integrator": integrator | {"INIT_STEP_SIZE": 1e-5, "MAX_STEPS": 10**8},
        },
        "return": {"unit_000": {"WRITE_SOLUTION_BULK": 1}},
    }


def add_breakthrough(problem: Breakthrough, content: dict) -> None:
    """A second section of time has no inflow."""
    column, inlet = content["model"]["unit_000"], content["model"]["unit_001"]
    rate = problem.exchange / problem.zone_capacity
    del column["INIT_STATE"]
    column |= {"NBOUND": [1], "ADSORPTION_MODEL": "LINEAR", "INIT_Q": [0.0]}
    column["TOTAL_POROSITY"] = 1 / (1 + problem.zone_capacity / problem.layers[0].capacity)
    column["adsorption"] = {"IS_KINETIC": 1, "LIN_KA": [rate], "LIN_KD": [rate]}
    inlet["sec_001"] = inlet["sec_000"] | {"CONST_COEFF": [0.0]}
    sections = {"NSEC": 2, "SECTION_TIMES": [0.0, problem.inflow_time, problem.end]}
    content["solver"]["sections"] = sections | {"SECTION_CONTINUITY": [0]}
    content["solver"]["USER_SOLUTION_TIMES"] = problem.points()
    content["return"] = {"unit_000": {"WRITE_SOLUTION_OUTLET": 1}, "SPLIT_COMPONENTS_DATA": 0}


def store(group: h5py.Group, content: dict[str, object]) -> None:
    for name, value in content.items():
        if isinstance(value, dict):
            store(group.create_group(name), value)
        else:
            group[name] = np.bytes_(value) if isinstance(value, str) else value


def evaluate(problem: Problem, nodal: np.ndarray) -> np.ndarray:
    """The polynomials through nodal[element, point], at the problem's points."""
    elements, degree = len(nodal), nodal.shape[1] - 1
    series = np.linalg.solve(legendre.legvander(lobatto_points(degree), degree), nodal.T)
    place = problem.points() * elements / problem.length
    element = np.minimum(place.astype(int), elements - 1)
    return legendre.legval(2 * (place - element) - 1, series[:, element], tensor=False)


class Cadet(Entrant):
    version = cadet_core.__version__
    variants = [f"degree {n}, {rule}" for n in DEGREES for rule in ("exact", "collocation")]
    adaptive = True

    def __init__(self) -> None:
        self.scratch = tempfile.TemporaryDirectory(dir=FOLDER)

    def restate(self, problem: Problem) -> Problem | None:
        """Its inlets are all of Danckwerts's kind, and nothing diffuses between two columns."""
        if len(problem.layers) > 1:
            return None
        return replace(problem, left="inflow") if problem.inlet else problem

    def solve(
        self, problem: Problem, variant: str, elements: int, control: float, deadline: float
    ) -> Outcome:
        degree, rule = variant.removeprefix("degree ").split(", ")
        path = Path(self.scratch.name, "cadet.h5")
        unit = column(problem, elements, int(degree), rule == "exact")
        content = simulation(problem, unit, control)
        if isinstance(problem, Breakthrough):
            add_breakthrough(problem, content)
        with h5py.File(path, "w") as file:
            store(file, {"input": content})
        try:
            subprocess.run(
                [cadet_core.get_cadet_binary(), path],
                env=os.environ | {"LD_LIBRARY_PATH": str(cadet_core.get_cadet_library_dir())},
                capture_output=True,
                check=True,
                timeout=deadline - time.perf_counter(),
            )
        except subprocess.SubprocessError as failure:
            raise GaveUp from failure
        with h5py.File(path) as file:
            seconds, solution = float(file["meta/TIME_SIM"][()]), file["output/solution/unit_000"]
            if isinstance(problem, Breakthrough):
                return seconds, solution["SOLUTION_OUTLET"][()].ravel()
            return seconds, evaluate(problem, solution["SOLUTION_BULK"][-1].reshape(elements, -1))
