"""A tolerance is met, or the run says why not. Errors are measured against exact solutions."""

import re
from pathlib import Path

import exact
import numpy as np
import pytest
from drawn_problems import FAMILIES, ROUNDING, Drawn, erfc_pair, kink

NO_GRID = {"mesh.elements": None, "time.step": None}
SHARP = NO_GRID | {"equation.diffusion": 1e-3}
NO_DIFFUSION = NO_GRID | {"equation.diffusion": 0, "left.type": "inflow"}


def error_of_front(result, diffusion=1e-3):
    expected = exact.front(result["x"], result["t"][1:, None], 1, diffusion)
    return abs(result["u"][1:] - expected).max()


# With the later seeds, two plans agree by chance.
@pytest.mark.parametrize("seed", [*range(4 * len(FAMILIES)), 3295, 3927, 4379, 6480, 7178])
def test_a_drawn_problem_meets_its_tolerance(online, seed):
    drawn = Drawn(seed, online.folder)
    status, error, estimate = drawn.solve(online)
    assert status == 0 and error <= drawn.tolerance and error <= 3 * estimate + ROUNDING


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("diffusion", [1e-3, 1e-4, 1e-5, 1e-6])
@pytest.mark.parametrize("steady", [False, True])
def test_a_position_inside_an_outflow_layer(online, steady, diffusion, tolerance):
    """Decay narrows the layer, which an element far wider than it does not show."""
    root = np.sqrt(1 + 4 * diffusion)
    slow, fast = -2 / (1 + root), (1 + root) / (2 * diffusion)
    x = np.array([0.5, 1 - diffusion])
    problem = NO_GRID | {"equation.diffusion": diffusion, "equation.decay": 1}
    problem |= {
        "right.type": "value",
        "right.value": 0,
        "output.positions": f"0.5, {1 - diffusion}",
    }
    problem |= {"time.end": "steady"} if steady else {"time.end": 3, "output.times": 3}
    problem |= {"initial.value": f"exp({slow} * x)", "accuracy.tolerance": tolerance}
    result = online.run(problem)
    expected = np.exp(slow * x) - np.exp(slow + fast * (x - 1))
    error = abs(result["u"][-1] - expected).max() / np.ptp(expected)
    assert error <= min(tolerance, 3 * result.attrs["error_estimate"] / np.ptp(expected) + ROUNDING)


def test_the_estimate_holds_beside_a_kink(online):
    drawn = Drawn(5, online.folder, [kink])
    status, error, estimate = drawn.solve(online)
    assert drawn.case.diffusion < 1e-30
    assert status == 0 and error <= drawn.tolerance and error <= 3 * estimate


def test_the_manuals_first_example_is_right_to_four_digits(online):
    page = (Path(__file__).parents[2] / "docs/problem-file.md").read_text()
    text = page.split("```ini\n")[1].split("```")[0]
    assert not re.search("elements|step|method", text)
    result = online.run(online.write("first.ini", text))
    x, t = result["x"], result["t"][:, None]
    variance = 0.05**2 + 4 * 0.002 * t
    expected = 0.05 / np.sqrt(variance) * np.exp(-((x - 0.25 - t) ** 2) / variance)
    assert abs(result["u"] - expected).max() <= 1e-4 * result.attrs["error_range"]
    assert result.attrs["tolerance"] == 1e-4 and result["u"].shape == (11, 201)
    assert re.search(r"legendre of degree \d, order \d: \d+ elements, \d+ steps", result.stderr)


def test_a_mesh_and_step_only_say_where_to_report(online):
    problem = {"left.value": "t < 0.123", "output.probes": "0.5, 0.1", "output.every": 3}
    by_hand, accurate = online.run(problem), online.run(problem, "--tolerance", "1e-6")
    for axis in ("x", "t", "probe_x", "probe_t"):
        assert np.array_equal(by_hand[axis], accurate[axis])
    assert set(by_hand) == set(accurate) and accurate.attrs["method"] == "legendre"


