"""Benchmarks of column, stream and density models hold to 1e-6 of their range.

Each runs with that tolerance, and with legendre on a mesh and step that are given. The references
are made here, and a few values from an inversion in 30 digits check them.
"""

from dataclasses import dataclass

import numpy as np
import pytest
from drawn_physics import UNSET
from laplace import Medium, chain, invert, reaches
from scipy.special import erfc

BARE = UNSET | dict.fromkeys(["mesh.elements", "time.step"])
INFLOW = {"left.type": "inflow", "left.value": 1}
LINE = {"mesh.start": "-inf", "mesh.end": "inf"}


@dataclass
class Benchmark:
    keys: dict
    exact: object  # [component, position, time] from x[position, 1, 1] and t[time]
    known: list  # of (component, x, t, value)
    nodes: object  # and a step, to solve by hand
    step: object


def pulse(transform, length, terms=300):
    return lambda x, t: np.subtract(
        *(invert(lambda p: transform(x, p), t - start, terms) for start in (0, length))
    )


def kinetic_binding():
    medium = Medium(1 / 30, 1e-4, zones=[(2 / 3, 2 / 3, 0)])
    keys = INFLOW | {"left.value": "t < 10", "right.type": "outflow", "time.end": 85}
    keys |= {"equation.velocity": "1/30", "equation.diffusion": 1e-4}
    keys |= {"storage.capacity": "2/3", "storage.exchange": "2/3"}
    known = [(0, 1, 40, 0.076189824), (0, 1, 55, 0.500124073), (0, 1, 85, 0.001944637)]
    exact = pulse(lambda x, p: medium.column(x, p, 1), 10, 400)
    return Benchmark(keys, exact, known, np.linspace(0, 1, 61), 0.5)


def two_regions(flux=False):
    medium = Medium(1, 15.5 / 1125, 0.822, zones=[(0.178, 0.87, 0)])
    keys = INFLOW | {"left.value": "t < 3.102", "mesh.end": "inf", "time.end": 4}
    keys |= {"equation.velocity": 1, "equation.diffusion": "15.5/1125", "equation.capacity": 0.822}
    keys |= {"storage.capacity": 0.178, "storage.exchange": 0.87}
    keys["output.concentration"] = "flux" if flux else "resident"
    known = [(0, 1, 0.7, 0.110300127 if flux else 0.096518085), (1, 1, 1, 0.321083184)]
    known.append((0, 1, 4, 0.537339695 if flux else 0.560292712))
    exact = pulse(lambda x, p: medium.half_line(x, p, flux=flux), 3.102)
    return Benchmark(keys, exact, known, np.linspace(0, 2.5, 51), 0.02)


def two_regions_effluent():
    return two_regions(flux=True)


def uvas_creek(steady=False):
    """After Bencala and Walters (1983)."""
    length = np.array([38, 67, 176, 152, 236])
    area, dead = np.array([0.30, 0.42, 0.36, 0.41, 0.52]), np.array([0.05, 0.05, 0.36, 0.41, 1.56])
    diffusion = area * [0.12, 0.15, 0.24, 0.31, 0.40]
    exchange, lateral = (
        area * [0, 0, 3e-5, 1e-5, 4.5e-5],
        np.array([0, 0, 4.545, 1.974, 2.151]) / 1e6,
    )
    decay, dead_decay, source = (
        lateral + steady * 2e-5 * area,
        steady * 1e-4 * dead,
        steady * lateral / 4,
    )
    start, flow = (
        np.cumsum(length) - length,
        0.0125 + np.cumsum(lateral * length) - lateral * length,
    )

    def by_reach(values):
        above = "".join(f"x < {x} ? {v} : " for x, v in zip(start[1:], values, strict=False))
        return f"{above}{values[-1]}"

    fields = {"equation.capacity": area, "equation.diffusion": diffusion, "equation.decay": decay}
    fields |= {"storage.capacity": dead, "storage.exchange": exchange, "storage.decay": dead_decay}
    fields["equation.source"] = source
    fields["equation.velocity"] = [f"{flow[i]} + {lateral[i]} * (x - {start[i]})" for i in range(5)]
    keys = {key: by_reach(values) for key, values in fields.items()}
    keys |= {"mesh.end": 669, "left.type": "value", "right.type": "outflow"}
    zones = zip(dead, exchange, dead_decay, strict=True)
    media = map(Medium, flow, diffusion, area, decay, ([zone] for zone in zones))
    stream = list(zip(length, media, lateral, source, strict=True))
    nodes = np.union1d(np.linspace(0, 669, 70), start)

    def transform(x, p):
        return reaches(stream, x.ravel(), p)[None]

    if steady:
        keys |= {"left.value": 1, "time.end": "steady", "initial.value": None}
        known = [(0, 281, 0, 0.723308602), (0, 619, 0, 0.403031794)]
        return Benchmark(keys, lambda x, t: transform(x, 0.0 * t), known, nodes, None)
    keys |= {"left.value": "t < 10800", "time.end": 54000}
    known = [(0, 38, 1080, 0.653639133), (0, 281, 10800, 0.753103272), (0, 619, 54000, 0.035346683)]
    return Benchmark(keys, pulse(lambda x, p: transform(x, p) / p, 10800, 140), known, nodes, 90)


def uvas_creek_steady():
    return uvas_creek(steady=True)


