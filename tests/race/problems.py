"""The problems of the race, and their true solutions, which owe nothing to any of the solvers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import erfc, erfcx

POINTS = 500  # 499 intervals, a prime, so that no mesh has its nodes on them
PULSE_CENTRE, PULSE_WIDTH = 0.2, 0.02
TALBOT_TERMS, FOURIER_TERMS = 32, 2000


@dataclass(frozen=True)
class Layer:
    thickness: int  # in equal shares of the length
    capacity: float
    diffusion: float


@dataclass(frozen=True)
class Problem:
    """Ends are "value" or "inflow" on the left, and "value" (0) or "outflow" on the right."""

    length: float
    end: float
    velocity: float
    layers: tuple[Layer, ...]
    left: str
    inlet: float
    right: str
    solution: Callable[["Problem", np.ndarray], np.ndarray]  # at the end
    initial: Callable[[np.ndarray], np.ndarray] = np.zeros_like

    def points(self) -> np.ndarray:
        """Where every solver's error is measured."""
        return np.linspace(0, self.length, POINTS)

    def mesh(self, elements: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Even nodes, and the elements' capacities and diffusions. Layers meet at a node."""
        shares = np.array([layer.thickness for layer in self.layers])
        counts = shares * -(-elements // shares.sum())
        capacity = np.repeat([float(layer.capacity) for layer in self.layers], counts)
        diffusion = np.repeat([float(layer.diffusion) for layer in self.layers], counts)
        return np.linspace(0, self.length, counts.sum() + 1), capacity, diffusion

    def interpolate(self, x: np.ndarray, u: np.ndarray) -> np.ndarray:
        """At the points, by a quintic spline in each layer, which adds next to no error."""
        edges = np.cumsum([0, *(layer.thickness for layer in self.layers)])
        edges = edges * self.length / edges[-1]
        points, values = self.points(), np.empty(POINTS)
        for low, high in zip(edges - 1e-12, edges[1:] + 1e-12, strict=False):
            known, wanted = (low < x) & (x < high), (low < points) & (points < high)
            spline = make_interp_spline(x[known], u[known], min(5, known.sum() - 1))
            values[wanted] = spline(points[wanted])
        return values


@dataclass(frozen=True)
class Breakthrough(Problem):
    """With a storage zone, and an inflow that stops. Its points are times at the outlet."""

    zone_capacity: float = 1
    exchange: float = 0
    inflow_time: float = 0

    def points(self) -> np.ndarray:
        return np.linspace(0, self.end, POINTS)

    def transformed(self, s: np.ndarray) -> np.ndarray:
        """The Laplace transform of the outlet's curve."""
        a, layer = self.velocity, self.layers[0]
        uptake = layer.capacity * s + s / (s / self.exchange + 1 / self.zone_capacity)
        root, reach = np.sqrt(a * a + 4 * layer.diffusion * uptake), self.length / layer.diffusion
        ends = (a + root) ** 2 - (a - root) ** 2 * np.exp(-reach * root)
        inflow = self.inlet * (1 - np.exp(-self.inflow_time * s)) / s
        return inflow * (4 * a) * root * np.exp(reach / 2 * (a - root)) / ends


def pulse_at_start(x: np.ndarray) -> np.ndarray:
    return np.exp(-((x - PULSE_CENTRE) ** 2) / (2 * PULSE_WIDTH**2))


def spreading_gaussian(p: Problem, x: np.ndarray) -> np.ndarray:
    variance = PULSE_WIDTH**2 + 2 * p.layers[0].diffusion * p.end
    distance = x - PULSE_CENTRE - p.velocity * p.end
    return PULSE_WIDTH / np.sqrt(variance) * np.exp(-(distance**2) / (2 * variance))


def front(p: Problem, x: np.ndarray) -> np.ndarray:
    """On a half-line: Ogata and Banks's for a given value, and its twin for a given inflow."""
    a, mu, t = p.velocity, p.layers[0].diffusion, p.end
    behind, ahead = (x - a * t) / np.sqrt(4 * mu * t), (x + a * t) / np.sqrt(4 * mu * t)
    if p.left == "value":
        tail = erfcx(ahead) / 2
    else:
        tail = a * np.sqrt(t / (np.pi * mu)) - (1 + a * (x + a * t) / mu) * erfcx(ahead) / 2
    return erfc(behind) / 2 + np.exp(-(behind**2)) * tail


def layers_transformed(p: Problem, x: np.ndarray, s: complex) -> np.ndarray:
    """The Laplace transform: two exponentials a layer, each 1 at the edge it decays from."""
    joint = p.length * p.layers[0].thickness / sum(layer.thickness for layer in p.layers)

    def modes(index: int, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values and the diffusive fluxes of all four, in one layer."""
        layer, edges = p.layers[index], [[0, joint], [joint, p.length]][index]
        root = np.sqrt(p.velocity**2 + 4 * layer.diffusion * layer.capacity * s)
        rates = (p.velocity + np.array([-root, root])) / (2 * layer.diffusion)
        values = np.zeros((len(at), 4), complex)
        values[:, 2 * index : 2 * index + 2] = np.exp(rates * (at[:, None] - edges))
        return values, values * np.tile(layer.diffusion * rates, 2)

    (inlet, before), (inlet_flux, flux_before) = modes(0, np.array([0, joint]))
    (after, _), (flux_after, outlet_flux) = modes(1, np.array([joint, p.length]))
    rows = [p.velocity * inlet - inlet_flux, before - after, flux_before - flux_after, outlet_flux]
    weights = np.linalg.solve(rows, [p.velocity * p.inlet / s, 0, 0, 0])
    return np.concatenate([modes(0, x[x < joint])[0], modes(1, x[x >= joint])[0]]) @ weights


def two_layers(p: Problem, x: np.ndarray, terms: int = TALBOT_TERMS) -> np.ndarray:
    """Laplace inversion on the fixed Talbot contour s = r θ (cot θ + i)."""
    r = 2 * terms / (5 * p.end)
    total = np.exp(r * p.end) * layers_transformed(p, x, r + 0j) / 2
    for angle in np.arange(1, terms) * np.pi / terms:
        cot = 1 / np.tan(angle)
        s, slope = r * angle * (cot + 1j), 1 + 1j * (angle + (angle * cot - 1) * cot)
        total += np.exp(s * p.end) * slope * layers_transformed(p, x, s)
    return r / terms * total.real


def outlet_curve(p: Breakthrough, t: np.ndarray, terms: int = FOURIER_TERMS) -> np.ndarray:
    """Laplace inversion by the trapezoidal rule on a line, with aliases below exp(-30)."""
    period = 4 * p.end
    s = (30 + 2j * np.pi * np.arange(terms)) / period
    values = p.transformed(s)
    values[0] /= 2
    return 2 / period * (np.exp(np.outer(t, s)) @ values).real


PROBLEMS = {
    "pulse": Problem(
        1, 0.5, 1, (Layer(1, 1, 1e-4),), "value", 0, "value", spreading_gaussian, pulse_at_start
    ),
    "front": Problem(1, 0.5, 1, (Layer(1, 1, 1e-3),), "value", 1, "outflow", front),
    "layers": Problem(
        30, 0.8, 10, (Layer(1, 0.4, 20), Layer(2, 0.25, 5)), "inflow", 1, "outflow", two_layers
    ),
    "storage": Breakthrough(
        *(1, 99.8, 1 / 30, (Layer(1, 1, 1e-4),), "inflow", 1, "outflow", outlet_curve),
        zone_capacity=2 / 3,
        exchange=2 / 3,
        inflow_time=10,
    ),
}


def check_references() -> None:
    """The inversions have converged. They give the two values of Carr (2020), case 5, and five
    values that were found in 30 digits."""
    p = PROBLEMS["storage"]
    np.testing.assert_allclose(
        outlet_curve(p, p.points()), outlet_curve(p, p.points(), 999), 0, 1e-9
    )
    known = [0.076189824, 0.252355517, 0.500124073, 0.087004116, 0.001944637]
    np.testing.assert_allclose(outlet_curve(p, np.array([40, 45, 55, 70, 85])), known, 0, 1e-9)
    p = PROBLEMS["layers"]
    np.testing.assert_allclose(two_layers(p, p.points()), two_layers(p, p.points(), 36), 0, 1e-8)
    np.testing.assert_allclose(two_layers(p, np.array([20.0])), 0.770, 0, 5e-4)
    np.testing.assert_allclose(two_layers(replace(p, end=0.4), np.array([10.0])), 0.579, 0, 5e-4)