def test_positions_and_probe_times_are_as_asked(online):
    online.write("times.csv", "t\n0.3\n0.45\n")
    problem = SHARP | {"output.positions": "0.4, 0, 0.31", "output.probes": 0.3}
    assert len(online.run(problem)["probe_t"]) == 500
    for times in ("0.45, 0.3", "times.csv"):
        result = online.run(problem | {"output.probe_times": times})
        assert list(result["x"]) == [0, 0.31, 0.4] and list(result["probe_t"]) == [0.3, 0.45]
        expected = exact.front(0.3, result["probe_t"], 1, 1e-3)
        assert abs(result["probe_u"][:, 0] - expected).max() < 1e-4 > error_of_front(result)


def test_early_outputs_do_not_spoil_the_last(online):
    times = ", ".join(f"{time:.3e}" for time in np.geomspace(1e-7, 0.4, 40))
    result = online.run(SHARP | {"output.times": times}, "--tolerance", "1e-6")
    assert len(result["t"]) == 42 and error_of_front(result) <= 1e-6


def test_a_noisy_log_does_not_cost_a_step_a_row(online):
    times = np.linspace(0, 0.5, 4001)
    values = np.sin(12 * times) ** 2 + 0.02 * np.random.default_rng(1).normal(size=4001) * (
        times > 0
    )
    np.savetxt(online.folder / "log.csv", np.c_[times, values], delimiter=",")
    outputs = {"output.positions": "0.2, 0.3", "output.probes": 0.25, "output.probe_times": 0.41}
    result = online.run(SHARP | outputs | {"left.value": "log.csv"}, "--tolerance", "1e-5")
    bends = np.diff(np.diff(values) / np.diff(times), prepend=0)
    x, age = result["x"][:, None], result["t"][:, None, None] - times[:-1]
    behind, ahead, _ = erfc_pair(x, age, 1, 1e-3)
    expected = np.where(age > 0, (age - x) * behind + (age + x) * ahead, 0) @ bends / 2
    assert abs(result["u"] - expected).max() <= 1e-5 * result.attrs["error_range"]
    assert result.attrs["steps"] < 200


def test_a_pulse_too_narrow_for_any_first_mesh_is_followed_to_a_probe(online):
    """It is a ten-thousandth of the domain, on a slope a thousand times its area."""
    pulse = "x - 0.01 * t + exp(-((x - 0.3 - 0.01 * t) / 1e-4)^2)"
    problem = NO_DIFFUSION | {
        "equation.velocity": 0.01,
        "initial.value": pulse,
        "left.value": pulse,
    }
    result = online.run(problem | {"output.positions": "0.1, 0.305, 0.9"}, "--tolerance", "1e-2")
    assert result["u"][-1] == pytest.approx([0.095, 1.3, 0.895], rel=0, abs=1e-2)


@pytest.mark.parametrize("key", ["initial.value", "left.value"])
def test_a_narrow_pulse_little_higher_than_the_tolerance_is_found(online, key):
    place = 0.7 if key == "initial.value" else 0.2
    pulse = f"x - t + 4e-3 * exp(-((x - t - {place - 0.5}) / 4e-3)^2)"
    problem = NO_DIFFUSION | {"initial.value": "x", "left.value": "-t", key: pulse}
    result = online.run(problem | {"output.positions": f"0, {place}, 1"}, "--tolerance", "1e-3")
    assert result["u"][-1, 1] == pytest.approx(place - 0.5 + 4e-3, rel=0, abs=1.5e-3)


def test_a_thin_barrier_between_the_users_nodes_is_found(online):
    """At steady state it takes half of the drop."""
    barrier = {"equation.diffusion": "abs(x - 0.4321) < 5e-7 ? 1e-6 : 1", "equation.velocity": 0}
    ends = {"right.type": "value", "right.value": 0, "time.end": 40, "time.step": 40}
    result = online.run(barrier | ends, "--tolerance", "1e-6")
    x = result["x"]
    resistance = x + (x > 0.4321) * (1 - 1e-6)
    assert abs(result["u"][-1] - 1 + resistance / resistance[-1]).max() <= 1e-6
    assert "warning" not in result.stderr


