"""Set-ups that are known to trouble transport solvers, and standard benchmarks."""

import exact
import numpy as np
import pytest

BOTH = pytest.mark.parametrize("method", ["feasible", "memory"])
ACCURATE = {"method.name": "memory", "time.order": 4}
CLOSED = {"left.type": "flux", "left.value": 0, "right.type": "flux", "right.value": 0}


def assert_budget_closes(result):
    assert np.abs(result["mass_discrepancy"]).max() <= 1e-10 * result["mass_throughput"][-1]


def pipeline_outlet(online, settings):
    """Implicit upwind gives a peak of about 0.41 here, and the true peak is 1."""
    pipeline = {
        "mesh.end": 7e5,
        "mesh.elements": 24,
        "equation.velocity": 3.985,
        "equation.diffusion": 0,
        "left.value": "t < 43200 ? 1 : 0",
        "time.step": 1800,
        "time.end": 360000,
        "output.every": 1,
    }
    result = online.run(pipeline | settings)
    return result["u"][:, -1], result


def test_a_pulse_in_a_coarse_pipeline_stays_positive_with_feasible(online):
    outlet, result = pipeline_outlet(online, {})
    assert outlet.max() == pytest.approx(0.57, abs=0.005)
    assert result["u"].min() >= -1e-14


def test_a_pulse_in_a_coarse_pipeline_keeps_its_height_with_memory(online):
    outlet, _ = pipeline_outlet(online, {"method.name": "memory", "time.order": 2})
    assert outlet.max() == pytest.approx(1.06, abs=0.005)
    assert outlet.min() == pytest.approx(-0.06, abs=0.005)


CLOSED_TANK = CLOSED | {
    "mesh.elements": 100,
    "equation.diffusion": 0.1,
    "initial.value": 1,
    "time.step": 1e-3,
    "time.end": 6,
}


def test_a_closed_tank_keeps_its_mass_with_memory(online):
    result = online.run(CLOSED_TANK | {"method.name": "memory"}, "--quiet")
    assert result.stderr == ""
    assert result["mass_stored"] == pytest.approx(1, abs=1e-10)
    assert result["u"][-1, -1] == pytest.approx(10.000454, abs=5e-7)


def test_a_closed_tank_gains_mass_with_feasible_and_says_so(online):
    result = online.run(CLOSED_TANK, "--quiet")
    assert result["u"][-1, -1] == pytest.approx(14.7, abs=0.05)
    assert "mass" in result.stderr and "memory" in result.stderr


@BOTH
def test_flow_that_starts_from_rest(online, method):
    result = online.run(
        {
            "mesh.elements": 20,
            "equation.velocity": "t <= 0.1 ? 0 : 1",
            "equation.diffusion": 0,
            "equation.source": 2,
            "initial.value": 10,
            "left.value": 10,
            "time.step": 0.1,
            "time.end": 10,
            "method.name": method,
            "output.every": 1,
        }
    )
    assert result["u"][1, 1:] == pytest.approx(10.2, abs=1e-6)
    assert result["u"][-1] == pytest.approx(10 + 2 * result["x"], abs=1e-6)


def test_an_end_time_that_is_not_round(online):
    result = online.run({"parameters.span": 10000.3, "time.end": "span", "time.step": "span / 50"})
    assert result.attrs["steps"] == 50 and result["t"][-1] == 10000.3


def in_units(factor, length):
    """One problem, with its equation multiplied by `factor` and its lengths by `length`."""
    return {
        "mesh.end": length,
        "equation.capacity": f"{factor} * (1 + x / {length})",
        "equation.velocity": factor * length,
        "equation.diffusion": 0.013 * factor * length**2,
        "equation.decay": 0.3 * factor,
        "equation.source": f"{factor} * (x < 0.31 * {length})",
        "initial.value": f"sin(3 * x / {length})",
        "right.type": "robin",
        "right.transfer": 0.7 * factor * length,
        "right.value": 2,
        "output.probes": 0.333 * length,
    }


@pytest.mark.parametrize("method", [{}, ACCURATE, {"method.name": "codina"}])
@pytest.mark.parametrize("factor, length", [(1e-20, 1), (1e20, 1), (1, 1e9), (1, 1e-9)])
def test_units_change_nothing(online, method, factor, length):
    plain = online.run(in_units(1, 1) | method)
    scaled = online.run(in_units(factor, length) | method)
    assert scaled["u"] == pytest.approx(plain["u"], abs=1e-11)
    assert scaled["probe_u"] == pytest.approx(plain["probe_u"], abs=1e-11)
    assert scaled["mass_stored"] / (factor * length) == pytest.approx(
        plain["mass_stored"], rel=1e-11, abs=0
    )


