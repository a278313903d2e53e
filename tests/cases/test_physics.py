"""The keys of docs/physics.md, with a tolerance and by hand, in each command."""

import numpy as np
import pytest
from drawn_physics import FAMILIES, LINE, UNSET, DrawnPhysics
from drawn_problems import ROUNDING
from laplace import Medium, invert
from scipy.special import erfc, exp1, j0

NO_GRID = {"mesh.elements": None, "time.step": None}
ZONE = {"storage.capacity": 0.5, "storage.exchange": 2}
MASS = {"release.position": 0.2, "release.mass": 0.1, "release.time": 0.12}
PERIODIC = UNSET | {"left.type": "periodic", "right.type": "periodic", "equation.velocity": 1}
STEADY = {"time.end": "steady", "time.step": None, "initial.value": None}
CHAIN = {"equation.decay": 2, "species b.parent": "u", "species b.decay": 1}
CLOSED = {"left.type": "flux", "left.value": 0, "right.type": "flux", "right.value": 0}
DRIFT = CLOSED | {"equation.velocity": "1 - x", "equation.diffusion": 0.05, "initial.value": 1}
DRIFT |= {"mesh.elements": 100, "time.step": 0.02, "time.end": 5}

# Laid over the usual front: what needs legendre, and a column that varies it.
FEATURES = {
    "a storage zone": (ZONE, "storage.exchange", [0, 2, 30]),
    "a release": (MASS | {"release.rate": "t"}, "release.time", [0, 0.12, 0.12, 0.3]),
    "several species": (CHAIN | {"species b.left": "t"}, "species.b.yield", [0, 1, 2]),
    "the conservative form": (
        {"equation.form": "conservative", "equation.velocity": "1 + x"},
        "equation.form",
        ["advective", "conservative"],
    ),
    "periodic ends": (PERIODIC | {"initial.value": "sin(2 * pi * x)"}, "equation.decay", [0, -1]),
    "an end at infinity": (
        {"mesh.end": "inf", "mesh.elements": None, "mesh.nodes": "0, 0.1, 0.2, 0.4, 0.7, 1, 1.5"},
        "equation.velocity",
        [0, 1],
    ),
    "a steady state": (STEADY | {"equation.decay": 1}, "equation.decay", [0, 1, 5]),
    "flux concentration": (
        {"output.concentration": "flux", "left.type": "inflow"},
        "equation.velocity",
        [0.5, 1],
    ),
    "a decay below": ({"equation.decay": -12}, "equation.decay", [-11, -12]),
}
BY_HAND = {"method.name": "legendre", "time.order": 6, "output.probes": "0.3, 0.1"}


def components(result):
    return result.attrs.get("components", "u").split(",")


def distance(one, other):
    return max(abs(one[name] - other[name]).max() for name in components(one))


# The later seeds have a layer before a release, a chance agreement, and a tiny sphere.
@pytest.mark.parametrize("seed", [*range(4 * len(FAMILIES)), 1383, 2087, 2983, 2377, 3671])
def test_a_drawn_problem_meets_its_tolerance(online, seed):
    drawn = DrawnPhysics(seed, online.folder)
    status, error, estimate = drawn.solve(online)
    assert status == 0 and error <= drawn.tolerance and error <= 3 * estimate + ROUNDING


@pytest.mark.parametrize("accuracy", [{}, {"accuracy.tolerance": 1e-4}])
@pytest.mark.parametrize("feature", FEATURES)
def test_a_member_of_a_sweep_is_its_run(online, feature, accuracy):
    keys, column, values = FEATURES[feature]
    problem = keys | BY_HAND | accuracy | {"output.every": 2, "accuracy.check": "never"}
    problem |= {"time.breaks": "0.12, 0.3", "output.probe_times": 0.4}
    sweep = online.sweep(problem, [{column: value} for value in values])
    for index, value in enumerate(values):
        run = online.run(problem, "--set", f"{column}={value}")
        allowed = 2e-4 * run.attrs["error_range"] if accuracy else 1e-12
        for name in run.keys() - {"x", "t", "probe_x", "probe_t"}:
            if not accuracy or not name.startswith("mass"):
                assert sweep[name][index] == pytest.approx(run[name], rel=1e-12, abs=allowed)
        assert abs(run["mass_discrepancy"]).max() <= 1e-12 * max(run["mass_throughput"][-1], 1)


