"""Times one fit of the two-region model from one start, in this process.

The column is a half-line with

    β u_t + u_x - (D / 1125) u_xx = -α (u - s)        (1 - β) s_t = α (u - s)

and an inflow of 1 until t = 3.102. The data are its flux concentration at x = 1, plus noise, shaped
like van Genuchten's (1974) tritium experiment. The peers use MINPACK through SciPy.
"""

import importlib
import itertools
import time
from collections.abc import Callable

import numpy as np
import report
from entrant import FOLDER
from scipy.optimize import leastsq

INFLOW_TIME, DIFFUSION_UNIT, NOISE, ACCURACY = 3.102, 1 / 1125, 0.014, 1e-4
TIMES = np.concatenate(
    [np.linspace(0.5, 2, 14), [2.5, 3], np.linspace(3.5, 5, 15), np.linspace(5.5, 7.5, 5)]
)
TRUTH, START = (15.5, 0.822, 0.87), (30.0, 0.7, 2.0)  # D, β, α
ROUNDS, TURN_SECONDS = 5, 0.1

# From the parameters to the curve at TIMES, and from the data to the estimates.
Model = Fitter = Callable[[np.ndarray], np.ndarray]


def fourier_model(frequencies: int, period: float, alias: float) -> Model:
    """Laplace inversion by the trapezoidal rule, with all that no parameter changes done once."""
    s = (-np.log(alias) + 2j * np.pi * np.arange(frequencies)) / period
    inverse = 2 / period * np.exp(np.outer(TIMES, s)) * (1 - np.exp(-INFLOW_TIME * s)) / s
    inverse[:, 0] /= 2

    def curve(parameters: np.ndarray) -> np.ndarray:
        diffusion, mobile, exchange = parameters[0] * DIFFUSION_UNIT, *parameters[1:]
        uptake = mobile * s + s / (s / exchange + 1 / (1 - mobile))
        return (inverse @ np.exp((1 - np.sqrt(1 + 4 * diffusion * uptake)) / (2 * diffusion))).real

    return curve


EXACT = fourier_model(2000, 30, 1e-13)


def tuned_fourier() -> Model:
    """The fewest frequencies that meet the accuracy at the true parameters."""
    choices = itertools.product(range(8, 200), (8, 10, 15), (1, 1e-1, 1e-2, 1e-4))
    models = (fourier_model(count, period, 0.9 * alias) for count, period, alias in choices)
    return next(model for model in models if np.abs(model(TRUTH) - EXACT(TRUTH)).max() < ACCURACY)


def adepy_model() -> Model:
    """The flux concentration under an inflow is the resident one under a given value."""
    mpne = importlib.import_module("adepy.uniform").mpne
    late = TIMES > INFLOW_TIME
    times = np.concatenate([TIMES, TIMES[late] - INFLOW_TIME])

    def curve(parameters: np.ndarray) -> np.ndarray:
        diffusion, mobile, exchange = parameters
        soil = {"n": 1.0, "rhob": 1.0, "phi": mobile, "f": mobile, "alfa": exchange}
        step = mpne(
            1.0, 1.0, times, 1 / mobile, diffusion * DIFFUSION_UNIT, inflowbc="dirichlet", **soil
        )
        step[: len(TIMES)][late] -= step[len(TIMES) :]
        return step[: len(TIMES)]

    return curve


def with_minpack(model: Model) -> Fitter:
    """In the parameters' logarithms, as svms does. Without them it leaves for β = 3."""

    def fit(data: np.ndarray) -> np.ndarray:
        return np.exp(leastsq(lambda logs: model(np.exp(logs)) - data, np.log(START))[0])

    return fit


def with_svms() -> Fitter:
    svms = importlib.import_module("svms")
    problem = {
        "parameters": dict(zip(("D", "beta", "alpha"), START, strict=True)),
        "mesh": {"end": "inf"},
        "equation": {"capacity": "beta", "velocity": 1, "diffusion": f"D * {DIFFUSION_UNIT}"},
        "storage": {"capacity": "1 - beta", "exchange": "alpha"},
        "initial": {"value": 0},
        "left": {"type": "inflow", "value": f"t < {INFLOW_TIME}"},
        "time": {"end": TIMES[-1]},
        "fit": {"parameters": "D, beta, alpha", "starts": 1},
        "measured": {"position": 1, "concentration": "flux"},
    }
    return lambda data: svms.fit(problem, {"measured.value": (TIMES, data)})["estimate"].values


def installed() -> dict[str, Fitter]:
    fitters = {"svms": with_svms(), "Fourier inversion in NumPy": with_minpack(tuned_fourier())}
    try:
        fitters["AdePy"] = with_minpack(adepy_model())
    except ImportError as failure:
        print(f"AdePy is not run: {failure}")
    return fitters


def least_seconds(fitter: Fitter, data: np.ndarray) -> float:
    """Of the processor, over one turn."""
    seconds: list[float] = []
    while sum(seconds) < TURN_SECONDS:
        start = time.process_time()
        fitter(data)
        seconds.append(time.process_time() - start)
    return min(seconds)


def main() -> None:
    """Every estimate is judged by the exact model's sum of squares."""
    data = EXACT(TRUTH) + np.random.default_rng(1).normal(0, NOISE, len(TIMES))
    fitters = installed()
    estimates = {name: fitter(data) for name, fitter in fitters.items()}
    turns = [[least_seconds(fitter, data) for fitter in fitters.values()] for _ in range(ROUNDS)]
    seconds = dict(zip(fitters, np.min(turns, axis=0), strict=True))
    rows = [
        [name, report.rounded(1e3 * seconds[name]), report.ratio(seconds[name] / seconds["svms"])]
        + [f"{value:.4g}" for value in found]
        + [f"{np.sum((EXACT(found) - data) ** 2):.5g}"]
        for name, found in estimates.items()
    ]
    header = ["Fit", "Milliseconds", "Lead of svms", "D", "β", "α", "Sum of squares"]
    text = report.markdown(header, rows) + "\n"
    print("\n" + text, end="")
    (FOLDER / "fit.md").write_text(text)