@pytest.mark.parametrize(
    ("problem", "tolerance", "cause"),
    [(NO_DIFFUSION, "1e-4", "no diffusion"), (SHARP | {"time.end": 0.01}, "1e-16", "rounding")],
)
def test_a_tolerance_that_cannot_be_met_says_where_and_why(online, problem, tolerance, cause):
    result = online.run(problem, "--tolerance", tolerance, "-q", status=3)
    assert "cannot be met" in result.stderr and cause in result.stderr
    x, t = (float(word) for word in re.search(r"x = (\S+), t = (\S+);", result.stderr).groups())
    assert abs(x - t) < 0.05 and result.attrs["error_estimate"] > float(tolerance) / 2
    assert result["u"][-1, [0, -1]] == pytest.approx([1, 0], rel=0, abs=1e-3)


def test_an_absolute_error_is_enough_where_nothing_arrives(online):
    problem = SHARP | {"output.positions": "0.95, 1", "accuracy.absolute": 1e-9}
    assert abs(online.run(problem)["u"]).max() <= 1e-9


def test_a_constant_solution_meets_any_tolerance(online):
    result = online.run(NO_GRID | {"initial.value": 1}, "--tolerance", "1e-9")
    assert abs(result["u"] - 1).max() < 1e-12


@pytest.mark.parametrize("words", [["--tolerance", "0"], ["--tolerance", "2"], ["--check", "x"]])
def test_a_bad_flag_is_named(online, words):
    assert words[0] in online.fails(2, "run", {}, *words)


def test_each_member_of_a_sweep_meets_it(online):
    rows = [{"equation.diffusion": value} for value in np.geomspace(1e-4, 2e-3, 20)]
    sweeps = [
        online.sweep(NO_GRID, rows, "--tolerance", "1e-6", env={"OMP_NUM_THREADS": threads})
        for threads in "12"
    ]
    assert np.array_equal(sweeps[0]["u"], sweeps[1]["u"])
    for index, row in enumerate(rows):
        error = error_of_front(sweeps[0] | {"u": sweeps[0]["u"][index]}, row["equation.diffusion"])
        assert error <= min(1e-6, 3 * sweeps[0]["error_estimate"][index])
    assert sweeps[0]["error_range"] == pytest.approx(1, rel=0, abs=1e-5)


def test_a_members_answer_does_not_depend_on_the_other_rows(online):
    rows = [{"equation.diffusion": value} for value in (1e-4, 1e-3, 1.1e-3, 0.1)]
    whole, part = (online.sweep(SHARP, rows, *words)["u"] for words in ([], ["--rows", "3:3"]))
    assert np.array_equal(whole[2], part[0])


def test_a_sweep_marks_the_members_that_miss_it(online):
    rows = [{"accuracy.tolerance": value} for value in (1e-3, 1e-16, 1e-5)]
    sweep = online.sweep(SHARP | {"time.end": 0.01}, rows, status=3)
    assert list(sweep["warnings"]) == [0, 32, 0] and not sweep["status"].any()
    assert "row 2: the tolerance 1e-16 cannot be met" in sweep.stderr


def test_compare_sets_the_tolerance_beside_the_other_methods(online):
    result = online.compare({"equation.diffusion": 1e-3}, "--tolerance", "1e-5")
    assert result.attrs["reference"] == "accurate"
    errors = [error_of_front(result | {"u": u}) for u in result["u"]]
    assert errors[-1] <= 1e-5 and error_of_front(result | {"u": result["reference"]}) <= 1e-6
    assert result["error"] == pytest.approx(errors, rel=0.35, abs=0)