@pytest.mark.parametrize("feature", FEATURES)
def test_a_run_by_hand_and_a_comparison_know_its_error(online, feature):
    problem = FEATURES[feature][0] | {"method.degree": 1, "time.order": 2}
    problem["mesh.elements"] = problem.get("mesh.elements", 5)
    by_hand, accurate = online.run(problem), online.run(problem, "--tolerance", "1e-5")
    error = distance(by_hand, accurate)
    assert by_hand.attrs["error_estimate"] == pytest.approx(error, rel=0.35, abs=2e-5)
    comparison = online.compare(problem)
    assert list(comparison["status"] == 0) == list(comparison["method_name"] == "legendre")
    assert feature in comparison["message"][0] and comparison.attrs["reference"] == "accurate"
    assert comparison["error"][-1] == pytest.approx(error, rel=0.35, abs=2e-5)
    assert abs(comparison["reference"] - accurate["u"]).max() <= 2e-5 * np.ptp(accurate["u"])


@pytest.mark.parametrize("feature", FEATURES)
def test_another_method_refuses_and_names_the_remedy(online, feature):
    message = online.fails(2, "run", FEATURES[feature][0] | {"method.name": "memory"})
    assert feature in message and "method.name = legendre" in message


def test_a_row_that_its_method_cannot_solve_fails_alone(online):
    rows = [{"equation.form": form} for form in ("advective", "conservative")]
    sweep = online.sweep({"method.name": "memory"}, rows, status=2)
    assert list(sweep["status"]) == [0, 1] and "method.name = legendre" in sweep.stderr


@pytest.mark.parametrize("method", ["feasible", "memory", "galerkin", "spectral"])
@pytest.mark.parametrize("geometry", ["cylinder", "sphere"])
def test_the_other_methods_take_a_body_with_growth(online, method, geometry):
    """The slowest mode of each body; 2.4048 is the first zero of J0."""
    root = np.pi if geometry == "sphere" else 2.404825557695773
    x = np.linspace(0, 1, 401)
    mode = np.sinc(x) if geometry == "sphere" else j0(root * x)
    np.savetxt(online.folder / "mode.csv", np.c_[x, mode], delimiter=",")
    problem = UNSET | {"mesh.geometry": geometry, "right.type": "value", "right.value": 0}
    problem |= {"equation.diffusion": 0.1, "equation.decay": -2, "initial.value": "mode.csv"}
    result = online.run(problem | {"method.name": method, "time.step": 0.005})
    expected = mode[::8] * np.exp((2 - 0.1 * root**2) * result["t"][:, None])
    error = abs(result["u"] - expected).max()
    assert error < 0.02 and result.attrs["error_estimate"] == pytest.approx(error, rel=0.35, abs=0)
    assert result.attrs["geometry"] == geometry


@pytest.mark.parametrize("accuracy", [{}, {"accuracy.tolerance": 1e-6}])
def test_a_density_in_a_closed_box_keeps_its_mass(online, accuracy):
    result = online.run(DRIFT | accuracy | {"equation.form": "conservative", "time.end": 30}, "-q")
    rounding = 1e-14 * result.attrs["steps"]
    assert result["mass_stored"] == pytest.approx(1, rel=0, abs=rounding) and result.stderr == ""
    settled = np.exp(-10 * (1 - result["x"]) ** 2) * np.sqrt(40 / np.pi) / (1 - erfc(10**0.5))
    assert result["u"][-1] == pytest.approx(settled, rel=0, abs=4e-6)


def test_the_advective_form_says_that_it_does_not(online):
    result = online.run(DRIFT)
    assert "mass is not conserved" in result.stderr and "form = conservative" in result.stderr
    assert result["mass_stored"][-1] < 0.5


def test_each_component_has_its_mass(online):
    """Bateman's solution, in a closed box."""
    problem = CLOSED | CHAIN | MASS | {"release.time": 0, "species b.yield": 0.5}
    result = online.run(problem | {"equation.name": "a", "species b.parent": "a"} | NO_GRID)
    t = result["t"][1:]
    assert result["mass_u"][1:] == pytest.approx(0.1 * np.exp(-2 * t), rel=1e-6, abs=0)
    daughter = 0.1 * (np.exp(-t) - np.exp(-2 * t))
    assert result["mass_u_b"][1:] == pytest.approx(daughter, rel=1e-6, abs=0)
    assert components(result) == ["u", "u_b"]


