"""svms-online fit on synthetic data, against least squares on closed forms."""

import csv
import signal
import time

import numpy as np
import pytest
from exact import front, inflow_front
from laplace import Medium, invert
from numpy.testing import assert_allclose, assert_array_equal

TIMES = np.linspace(1, 9, 30)
STUDENT = {2: 4.302653, 28: 2.048407, 298: 1.967957}
COLUMN = {
    "parameters.v": 1,
    "parameters.D": 1,
    "mesh.end": 50,
    "mesh.elements": None,
    "equation.velocity": "v",
    "equation.diffusion": "D",
    "time.step": None,
    "time.end": 9,
    "fit.parameters": "v, D",
    "measured.value": "curve.csv",
    "measured.position": 10,
}
NEAR = {"parameters.v": 2.2, "parameters.D": 0.4, "fit.starts": 1}


def noise(size, count=30, seed=1):
    return size * np.random.default_rng(seed).standard_normal(count)


def save(online, name="curve.csv", **columns):
    rows = [
        ",".join(repr(float(cell)) for cell in row) for row in zip(*columns.values(), strict=True)
    ]
    online.write(name, "\n".join([",".join(columns), *rows, ""]))


@pytest.fixture
def values(online):
    measured = front(10, TIMES, 2, 0.5) + noise(0.01)
    save(online, t=TIMES, c=measured)
    return measured


def least_squares(model, measured, start, sigma=1):
    """Gauss-Newton from near the optimum: the estimates, their covariance, the sum of squares."""
    p = np.array(start, float)
    for _ in range(30):
        steps = np.diag(1e-5 * p)
        slopes = [(model(*(p + h)) - model(*(p - h))) / (2 * h.sum()) / sigma for h in steps]
        residuals = (measured - model(*p)) / sigma
        p += np.linalg.lstsq(np.transpose(slopes), residuals, rcond=None)[0]
    ssr = residuals @ residuals
    return p, ssr / (len(measured) - len(p)) * np.linalg.inv(np.inner(slopes, slopes)), ssr


def assert_optimum(fit, *reference, **options):
    estimates, covariance, ssr = least_squares(*reference, **options)
    errors = np.sqrt(np.diag(covariance))
    assert np.abs((fit["estimate"] - estimates) / errors).max() < 0.05
    assert_allclose(fit["standard_error"], errors, rtol=0.01)
    assert_allclose(fit["correlation"], covariance / np.outer(errors, errors), rtol=0, atol=0.01)
    assert_allclose(fit.attrs["ssr"], ssr, rtol=0.01)
    assert fit.attrs["stop"] == "converged"


def breakthrough(v, d):
    return front(10, TIMES, v, d)


def test_a_curve_gives_the_optimum_and_its_report(online, values):
    fit = online.fit(COLUMN)
    assert_optimum(fit, breakthrough, values, [2, 0.5])
    assert list(fit["parameter"]) == ["v", "D"]
    assert_allclose(fit["fitted"], breakthrough(*fit["estimate"]), rtol=0, atol=1e-4)
    assert_allclose(
        fit["line"][0], front(10, fit["line_t"][0], *fit["estimate"]), rtol=0, atol=1e-4
    )
    assert_array_equal(fit["residual"], values - fit["fitted"])
    ssr = fit["residual"] @ fit["residual"]
    assert_allclose([fit.attrs["rmse"], *fit["curve_rmse"]], np.sqrt(ssr / 30), rtol=1e-12)
    assert_allclose(fit.attrs["aic"], 30 * np.log(ssr / 30) + 4, rtol=1e-12)
    assert fit.attrs["starts_agreed"] >= 4 and not fit.attrs["warnings"]
    for words in ("standard error", "95% low", "correlation", "RMSE", "AIC", "converged", "agreed"):
        assert words in fit.stdout


@pytest.mark.parametrize("freedom", STUDENT)
def test_csv_has_students_limits(online, freedom):
    times = np.linspace(3.5, 7, freedom + 2)
    save(online, t=times, c=front(10, times, 2, 0.5) + noise(0.01, len(times)))
    header, *rows = csv.reader(online("fit", COLUMN | NEAR, "--csv").stdout.splitlines())
    assert header == ["name", "estimate", "standard_error", "low", "high"]
    assert [row[0] for row in rows] == ["v", "D"]
    estimate, error, low, high = np.array([row[1:] for row in rows], float).T
    assert_allclose([(estimate - low) / error, (high - estimate) / error], STUDENT[freedom], 1e-6)


