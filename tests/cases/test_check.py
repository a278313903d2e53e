"""Runs on the user's own mesh and step keep their results, and state their true error."""

import exact
import numpy as np
import pytest

FRONT = {"equation.diffusion": 2e-3, "output.probes": 0.2}
ACCURATE = FRONT | {"method.name": "memory", "time.order": 4, "mesh.elements": 400}
RIVER = {
    "mesh.end": 1000,
    "mesh.elements": 100,
    "equation.diffusion": 5,
    "left.type": "inflow",
    "left.value": 0,
    "time.step": 20,
    "time.end": 300,
}
# Each puts a mass of 1 into a river, in a way that a mesh or a step can miss.
HIDDEN = {
    "slug": RIVER | {"initial.value": "abs(x - 147.2) < 0.25 ? 2 : 0"},
    "injection": RIVER | {"left.value": "exp(-(t - 31)^2) / sqrt(pi)"},
    "outfall": RIVER | {"equation.source": "exp(-((x - 147.2) / 0.01)^2) / 0.01 / sqrt(pi) / 300"},
}


def true_error(result):
    profiles = exact.front(result["x"], result["t"][1:, None], 1, 2e-3)
    probes = exact.front(0.2, result["probe_t"][1:, None], 1, 2e-3)
    return max(abs(result["u"][1:] - profiles).max(), abs(result["probe_u"][1:] - probes).max())


def warnings(result):
    return [line for line in result.stderr.splitlines() if "warning" in line]


@pytest.mark.parametrize(
    ("problem", "warns"),
    [
        (FRONT, True),
        (FRONT | {"method.name": "memory", "time.step": 1e-4}, True),
        (ACCURATE | {"time.step": 0.005}, False),
        (ACCURATE | {"time.step": 0.001, "mesh.elements": 2000}, False),
        (FRONT | {"method.name": "legendre", "time.order": 6, "time.step": 0.005}, False),
    ],
)
def test_the_stated_error_is_the_true_one(online, problem, warns):
    checked, unchecked = online.run(problem), online.run(problem, "--check", "never")
    assert checked.attrs["error_estimate"] == pytest.approx(true_error(checked), rel=0.35, abs=0)
    assert checked.attrs["error_range"] == pytest.approx(1, rel=0, abs=0.01)
    assert "estimated error is about" in checked.stderr
    assert any("the error is about" in line for line in warnings(checked)) == warns
    assert np.array_equal(checked["u"], unchecked["u"])
    assert np.isnan(unchecked.attrs["error_estimate"]) and "error is" not in unchecked.stderr


def test_every_warning_gives_the_same_remedy(online):
    lines = warnings(online.run({"time.step": 0.001}))
    assert len(lines) == 3 and len({line.split(". Use ")[1] for line in lines}) == 1
    assert "--tolerance" in lines[0]


@pytest.mark.parametrize("name", HIDDEN)
def test_what_the_mesh_misses_is_warned_of_and_found_with_a_degree(online, name):
    assert "--tolerance" in warnings(online.run(HIDDEN[name]))[-1]
    for words in (["--tolerance", "1e-4"], ["--set", "method.name=legendre"]):
        result = online.run(HIDDEN[name], *words)
        mass = result["mass_stored"][-1] - result["mass_right"][-1]  # with what has left
        assert mass == pytest.approx(1, rel=0, abs=1e-8)


def test_a_jump_without_diffusion_is_warned_of(online):
    pipe = {"mesh.end": 2000, "mesh.elements": 2000, "equation.diffusion": 0, "time.end": 1500}
    for method in ({"time.order": 4, "method.name": "memory"}, {}):
        result = online.run(pipe | method | {"left.value": "t < 80", "time.step": 0.75})
        assert "--tolerance" in warnings(result)[-1] and "error" in warnings(result)[-1]


def test_a_check_that_would_cost_too_much_says_that_the_error_is_unknown(online):
    wave = "sin(700 * (x - t)) * exp(-0.49 * t)"
    problem = {"equation.diffusion": 1e-6, "initial.value": wave, "left.value": wave}
    problem |= {"right.type": "value", "right.value": wave, "time.end": 1, "time.step": 2e-4}
    problem |= {"mesh.elements": 4000, "method.name": "memory", "time.order": 4}
    result = online.run(problem)
    assert "error is unknown" in result.stderr and np.isnan(result.attrs["error_estimate"])
    assert not warnings(result)
    result = online.run(problem, "--check", "always")
    x, t = result["x"], result["t"][:, None]
    error = abs(result["u"] - np.sin(700 * (x - t)) * np.exp(-0.49 * t)).max()
    assert result.attrs["error_estimate"] == pytest.approx(error, rel=0.35, abs=0)


def test_the_work_of_a_check_counts_the_detail_of_a_source(online):
    """The source is too faint to need elements, but every stage must integrate its waves."""
    problem = {"equation.source": "1e-9 * sin(10000 * x) * sin(t)"}
    assert "error is unknown" in online.run(problem).stderr
    assert online.run(problem, "--check", "always").attrs["error_estimate"] == pytest.approx(
        online.run({}).attrs["error_estimate"], rel=0.1, abs=0
    )


def test_a_sweep_checks_a_sample_of_its_members(online):
    rows = [{"left.value": 1 + k} for k in range(100)]
    single = online.run(FRONT).attrs["error_estimate"]
    for words, least, most in (([], 2, 32), (["--check", "always"], 100, 100)):
        sweep = online.sweep(FRONT, rows, *words)
        checked = np.flatnonzero(~np.isnan(sweep["error_estimate"]))
        assert least <= len(checked) <= most and {0, 99} <= set(checked)
        assert sweep["error_estimate"][checked] == pytest.approx(
            single * (1 + checked), rel=0.02, abs=0
        )
        assert list(np.flatnonzero(sweep["warnings"] & 16)) == list(checked)
        assert sweep.stderr.count("the error is about") == 1
    assert np.isnan(online.sweep(FRONT, rows, "--check", "never")["error_estimate"]).all()


def test_compare_shows_the_error_that_its_reference_shares(online):
    result = online.compare({"equation.diffusion": 2e-3}, "--methods", "memory,galerkin")
    expected = exact.front(result["x"], result["t"][1:, None], 1, 2e-3)
    errors = abs(result["u"][:, 1:] - expected).max(axis=(1, 2))
    assert result["error"] == pytest.approx(errors, rel=0.02, abs=0)
    assert result["error"][0] > 100 * result["linf_l2"][0] and "error" in result.stdout


def test_output_times_do_not_change_a_solve_with_a_degree(online):
    problem = FRONT | {"method.name": "legendre", "time.order": 6, "time.step": 0.01}
    plain, timed = online.run(problem), online.run(problem | {"output.times": "1e-5, 0.1234"})
    assert np.array_equal(plain["u"][-1], timed["u"][-1])
    assert abs(timed["u"][2] - exact.front(timed["x"], 0.1234, 1, 2e-3)).max() < 1e-5


def test_positions_and_probe_times_serve_the_tables_methods_too(online):
    outputs = {"output.positions": "0.301, 0.4", "output.probe_times": "0.2031, 0.25"}
    result = online.run(ACCURATE | outputs | {"time.step": 0.002})
    assert result["u"].shape[1] == 2 and list(result["probe_t"]) == [0.2031, 0.25]
    assert true_error(result) < 1e-4