def nitrification():
    """Cho (1971)."""
    media = [Medium(1, 0.18, 2, 0.01), Medium(1, 0.18, 1, 0.1), Medium(1, 0.18)]
    keys = INFLOW | {"mesh.end": "inf", "time.end": 200, "equation.name": "NH4"}
    keys |= {"equation.velocity": 1, "equation.diffusion": 0.18}
    keys |= {"equation.capacity": 2, "equation.decay": 0.01}
    keys |= {"species NO2.parent": "NH4", "species NO2.decay": 0.1, "species NO3.parent": "NO2"}
    known = [(0, 20, 50, 0.781379347), (1, 20, 50, 0.074711804), (2, 100, 200, 0.582602094)]
    exact = pulse(lambda x, p: chain(media, [(0, 1), (1, 1)], x, p), 200, 600)
    return Benchmark(keys, exact, known, np.linspace(0, 150, 101), 1)


def slug():
    medium = Medium(0.1, 0.25, 0.5, 5e-5, [(0.2, 5e-4, 4e-5)])
    keys = LINE | {"time.end": 3000, "release.position": 0, "release.mass": 1000}
    keys |= {"equation.velocity": 0.1, "equation.diffusion": 0.25}
    keys |= {"equation.capacity": 0.5, "equation.decay": 5e-5}
    keys |= {"storage.capacity": 0.2, "storage.exchange": 5e-4, "storage.decay": 4e-5}
    known = [(0, -5, 20, 23.047328544), (0, 200, 1000, 11.673110777), (0, 200, 3000, 0.305032264)]
    exact = pulse(lambda x, p: 1000 * medium.line(x, p), 3000)
    return Benchmark(keys, exact, known, np.sinh(np.arange(-42, 58) / 6) / 10, 2)


def sphere():
    def exact(x, t):
        r, spread, odd = np.maximum(x, 1e-6), np.sqrt(4 * t[:, None]), np.arange(1, 9, 2)
        return ((erfc((odd - r) / spread) - erfc((odd + r) / spread)) / r).sum(axis=-1)[None]

    keys = {"mesh.geometry": "sphere", "equation.diffusion": 1, "time.end": 0.1}
    keys |= {"right.type": "value", "right.value": 1}
    known = [(0, 0, 0.1, 0.292899652), (0, 0.9, 0.01, 0.532777914)]
    return Benchmark(keys, exact, known, np.linspace(0, 1, 21), 1e-3)


def ornstein_uhlenbeck(form=None):
    def exact(x, t):
        variance = 0.5 + (0.25**2 - 0.5) * np.exp(-2 * t)
        distance = x[..., 0] - 2 * np.exp(-t)
        return (np.exp(-(distance**2) / 2 / variance) / np.sqrt(2 * np.pi * variance))[None]

    keys = LINE | {"equation.velocity": "-x", "equation.diffusion": 0.5, "time.end": 10}
    keys["initial.value"] = "exp(-8 * (x - 2)^2) * sqrt(8 / pi)"
    known = [(0, 1, 0.5, 0.640771229), (0, 0, 10, 0.564189579)]
    keys |= form or {"equation.form": "conservative"}
    return Benchmark(keys, exact, known, np.linspace(-6, 6, 41), 0.05)


def ornstein_uhlenbeck_advective():
    return ornstein_uhlenbeck({"equation.decay": -1})


BENCHMARKS = [kinetic_binding, two_regions, two_regions_effluent, uvas_creek, uvas_creek_steady]
BENCHMARKS += [nitrification, slug, sphere, ornstein_uhlenbeck, ornstein_uhlenbeck_advective]


def listed(values):
    return ", ".join(f"{value:.17e}" for value in values)


@pytest.mark.parametrize("make", BENCHMARKS)
def test_it_holds_to_a_millionth_of_its_range(online, make):
    case = make()
    _, places, times, _ = zip(*case.known, strict=True)
    x = np.union1d(places, np.linspace(min(*places, 0), max(places), 41))
    t = np.unique(times) * 1.0
    expected = case.exact(x[:, None, None], t)
    for component, place, time, value in case.known:
        assert expected[component, x == place, t == time] == pytest.approx(value, rel=0, abs=2e-9)

    problem = BARE | case.keys | {"output.positions": listed(x)}
    problem["output.times"] = case.step and listed(t)
    by_hand = {"mesh.nodes": listed(case.nodes), "time.step": case.step}
    by_hand |= {"method.name": "legendre", "method.degree": 8, "time.order": 8}
    for choice in ({"accuracy.tolerance": 1e-6}, by_hand):
        result = online.run(problem | choice, "--quiet")
        names = result.attrs.get("components", "u").split(",")[: len(expected)]
        found = np.array([result[name][-len(t) :].T for name in names])
        assert abs(found - expected).max() <= 1e-6 * np.ptp(expected)
        assert abs(result["mass_discrepancy"]).max() <= 1e-11 * result["mass_throughput"][-1]
        assert result.stderr == ""


def test_a_sphere_takes_up_its_mass(online):
    result = online.run(BARE | sphere().keys | {"time.end": 0.05}, "--tolerance", "1e-6")
    n = np.arange(1, 20)
    mean = 1 - (6 / (np.pi * n) ** 2 * np.exp(-0.05 * (np.pi * n) ** 2)).sum()
    assert result["mass_stored"][-1] / (4 * np.pi / 3) == pytest.approx(mean, rel=0, abs=1e-6)


def test_a_density_on_the_whole_line_keeps_its_mass(online):
    result = online.run(BARE | ornstein_uhlenbeck().keys)
    assert result["mass_stored"] == pytest.approx(1, rel=0, abs=1e-10)
