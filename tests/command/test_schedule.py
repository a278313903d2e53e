"""Where steps end, and which of them save a profile."""

import random
from fractions import Fraction

import numpy as np
import pytest

WATCHED = {"output.probes": 0.5, "mesh.elements": 4, "method.name": "galerkin"}


def test_an_end_that_is_not_round_takes_no_extra_step(online):
    result = online.run({"time.end": 10000.3, "time.step": repr(10000.3 / 50)})
    assert result.attrs["steps"] == 50
    assert result["t"][-1] == 10000.3 and len(result["t"]) == 11


def test_decimal_steps_give_decimal_times(online):
    result = online.run({"time.start": -0.2, "time.step": 0.1, "time.end": 0.75})
    assert list(result["t"]) == [-0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75]


@pytest.mark.parametrize("step", [3, 1e15])
def test_a_step_longer_than_the_run_is_cut(online, step):
    result = online.run(WATCHED | {"time.step": step, "output.times": 0.25})
    assert list(result["t"]) == list(result["probe_t"]) == [0, 0.25, 0.5]


def test_a_cut_beside_a_grid_point_takes_its_place(online):
    cuts = {"time.breaks": "0.10000000001", "output.times": "0.1, 0.19999999999"}
    result = online.run(WATCHED | cuts)
    assert result.attrs["steps"] == 10
    assert list(result["t"]) == [0, 0.10000000001, 0.19999999999, 0.5]


def test_late_clocks_lose_no_step(online):
    late = {"time.start": 1.7e9, "time.end": 1700000000.5, "time.breaks": 1700000000.15}
    result, early = online.run(late), online.run({})
    assert result.attrs["steps"] == 10
    np.testing.assert_allclose(result["u"], early["u"], atol=1e-14, rtol=0)


@pytest.mark.parametrize("seed", range(12))
def test_times_agree_with_rational_arithmetic(online, seed):
    draw = random.Random(seed)
    start, step = Fraction(draw.randint(-20, 20), 7), Fraction(draw.randint(1, 6), 21)
    end = start + Fraction(draw.randint(30, 200), 42)
    inside = [start + Fraction(k, 42) for k in range(1, int((end - start) * 42))]
    breaks, times = sorted(draw.sample(inside, 6)), sorted(draw.sample(inside, 5))
    every = draw.choice([None, 1, 3])
    result = online.run(
        WATCHED
        | {"time.start": float(start), "time.step": float(step), "time.end": float(end)}
        | {"time.breaks": ", ".join(str(float(t)) for t in breaks), "output.every": every}
        | {"output.times": None if every else ", ".join(str(float(t)) for t in times)}
    )
    grid = [start + k * step for k in range(int((end - start) / step) + 1)]
    ends = sorted({*grid, *breaks, *([] if every else times), end})
    saved = sorted({start, end, *(ends[::every] if every else times)})
    np.testing.assert_allclose(result["probe_t"], np.array(ends, float), atol=1e-14, rtol=0)
    np.testing.assert_allclose(result["t"], np.array(saved, float), atol=1e-14, rtol=0)


@pytest.mark.parametrize("method", [{}, {"method.name": "memory", "time.order": 4}])
@pytest.mark.parametrize("inlet", ["1", "sin(9 * t)"])
def test_many_steps_in_one_call_equal_single_steps(online, method, inlet):
    """Saving every step makes each a call of its own, which is not fused."""
    problem = method | {"time.step": 0.004, "time.breaks": 0.123, "left.value": inlet}
    problem["output.probes"] = "0, 0.013, 0.4, 1"
    together, singly = online.run(problem), online.run(problem | {"output.every": 1})
    shared = np.isin(singly["t"], together["t"])
    assert shared.sum() == len(together["t"]) < len(singly["t"]) / 8
    # Fusing rounds the weights of a stage differently, and every stage repeats that difference.
    stages = together.attrs["steps"] * (5 if method else 1)
    rounding = 3 * np.finfo(float).eps * stages
    np.testing.assert_allclose(together["u"], singly["u"][shared], atol=rounding, rtol=0)
    np.testing.assert_allclose(together["probe_u"], singly["probe_u"], atol=rounding, rtol=0)


@pytest.mark.parametrize("method", [{}, {"method.name": "memory", "time.order": 4}])
def test_a_source_that_keeps_its_shape_equals_one_that_may_not(online, method):
    """A sum is never taken apart, so it is sampled on the mesh at every time."""
    sources = [
        "exp(-x) * sin(t)",
        "-(3 * sin(9 * t) * (x < 0.333)) / (2 + x) * (t < 0.2) * k",
        "(k * x * t)^2 / (1 + t) / 7",
        "k * t / -(x + 1) * cos(t)",
        "cos(7 * t)",
    ]
    rows = [
        {"k": k, "equation.source": source + more}
        for source in sources
        for k in (1, -3)
        for more in ("", " + 0 * x * t")
    ]
    problem = method | {"parameters.k": 1, "left.value": 0, "output.probes": 0.31}
    result = online.sweep(problem, rows, "--check", "never")
    for name in ("u", "probe_u", "mass_source"):
        assert np.abs(result[name]).reshape(len(rows), -1).max(axis=1).min() > 1e-4
        np.testing.assert_allclose(result[name][::2], result[name][1::2], atol=1e-13, rtol=0)


def test_a_failure_among_logged_probes_is_that_of_single_steps(online):
    problem = {"time.step": 0.004, "left.value": "sqrt(0.301 - t)", "output.probes": 0.1}
    together, singly = (
        online("run", problem | {"output.every": every}, "--probes", "-", status=2)
        for every in (1000, 1)
    )
    assert "t = 0.304" in together.stderr and singly.stderr.endswith(together.stderr)
    assert together.stdout == singly.stdout