def test_weights_curves_profiles_scale_and_offset(online):
    x, sigma = np.linspace(1, 15, 20), np.r_[np.linspace(0.02, 0.2, 30), np.full(20, 0.01)]

    def model(v, d, gain, base):
        return np.r_[gain * breakthrough(v, d) + base, front(x, 4, v, d)]

    measured = model(2, 0.5, 7, -3) + sigma * noise(1, 50)
    save(online, t=TIMES, c=measured[:30], sd=sigma[:30])
    save(online, "core.csv", depth=x, c=measured[30:])
    settings = {
        "parameters.gain": 1,
        "parameters.base": 0,
        "fit.parameters": "v D gain base",
        "measured.value": "curve.csv[c]",
        "measured.sigma": "sd",
        "measured.scale": "gain",
        "measured.offset": "base",
        "measured core.value": "core.csv",
        "measured core.time": 4,
        "measured core.sigma": 0.01,
    }
    fit = online.fit(COLUMN | settings)
    assert_optimum(fit, model, measured, [2, 0.5, 7, -3], sigma=sigma)
    assert (list(fit["curve"]), list(fit["curve_axis"])) == (["measured", "core"], ["t", "x"])


def test_a_file_with_both_axes_gaps_and_late_points(online):
    x, t = np.repeat([6, 12], 30), np.tile(TIMES, 2)
    measured = inflow_front(x, t, 2, 0.5, 1) + noise(0.01, 60)
    save(online, x=[*x, 6, 6, 6], t=[*t, 2, 3, 20], c=[*measured, np.nan, -9999, 1])
    fit = online.fit(COLUMN | {"measured.position": None, "left.type": "inflow"})
    assert_optimum(fit, lambda v, d: inflow_front(x, t, v, d, 1), measured, [2, 0.5])
    assert list(fit["curve"]) == ["measured at x = 6", "measured at x = 12"]
    assert "2 gaps left out" in fit.stderr and "1 point outside the run" in fit.stderr


def test_the_time_of_a_jump_and_a_position(online):
    def model(d, until, where):
        return front(where, TIMES, 3, d) - front(where, TIMES - until, 3, d)

    measured = model(0.5, 2.3, 10) + noise(0.005)
    save(online, t=TIMES, c=measured)
    settings = {
        "parameters.v": 3,
        "parameters.until": 1,
        "parameters.where": 7,
        "left.value": "t < until",
        "measured.position": "where",
        "fit.parameters": "D, until, where",
    }
    fit = online.fit(COLUMN | settings)
    assert_optimum(fit, model, measured, [0.5, 2.3, 10])
    assert_array_equal(fit["x"], fit["estimate"][2])


def test_two_regions_from_far_by_flux_and_zone(online):
    times = np.linspace(0.5, 6, 36)

    def model(d, mobile, exchange):
        soil = Medium(1, d, mobile, zones=[(1 - mobile, exchange, 0)])
        flux = invert(lambda p: soil.half_line(1, p, flux=True), times)[0]
        return np.r_[flux, invert(lambda p: soil.half_line(1, p), times)[1]]

    measured = model(0.014, 0.82, 0.87) + noise(0.01, 72)
    save(online, t=times, flux=measured[:36], zone=measured[36:])
    settings = {
        "parameters.D": 0.07,
        "parameters.beta": 0.1,
        "parameters.alpha": 2.5,
        "mesh.end": "inf",
        "equation.velocity": 1,
        "equation.capacity": "beta",
        "storage.capacity": "1 - beta",
        "storage.exchange": "alpha",
        "left.type": "inflow",
        "right.type": None,
        "fit.parameters": "D, beta, alpha",
        "measured.value": "curve.csv[flux]",
        "measured.position": 1,
        "measured.concentration": "flux",
        "measured zone.value": "curve.csv[zone]",
        "measured zone.position": 1,
        "measured zone.component": "s",
    }
    assert_optimum(online.fit(COLUMN | settings), model, measured, [0.014, 0.82, 0.87])