def test_a_report_at_the_time_of_a_release_comes_before_it(online):
    result = online.run(CLOSED | MASS | {"output.times": "0.12, 0.2"})
    assert list(result["mass_stored"]) == pytest.approx([0, 0, 0.1, 0.1], rel=0, abs=1e-14)


def test_a_release_at_an_end_enters_through_it(online):
    problem = {"left.type": "inflow", "left.value": 0, "mesh.end": "inf", "release.position": 0}
    result = online.run(problem | ZONE | NO_GRID | {"release.mass": 2}, "--tolerance", "1e-6")
    medium, x = Medium(1, 0.01, zones=[(0.5, 2, 0)]), result["x"][:, None, None]
    expected = invert(lambda p: 2 * p * medium.half_line(x, p), result["t"], 300)
    assert abs([result["u"].T, result["s"].T] - expected).max() <= 1e-6 * np.ptp(expected)
    assert result["mass_left"][-1] == pytest.approx(2, rel=1e-12, abs=0)


def test_a_small_release_is_found_beside_a_large_background(online):
    """It is reported a moment later, while it is narrow and as high as the background."""
    problem = UNSET | NO_GRID | LINE | MASS | {"release.mass": 1e-4, "equation.diffusion": 1e-3}
    problem |= {"initial.value": "x", "output.times": 0.120001, "output.positions": "0, 0.2, 1"}
    result = online.run(problem, "--tolerance", "1e-2")
    peak = 1e-4 / np.sqrt(4 * np.pi * 1e-9)
    assert result["u"][1] == pytest.approx([0, 0.2 + peak, 1], rel=0, abs=1e-2)


def test_what_flows_in_from_infinity_is_right(online):
    problem = UNSET | NO_GRID | LINE | {"equation.velocity": 40, "initial.value": "sin(x)"}
    result = online.run(problem | {"output.positions": "0, 0.5, 1"}, "--tolerance", "1e-7")
    t = result["t"][:, None]
    expected = np.sin(result["x"] - 40 * t) * np.exp(-0.01 * t)
    assert abs(result["u"] - expected).max() <= 2e-7 and result.attrs["solved_from"] < -20


def test_data_may_grow_without_bound_towards_infinity(online):
    problem = UNSET | NO_GRID | LINE | {"equation.diffusion": 2, "initial.value": "exp(x)"}
    result = online.run(problem | {"output.positions": "0, 0.5, 1"}, "--tolerance", "1e-7")
    expected = np.exp(result["x"] + 2 * result["t"][:, None])
    assert abs(result["u"] - expected).max() <= 1e-7 * np.ptp(expected[1:])


def test_a_rate_at_the_centre_is_reported_around_it(online):
    problem = UNSET | NO_GRID | {"mesh.geometry": "cylinder", "mesh.end": "inf"}
    result = online.run(problem | {"release.position": 0, "release.rate": 1})
    expected = exp1(result["x"] ** 2 / (0.04 * result["t"][1:, None])) / (0.04 * np.pi)
    assert abs(result["u"][1:] - expected).max() <= 1e-4 * np.ptp(expected) < np.inf


def test_a_steady_source_far_upstream_counts(online):
    """Its tail is too low to widen the profile's window."""
    problem = UNSET | STEADY | LINE | {"mesh.elements": None, "equation.velocity": 1}
    problem |= {"equation.source": "exp(-x^2) + 1e-4 * exp(-((x + 900) / 100)^2)"}
    result = online.run(problem | {"output.positions": "-10, 10"}, "--tolerance", "1e-6")
    assert result["u"][0] == pytest.approx(np.sqrt(np.pi) * np.array([0.01, 1.01]), rel=0, abs=2e-6)
    assert result.attrs["steady"] == 1 and "the steady state on" in result.stderr


@pytest.mark.parametrize("accuracy", [{}, {"mesh.elements": None}])
@pytest.mark.parametrize(
    "keys",
    [
        CLOSED | {"equation.source": 1, "equation.velocity": 0},
        CLOSED | {"equation.velocity": 0},
        {"equation.decay": -30},
        UNSET | LINE | {"equation.source": "exp(-x^2)", "mesh.elements": None},
    ],
)
def test_a_problem_without_one_steady_state_is_refused(online, keys, accuracy):
    message = online.fails(2, "run", STEADY | keys | accuracy)
    assert "time.end" in message and "steady state" in message


def test_a_mass_that_nothing_spreads_is_refused(online):
    message = online.fails(2, "run", MASS | {"equation.diffusion": 0, "left.type": "inflow"})
    assert "release.mass" in message and "no diffusion" in message
