"""How a problem's data reach the solver, judged by amounts that can be integrated by hand."""

import math

import numpy as np
import pytest

CLOSED = {
    "left.type": "flux",
    "left.value": 0,
    "right.type": "flux",
    "right.value": 0,
    "method.name": "memory",
}


@pytest.mark.parametrize(
    ("value", "mass"),
    [
        ("exp(-(x - 0.5)^2 / (2 * 0.004^2))", 0.004 * math.sqrt(2 * math.pi)),
        ("x > 0.3137 && x < 0.5", 0.5 - 0.3137),
        ("abs(x - 0.45) <= 0.25", 0.5),
        ("x > 0.31 && x < 0.3105 ? 1000 : 0", 0.5),
        ("sqrt(x)", 2 / 3),
        ("spike.csv", 0.1 + 0.3),
    ],
)
def test_the_initial_mass_is_the_true_integral(online, value, mass):
    online.write("spike.csv", "x,u\n0,0\n0.2001,0\n0.2002,1000\n0.2003,0\n0.7,0\n0.7,1\n1,1\n")
    result = online.run(CLOSED | {"initial.value": value})
    np.testing.assert_allclose(result["mass_stored"], mass, rtol=1e-8)


def test_subgrid_zero_starts_from_the_interpolant(online):
    result = online.run(CLOSED | {"initial.value": "x^2", "initial.subgrid": "zero"})
    assert result["mass_stored"][0] == pytest.approx(1 / 3 + 0.02**2 / 6, rel=1e-13, abs=0)


def test_the_first_profile_keeps_the_initial_value_at_an_end(online):
    u = online.run({})["u"]
    assert u[0, 0] == 0 and u[1, 0] == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize("method", ["feasible", "memory", "galerkin"])
@pytest.mark.parametrize(
    ("source", "rate"), [("x < 0.5", 0.5), ("x > 0.303 && x < 0.307", 0.004), ("3 * x", 1.5)]
)
def test_a_source_with_jumps_adds_its_integral(online, method, source, rate):
    result = online.run(CLOSED | {"equation.source": source, "method.name": method})
    np.testing.assert_allclose(result["mass_source"], rate * result["t"], rtol=1e-9)


def test_a_moving_source_keeps_its_subgrid_part(online):
    source = "exp(-(x - 0.3 - t / 3)^2 / (2 * 0.005^2))"
    result = online.run(CLOSED | {"equation.source": source, "time.order": 2})
    assert result["mass_stored"][-1] == pytest.approx(
        0.5 * 0.005 * math.sqrt(2 * math.pi), 1e-8, abs=0
    )


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize(
    "flux", ["pulse.csv", "t >= 0.33 && t < 0.37 ? 10 : 0", "t > 0.33 && t <= 0.37 ? 10 : 0"]
)
def test_a_pulse_inside_a_step_is_injected_whole(online, order, flux):
    online.write("pulse.csv", "t,u\n0,0\n0.33,0\n0.33,10\n0.37,10\n0.37,0\n1,0\n")
    result = online.run(CLOSED | {"left.value": flux, "time.step": 0.1, "time.order": order})
    assert result["mass_stored"][-1] == pytest.approx(0.4, rel=1e-12, abs=0)


def test_a_jump_on_a_grid_point_or_the_end_is_taken_from_the_left(online):
    online.write("flux.csv", "t,u\n0,1\n0.3,1\n0.3,5\n0.7,5\n0.7,100\n1,100\n")
    result = online.run(CLOSED | {"left.value": "flux.csv", "time.step": 0.1, "time.end": 0.7})
    assert result["mass_stored"][-1] == pytest.approx(0.3 + 5 * 0.4, rel=1e-12, abs=0)


def test_a_coefficient_jumps_between_steps(online):
    problem = {"equation.decay": "t < 0.3 ? 0 : 2", "equation.velocity": 0, "initial.value": 1}
    result = online.run(CLOSED | problem | {"time.step": 0.1})
    expected = [1, 1, 1, 1, 1 / 1.2, 1 / 1.2**2]
    np.testing.assert_allclose(result["mass_stored"], expected, rtol=1e-12)


@pytest.mark.parametrize("key", ["left.value", "equation.source"])
def test_a_file_finer_than_the_step_puts_in_its_integral(online, key):
    times = np.linspace(0, 0.5, 201)
    values = 1 + np.sin(7 * times) + np.random.default_rng(1).uniform(0, 0.2, times.size)
    online.write("log.csv", "t,u\n" + "".join(f"{t},{u}\n" for t, u in np.c_[times, values]))
    result = online.run(CLOSED | {key: "log.csv"})
    integral = np.sum((values[1:] + values[:-1]) / 2 * np.diff(times))
    assert result["mass_stored"][-1] == pytest.approx(integral, rel=1e-11, abs=0)


def test_a_transfer_that_changes_in_time_is_followed(online):
    wall = {"left.type": "robin", "left.value": 1, "left.transfer": "t > 0.25 ? 5 : 0"}
    result = online.run(CLOSED | wall | {"equation.velocity": 0})
    assert np.array_equal(result["mass_stored"] > 0, result["t"] > 0.25)


def test_data_may_be_singular_at_the_start(online):
    result = online.run(CLOSED | {"left.value": "1 / sqrt(t)"})
    expected = sum(0.05 / math.sqrt(0.05 * k) for k in range(1, 11))
    assert result["mass_stored"][-1] == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_value_that_turns_bad_names_its_key_and_time(online):
    message = online.fails(2, "run", {"equation.diffusion": "0.32 - t"}, "-o", "result.h5")
    assert "problem.ini:" in message and "equation.diffusion" in message and "t = 0.3" in message
    assert online.files() == {"problem.ini"}


def test_a_solution_that_overflows_stops_the_run(online):
    problem = CLOSED | {"equation.source": 1e305, "time.step": 100, "time.end": 1e5}
    message = online.fails(1, "run", problem, "-o", "result.h5")
    assert "finite" in message and "t = " in message
    assert online.files() == {"problem.ini"}


def warnings(result, phrase):
    return [line for line in result.stderr.splitlines() if "warning" in line and phrase in line]


def test_a_step_too_small_for_feasible_warns_once(online):
    [line] = warnings(online.run({"time.step": 0.001}), "too small")
    assert "memory" in line
    assert not warnings(online.run({"time.step": 0.001, "method.name": "memory"}), "")
    assert not warnings(online.run({"time.breaks": "0.0001, 0.4999"}), "too small")


def test_mass_that_is_not_conserved_warns_once(online):
    problem = CLOSED | {"initial.value": 1, "mesh.elements": 100, "equation.diffusion": 0.1}
    problem |= {"time.step": 1e-3, "time.end": 6}
    [line] = warnings(online.run(problem | {"method.name": "feasible"}), "mass")
    assert "gained" in line and "memory" in line
    assert not warnings(online.run(problem), "")


def test_too_few_modes_warn_with_a_number_that_suffices(online):
    problem = {"method.name": "spectral", "equation.velocity": 15, "method.modes": 20}
    [line] = warnings(online.run(problem), "modes are too few")
    needed = int(line.split("about ")[1].split(".")[0])
    assert not warnings(online.run(problem | {"method.modes": needed}), "modes are too few")


@pytest.mark.parametrize("velocity", [300, "t < 0.4 ? 1 : 2"])
def test_a_refusal_names_the_methods_key(online, velocity):
    problem = {"method.name": "spectral", "equation.velocity": velocity}
    message = online.fails(2, "run", problem)
    assert "method.name" in message and "memory" in message
