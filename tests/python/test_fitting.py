"""svms.fit: the command's fit, from files and from pandas."""

import os
import re
import shutil
import signal
import threading
from pathlib import Path

import numpy as np
import pandas
import pytest
import svms
from columns import as_file, assert_same
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import erfc, erfcx

TIMES = np.linspace(3, 8, 8)
TRUTH = np.array([2, 0.5])
SAND = {
    "parameters": {"v": 2.2, "D": 0.4},
    "mesh": {"end": 50},
    "equation": {"velocity": "v", "diffusion": "D"},
    "initial": {"value": 0},
    "left": {"type": "value", "value": 1},
    "right": {"type": "outflow"},
    "time": {"end": 8, "unit": "h"},
    "fit": {"parameters": ["v", "D"], "starts": 1},
    "measured": {"value": "curve.csv", "position": 10},
}


def sample(seed=1, x=10, t=TIMES):
    """Ogata and Banks' front, with noise."""
    v, d = TRUTH
    behind, ahead = ((x + sign * v * t) / (2 * np.sqrt(d * t)) for sign in (-1, 1))
    front = (erfc(behind) + np.exp(-(behind**2)) * erfcx(ahead)) / 2
    return front + 0.01 * np.random.default_rng(seed).standard_normal(front.shape)


def test_a_fit_is_the_commands(online, tmp_path):
    sigma = np.linspace(1, 2, 8)
    pandas.DataFrame({"t": TIMES, "c": sample(), "sd": sigma}).to_csv("curve.csv", index=False)
    columns = {"value": "curve.csv[c]", "sigma": "sd", "position": 10}
    path = as_file(tmp_path / "sand.ini", SAND | {"measured": columns})
    theirs = svms.load(online.fit(path).path)
    assert_same(svms.fit(path), theirs)
    assert_same(svms.fit(path, output="fit.h5", save="fitted.ini"), theirs)
    assert_array_equal(svms.fit("fitted.ini").initial, theirs.estimate)
    arrays = svms.fit(path, {"measured.value": (TIMES, sample()), "measured.sigma": sigma})
    assert_array_equal(arrays.estimate, theirs.estimate)
    assert theirs.standard_error.dims == ("parameter",)


def test_series_with_dates_gaps_and_unnamed_axes():
    plain = svms.fit(SAND, {"measured.value": pandas.Series(sample(), TIMES)})
    dates = pandas.Timestamp("2024-06-14 22:00") + pandas.to_timedelta([*TIMES, 4], "h")
    logged = pandas.Series([*sample(), np.nan], dates)
    dated = svms.fit(SAND, {"measured.value": logged, "time.origin": "2024-06-14 22:00"})
    assert_allclose(dated.estimate, plain.estimate, rtol=1e-6)
    assert dated.gaps == 1
    x = np.linspace(1, 15, 40)
    core = svms.fit(SAND | {"measured": {"value": (x, sample(x=x, t=4)), "time": 4}})
    assert all(abs(core.estimate - TRUTH) < 3 * core.standard_error)


def test_limits_cover_the_truth():
    """Of 300 limits, 285 should; the spread of that count is 3.8."""
    covered = np.zeros(2)
    for seed in range(300):
        fit = svms.fit(SAND, {"measured.value": (TIMES, sample(seed))})
        covered += (fit.low.values < TRUTH) & (fit.high.values > TRUTH)
    assert all(abs(covered - 285) < 10), covered


def test_warnings_and_errors():
    problem = SAND | {"measured": {"value": (TIMES, sample()), "position": 10}}
    unused = {"parameters": SAND["parameters"] | {"q": 1}}
    with pytest.warns(svms.SvmsWarning, match="cannot determine q"):
        fit = svms.fit(problem | unused, {"fit.parameters": "v, D, q"})
    assert fit.standard_error.sel(parameter="q") == np.inf
    for overrides, words in [
        ({"measured.sigma": [1, 2]}, "as many values"),
        ({"measured.value": sample()}, "needs its axis"),
        ({"measured.value": np.sin}, "cannot be a function"),
        ({"measured.value": (TIMES[:1], [0.5])}, "2 parameters cannot be found from 1"),
    ]:
        with pytest.raises(svms.InputError, match=words):
            svms.fit(problem, overrides)


def test_ctrl_c_keeps_the_best_point():
    threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt) as interrupt:
        svms.fit(SAND, {"measured.value": (TIMES, sample()), "fit.starts": 10000})
    best = interrupt.value.result
    assert best.stop == "interrupted" and best.rmse < 0.02
    assert len(svms.plot(best).axes) == 2


def test_ten_lines_fit_a_storage_zone_from_a_loggers_file(tmp_path):
    root = Path(__file__).parents[2]
    (program,) = re.findall(r"```python\n(.*?)```", (root / "docs/fitting.md").read_text(), re.S)
    assert program.count("\n") == 10
    shutil.copy(root / "examples/stream-fit.csv", tmp_path)
    exec(program, names := {})
    fit = names["fit"]
    assert all(abs(fit.estimate - [0.05, 0.3, 0.15, 0.1, 0.002]) < 3 * fit.standard_error)
    assert all(fit.standard_error < 0.02 * fit.estimate) and fit.gaps == 3
    assert (tmp_path / "stream.png").read_bytes().startswith(b"\x89PNG")