@pytest.mark.parametrize("method", [{}, {"method.name": "memory"}, ACCURATE])
def test_a_pulse_shorter_than_a_step_is_injected(online, method):
    online.write("pulse.csv", "t,value\n0,0\n0.33,0\n0.33,10\n0.37,10\n0.37,0\n1,0\n")
    pulse = {"left.type": "inflow", "left.value": "pulse.csv", "time.step": 0.1, "time.end": 1}
    result = online.run(pulse | {"equation.velocity": 0.7} | method)
    assert result["mass_left"][-1] == pytest.approx(0.4 * 0.7, rel=1e-12, abs=0)


def reversal(online, direction, method):
    speeds = [(0, 1), (0.33, 1), (0.33, -2), (0.6, -2), (0.6, 0), (0.7, 0), (0.7, 0.5), (1, 0.5)]
    online.write("flow.csv", "t,value\n" + "".join(f"{t},{direction * a}\n" for t, a in speeds))
    first, second = ["left", "right"][::direction]
    settings = {
        "mesh.start": -1,
        "equation.velocity": "flow.csv",
        "initial.value": f"exp(-20 * ({direction} * x - 0.2)^2)",
        f"{first}.type": "inflow",
        f"{first}.value": 1,
        f"{second}.type": "inflow",
        f"{second}.value": "0.5 + t",
        "time.end": 1,
    }
    return online.run(settings | method)


@pytest.mark.parametrize("method", [{}, {"method.name": "memory"}, ACCURATE])
def test_reversing_flow_mirrors(online, method):
    forward, mirrored = reversal(online, 1, method), reversal(online, -1, method)
    assert mirrored["u"][:, ::-1] == pytest.approx(forward["u"], abs=1e-11)
    assert mirrored["mass_right"] == pytest.approx(forward["mass_left"], abs=1e-11)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_reversing_flow_keeps_its_budget_with_memory(online, order):
    assert_budget_closes(reversal(online, 1, {"method.name": "memory", "time.order": order}))


RETARDED = [0.917084, 0.548550, 0.012270, 0, 0, 0]


# On 100 elements the retarded front is the steepest, and the method's own error there is 6.3e-5.
@pytest.mark.parametrize(
    "capacity, decay, elements, error, expected",
    [
        (1, 0, 100, 5e-5, [0.999999, 0.999983, 0.998816, 0.824338, 0.457812, 0.127295]),
        (5, 0, 100, 6.5e-5, RETARDED),
        (5, 0, 200, 5e-6, RETARDED),
        (5, 0.01, 100, 5e-5, [0.204798, 0.039305, 0.000341, 0, 0, 0]),
    ],
)
def test_the_first_benchmark_of_mt3dms(online, capacity, decay, elements, error, expected):
    column = {
        "mesh.end": 1000,
        "mesh.elements": elements,
        "equation.velocity": 0.24,
        "equation.diffusion": 2.4,
        "equation.capacity": capacity,
        "equation.decay": decay,
        "time.step": 20,
        "time.end": 2000,
        "output.probes": "50, 100, 200, 400, 500, 600",
    }
    result = online.run(column | ACCURATE)
    closed_form = exact.front(result["probe_x"], 2000, 0.24, 2.4, capacity, decay)
    assert closed_form == pytest.approx(expected, abs=1e-6)
    assert result["probe_u"][-1] == pytest.approx(expected, abs=error)
    assert_budget_closes(result)


def test_two_layers_from_files(online):
    """Case 5 of Carr (2020), doi 10.1007/s11242-020-01468-z, which gives 0.579 and 0.770."""
    online.write("capacity.csv", "x,value\n0,0.4\n10,0.4\n10,0.25\n30,0.25\n")
    online.write("diffusion.csv", "x,value\n0,20\n10,20\n10,5\n30,5\n")
    layers = {
        "mesh.end": 30,
        "mesh.elements": 60,
        "equation.velocity": 10,
        "equation.capacity": "capacity.csv",
        "equation.diffusion": "diffusion.csv",
        "left.type": "inflow",
        "time.step": 0.005,
        "time.end": 0.8,
        "output.times": 0.4,
    }
    result = online.run(layers | ACCURATE, "--quiet")
    assert result.stderr == ""
    assert [result["u"][1, 20], result["u"][2, 40]] == pytest.approx([0.5793, 0.7700], abs=5e-5)
    assert_budget_closes(result)
