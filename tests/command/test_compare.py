"""svms-online compare, against published errors and norms recomputed from saved solutions."""

import csv

import numpy as np
import pytest
import xarray

METHODS = ["feasible", "memory", "spectral", "galerkin", "optimal", "codina", "hauke", "franca"]
METHODS += ["legendre"]
BOX = {
    "equation.velocity": 300,
    "equation.diffusion": 1,
    "initial.value": "abs(x - 0.45) <= 0.2500001",
    "left.value": 0,
    "right.type": "value",
    "right.value": 0,
    "time.step": 0.01,
    "time.end": 0.1,
}
WAVE = "exp(-0.4 * t) * sin(2 * (x - t))"
SMOOTH = {
    "mesh.elements": 20,
    "equation.diffusion": 0.1,
    "initial.value": WAVE,
    "left.value": WAVE,
    "right.type": "value",
    "right.value": WAVE,
}


def column(result, name):
    return dict(zip(result["method_name"], result[name], strict=True))


def test_the_papers_reference_gives_its_first_table(online):
    errors = column(online.compare(BOX, "--reference", "paper"), "linf_l2")
    published = {"galerkin": 1.1784e-2, "feasible": 8.7889e-6, "optimal": 1.3805e-3}
    assert {name: errors[name] for name in published} == pytest.approx(published, rel=1e-3, abs=0)


def test_the_default_reference_shows_what_the_papers_hides(online):
    result = online.compare(BOX | {"initial.subgrid": "zero", "method.coefficients": "exact"})
    assert result.attrs["reference"] == "same-step"
    assert column(result, "linf_l2")["feasible"] == pytest.approx(9e-9, rel=0.1, abs=0)
    assert result.attrs["reference_uncertainty"] < 1e-10
    assert "half as fine" in result.stderr and "the steps add an error" in result.stderr


def test_figures_follow_their_definitions_on_an_uneven_mesh(online):
    x = np.linspace(0, 1, 12) ** 2
    online.write("mesh.csv", "x\n" + "".join(f"{node}\n" for node in x))
    mesh = {"mesh.nodes": "mesh.csv", "mesh.end": None, "mesh.elements": None}
    exact = "0.1 + 0.8 * (x < t)"
    result = online.compare(mesh | {"compare.exact": exact, "time.end": 0.47, "output.every": 1})
    assert list(result["method_name"]) == METHODS and result.attrs["reference"] == "exact"
    t, h, u, reference = result["t"], np.diff(x), result["u"], result["reference"]
    np.testing.assert_allclose(reference[1:], 0.1 + 0.8 * (x < t[1:, None]), rtol=1e-12)
    error = (u - reference)[:, 1:]
    weights = np.r_[h[0], (h[1:] + h[:-1]) / 2, h[-1]]
    np.testing.assert_allclose(
        result["linf_l2"], np.sqrt(error**2 @ weights).max(axis=1), rtol=1e-12
    )
    np.testing.assert_allclose(
        result["l2_h1"], np.sqrt(np.diff(error) ** 2 @ (1 / h) @ np.diff(t)), rtol=1e-12
    )
    np.testing.assert_allclose(result["overshoot"], u.max(axis=(1, 2)) - 0.9, rtol=1e-12)
    np.testing.assert_allclose(result["undershoot"], 0 - u.min(axis=(1, 2)), rtol=1e-12)
    assert all(result["seconds"] > 0)


def test_a_converged_reference_is_the_true_solution(online):
    problem = SMOOTH | {"method.name": "memory", "time.order": 2}
    result = online.compare(problem, "--methods", "galerkin,memory")
    assert result.attrs["reference"] == "converged"
    assert column(result, "order") == {"memory": 2, "galerkin": 1}
    t, x = result["t"][:, None], result["x"]
    miss = abs(result["reference"] - np.exp(-0.4 * t) * np.sin(2 * (x - t))).max()
    assert miss < 1e-9 and result.attrs["reference_uncertainty"] < 1e-8


def test_the_error_of_the_steps_is_estimated(online):
    note = online.compare(SMOOTH, "--methods", "memory").stderr
    true = online.compare(SMOOTH | {"compare.exact": WAVE}, "--methods", "memory")["linf_l2"][0]
    assert float(note.split("about ")[1].split()[0]) == pytest.approx(true, rel=0.05, abs=0)


def test_saved_solutions_are_those_of_single_runs(online):
    result = online.compare({}, "--reference", "paper")
    with xarray.open_dataset(result.path) as data:
        saved = {name: data.u.sel(method_name=name).values for name in ("feasible", "hauke")}
    for method, u in saved.items():
        np.testing.assert_allclose(u, online.run({"method.name": method})["u"], atol=1e-13, rtol=0)


def test_a_method_that_refuses_gets_a_row_that_says_why(online):
    result = online.compare({"equation.velocity": "1 + t"}, "--reference", "paper")
    refused = METHODS.index("spectral")
    assert list(np.flatnonzero(result["status"])) == [refused]
    assert np.isnan(result["u"][refused]).all() and np.isnan(result["linf_l2"][refused])
    assert np.isfinite(np.delete(result["u"], refused, axis=0)).all()
    assert "memory" in result["message"][refused]
    assert result["message"][refused] in result.stdout.splitlines()[1 + refused]


def test_the_table_as_csv_has_all_digits(online):
    result = online.compare({"equation.velocity": "1 + t"}, "--reference", "paper", "--csv")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["message"] for row in rows] == list(result["message"])
    np.testing.assert_array_equal([float(row["l2_h1"] or "nan") for row in rows], result["l2_h1"])


def test_a_bad_problem_is_an_error_and_not_eight_rows(online):
    problem = {"equation.diffusion": "0.32 - t", "compare.exact": 0}
    assert "equation.diffusion" in online.fails(2, "compare", problem, "-o", "result.h5")
    assert online.files() == {"problem.ini"}