def test_a_daughter_in_a_steady_profile(online):
    x = np.linspace(0.5, 30, 30)

    def model(parent, daughter):
        one, two = (np.exp((1 - np.sqrt(1 + 4 * k)) / 2 * x) for k in (parent, daughter))
        return parent / (daughter - parent) * (one - two)

    measured = model(0.3, 0.1) + noise(0.01)
    save(online, x=x, c=measured)
    settings = {
        "parameters.k1": 1,
        "parameters.k2": 0.02,
        "mesh.end": "inf",
        "equation.name": "NH4",
        "equation.decay": "k1",
        "species NO2.parent": "NH4",
        "species NO2.decay": "k2",
        "initial.value": None,
        "right.type": None,
        "time.end": "steady",
        "fit.parameters": "k1, k2",
        "measured.position": None,
        "measured.component": "NO2",
    }
    assert_optimum(online.fit(COLUMN | settings), model, measured, [0.3, 0.1])


def test_precise_data_tighten_the_tolerance(online):
    measured = breakthrough(2, 0.5) + noise(1e-6)
    save(online, t=TIMES, c=measured)
    fit = online.fit(COLUMN | NEAR, "--tolerance", "1e-2")
    assert_optimum(fit, breakthrough, measured, [2, 0.5])
    assert fit.attrs["tolerance"] < 1e-2 and fit.attrs["error_estimate"] < 1e-6
    assert all(fit["solver_shift"] < fit["standard_error"] / 20)


def test_exact_data_and_a_start_of_zero(online):
    save(online, t=TIMES * 1e6, c=front(10, TIMES, 2, 0.5, decay=0.1))
    settings = {"parameters.v": 1e-6, "parameters.D": 1e-6, "parameters.k": 0, "time.end": 9e6}
    fit = online.fit(COLUMN | settings | {"equation.decay": "k", "fit.parameters": "v, D, k"})
    assert_allclose(fit["estimate"], [2e-6, 5e-7, 1e-7], rtol=1e-6)
    assert not fit.attrs["warnings"]


def test_far_starts_and_threads(online, values):
    for v, d in [(0.2, 0.05), (20, 0.05), (0.2, 5), (20, 5)]:
        problem = COLUMN | {"parameters.v": v, "parameters.D": d}
        fit = online.fit(problem, env={"OMP_NUM_THREADS": "3"})
        assert_optimum(fit, breakthrough, values, [2, 0.5])
    alone = online.fit(problem, env={"OMP_NUM_THREADS": "1"})
    assert alone.stdout == fit.stdout
    for name, array in fit.items():
        assert_array_equal(alone[name], array)


def test_a_bound_holds(online, values):
    fit = online.fit(COLUMN | {"bounds.D": "0.8, inf", "bounds.v": "0.1, 10"})
    (v,), covariance, _ = least_squares(lambda v: breakthrough(v, 0.8), values, [2])
    assert fit["estimate"][1] == 0.8 and abs(fit["estimate"][0] - v) < covariance**0.5 / 20
    assert list(fit["at_bound"]) == [0, -1] and fit.attrs["stop"] == "converged"
    assert "at its lower bound" in fit.stdout and "D is held" in fit.stderr


def test_invalid_trial_points_do_not_end_the_fit(online, values):
    shifted = {"equation.diffusion": "D - 10", "parameters.D": 15, "fit.starts": 1}
    fit = online.fit(COLUMN | shifted)
    assert_optimum(fit, lambda v, d: breakthrough(v, d - 10), values, [2, 10.5])
    for formula in ("1 + sqrt(D - 0.3)", "1 + sqrt(D - 0.3 + 1e-9 * x)"):  # the reader, the solver
        fit = online.fit(COLUMN | {"equation.diffusion": formula, "fit.starts": 1})
        assert_allclose(fit["estimate"][1], 0.3, rtol=1e-3)
        assert "no valid problem" in fit.stderr


@pytest.mark.parametrize(
    "settings, undetermined",
    [
        ({"equation.capacity": "q"}, [True, True, True]),
        ({}, [False, False, True]),
        ({"equation.decay": "1 / q^2", "measured.scale": 0.98}, [False, False, True]),
        ({"measured.offset": "q", "parameters.q": 0.1}, [False, False, False]),
    ],
    ids=["only ratios count", "unused", "runs to infinity", "merely near zero"],
)
def test_what_the_data_cannot_determine(online, values, settings, undetermined):
    problem = COLUMN | {"parameters.q": 2, "fit.parameters": "v, D, q"} | settings
    fit = online.fit(problem, "--csv")
    assert [row.split(",")[2] == "inf" for row in fit.stdout.splitlines()[1:]] == undetermined
    assert ("cannot determine q" in fit.stderr) == undetermined[2]
    assert fit.attrs["stop"] == "converged"


def test_warnings_of_a_wrong_model_and_of_no_convergence(online, values):
    assert "too narrow" in online.fit(COLUMN | NEAR | {"equation.decay": 0.03}).stderr
    fit = online.fit(COLUMN | {"fit.starts": 1, "fit.iterations": 1})
    assert fit.attrs["stop"] == "iteration limit" and "did not converge" in fit.stderr


def test_a_missed_tolerance_has_status_3(online, values):
    done = online("fit", COLUMN | NEAR, "--tolerance", "1e-16", "-o", "fit.h5", status=3)
    assert "cannot be met" in done.stderr
    assert_optimum(online.read("fit.h5"), breakthrough, values, [2, 0.5])


def test_the_saved_problem_runs_from_another_folder(online, values):
    online.write("inlet.csv", "t,value\n0,1\n9,1\n")
    (online.folder / "a" / "b").mkdir(parents=True)
    probed = {"left.value": "inlet.csv", "output.probes": 10, "output.probe_times": "curve.csv[t]"}
    gridded = {"mesh.elements": 10, "time.step": 1}
    fit = online.fit(COLUMN | NEAR | probed | gridded, "--save", "a/b/fitted.ini")
    online.folder /= "a"
    assert_allclose(online.run("b/fitted.ini")["probe_u"][:, 0], fit["fitted"], rtol=0, atol=2e-4)
    again = online.fit("b/fitted.ini")
    assert_array_equal(again["initial"], fit["estimate"])
    assert_allclose(again["estimate"], fit["estimate"], rtol=1e-3)


def test_an_interruption_keeps_the_best_point(online, values):
    endless = COLUMN | {"fit.starts": 10000}
    with online.start("fit", endless, "-o", "fit.h5", "--save", "best.ini") as process:
        while process.poll() is None and cpu_ticks(process.pid) < 30:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        stdout, stderr = process.communicate(timeout=60)
    assert process.returncode == -signal.SIGINT and "to go on, fit best.ini" in stderr
    fit = online.read("fit.h5")
    assert fit.attrs["stop"] == "interrupted" and "interrupted" in stdout
    assert np.isnan(fit["standard_error"]).all()
    assert_allclose(fit["fitted"], breakthrough(*fit["estimate"]), rtol=0, atol=0.02)
    resumed = online.fit("best.ini", "--set", "fit.starts=1")
    assert_array_equal(resumed["initial"], fit["estimate"])


def cpu_ticks(pid):
    with open(f"/proc/{pid}/stat") as file:
        return int(file.read().rpartition(")")[2].split()[11])


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"fit.parameters": None}, "fit.parameters is missing"),
        ({"fit.parameters": "v, DD"}, "does not define 'DD'"),
        ({"fit.parameters": "v, V"}, "named twice"),
        ({"measured.value": None, "measured.position": None}, "nothing to fit to"),
        ({"measured.value": "lost.csv"}, "lost.csv"),
        ({"measured.position": None}, "measured.position is missing"),
        ({"measured.position": 60}, "outside the mesh"),
        ({"measured.time": 3}, "not both"),
        ({"measured.sigma": 0}, "must be positive"),
        ({"measured.component": "s"}, "no species or zone is called 's'"),
        ({"bounds.v": "2, 3"}, "outside these bounds"),
        ({"bounds.v": "3"}, "the least value and a greater one"),
        ({"bounds.w": "0, 1"}, "does not define 'w'"),
        ({"time.end": 0.5}, "outside the run"),
    ],
)
def test_bad_input(online, values, settings, words):
    assert words in online.fails(2, "fit", COLUMN | settings)


def test_outputs_spare_the_inputs(online, values):
    for name in ("curve.csv", "problem.ini"):
        assert "would overwrite" in online.fails(2, "fit", COLUMN, "--save", name)
    assert "both go to" in online.fails(2, "fit", COLUMN, "--save", "a.h5", "-o", "a.h5")
    assert "lost" in online.fails(1, "fit", COLUMN, "-o", "lost/a.h5")
    assert online.files() == {"curve.csv", "problem.ini"}
