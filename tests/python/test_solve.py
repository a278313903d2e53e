"""svms.solve: the command's results and messages, and good manners in a host."""

import gc
import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest
import svms
import xarray
from columns import ACCURATE, COLUMN, as_file, assert_same, interrupted, recorded
from scipy.special import erfc, erfcx
from svms import _progress

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.ini"))
ENDLESS = {"mesh.elements": 20000, "time.end": 1e6, "time.step": 1e-3, "output.probes": []}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_equals_the_commands_file(online, example):
    theirs = online.run(example)
    ours, heard = recorded(svms.solve, example)
    with xarray.open_dataset(theirs.path) as file:
        assert_same(ours, file)
    assert_same(ours, svms.load(theirs.path))
    said = [line.split("warning: ")[1] for line in theirs.stderr.split("\n") if "warning: " in line]
    assert [message for _, message in heard] == said


def test_a_dict_meets_its_tolerance_on_the_front_of_ogata_and_banks():
    result = svms.solve(COLUMN, ACCURATE | {"mesh": {"end": 3}, "parameters.v": np.float64(2)})
    x, t = result.x.values, 0.5
    ahead, behind = ((x + sign * 2 * t) / np.sqrt(4 * 0.02 * t) for sign in (-1, 1))
    exact = (erfc(ahead) + np.exp(-(ahead**2)) * erfcx(behind)) / 2
    assert np.abs(result.u.sel(t=t) - exact).max() < 1e-6
    assert result.attrs["error_estimate"] < 1e-6


def test_a_dict_a_file_and_an_output_agree(tmp_path):
    result = svms.solve(COLUMN)
    assert_same(result, svms.solve(as_file(tmp_path / "column.ini")))
    assert_same(result, svms.solve(COLUMN, output="result.h5"))
    with pytest.raises(svms.InputError, match="would overwrite the input"):
        svms.solve("column.ini", output="column.ini")


def test_numbers_are_not_copied_and_outlive_their_dataset():
    u = svms.solve(COLUMN).u.values
    kept = u.copy()
    gc.collect()
    svms.solve(COLUMN, {"left.value": 7})
    assert not u.flags.owndata and u.flags.writeable and np.array_equal(u, kept)


def test_an_error_has_the_commands_message(online, tmp_path):
    path = as_file(tmp_path / "column.ini")
    with pytest.raises(svms.InputError) as error:
        svms.solve(path, {"equation.velocty": 1})
    assert (
        online.fails(2, "run", path, "--set", "equation.velocty=1")
        == f"svms-online: {error.value}\n"
    )
    assert pickle.loads(pickle.dumps(error.value)).args == error.value.args


@pytest.mark.parametrize(
    "change, options, kind, cause",
    [
        (
            {"equation": {"velocity": 1, "diffusion": -1}},
            {},
            svms.InputError,
            "^equation.diffusion",
        ),
        ({"v": 2}, {}, svms.InputError, "'v' needs its section"),
        ({"initial": {"value": "1\n[left]"}}, {}, svms.InputError, "must be one line"),
        ({"initial": {"value": object()}}, {}, svms.InputError, "cannot be a object"),
        ({}, {"output": "absent/result.h5"}, svms.Error, "absent/result.h5"),
        ({"method": {"name": "feasible"}}, {"tables": "absent.h5"}, svms.Error, "absent.h5"),
    ],
)
def test_refusals(change, options, kind, cause):
    with pytest.raises(svms.Error, match=cause) as error:
        svms.solve(COLUMN | change, **options)
    assert type(error.value) is kind


def test_a_result_larger_than_memory_is_refused():
    huge = {"mesh.elements": 10**6, "time.end": 10**6, "output.every": 1, "output.probes": []}
    with pytest.raises(svms.Error, match="does not fit in memory.*write it to a file"):
        svms.solve(COLUMN, huge)


def test_a_missed_tolerance_is_a_warning_of_its_own_from_the_callers_line():
    with pytest.warns(svms.ToleranceWarning) as heard:
        result = svms.solve(COLUMN, {"accuracy.tolerance": 1e-16, "left.value": "t^4"})
    assert heard[0].filename == __file__ and np.isfinite(result.u).all()


def test_ctrl_c_stops_the_work_and_leaves_no_file(tmp_path):
    gc.collect()
    descriptors = set(os.listdir("/proc/self/fd"))
    with interrupted():
        svms.solve(COLUMN, ENDLESS, output="result.h5")
    assert not list(tmp_path.iterdir()) and set(os.listdir("/proc/self/fd")) == descriptors


def test_long_work_shows_a_bar_only_if_it_is_wanted(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "DELAY", 0)
    show, units = _progress.Progress.show, []
    monkeypatch.setattr(_progress.Progress, "show", lambda *a: (show(*a), units.append(a[1])))
    for wanted in (None, True):
        units.clear()
        with interrupted(lambda: any(units)):
            svms.solve(COLUMN, ENDLESS, progress=wanted)
        assert ("/1000000000" in capsys.readouterr().err) == bool(wanted)


def test_a_full_disk_is_an_error_and_the_interpreter_ends_well():
    program = f"""if True:
        import resource, svms
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
        try:
            svms.solve({COLUMN}, output="result.h5")
        except svms.Error as error:
            print(error)"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and "File too large" in done.stdout


def last_profile(v, output=None):
    overrides = {"parameters.v": v, "method.name": "feasible"}
    return np.array(svms.solve(COLUMN, overrides, output=output).u[-1])


def test_threads_and_h5py_work_side_by_side():
    def with_h5py(v):
        with h5py.File(f"own-{v}.h5", "w") as file:
            file["u"] = last_profile(v, f"result-{v}.h5")
            return file["u"][()]

    speeds = np.linspace(0.5, 2, 12)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(with_h5py, speeds)), list(map(last_profile, speeds)))


def test_a_forked_child_solves_too():
    expected = last_profile(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply(last_profile, (2,)), expected)


def test_a_dataset_is_drawn_as_its_file_is():
    in_file = svms.solve(COLUMN, output="result.h5")
    pictures = [
        svms.plot(each, title="", size=(400, 400))
        for each in (svms.solve(COLUMN), in_file, "result.h5")
    ]
    assert len({picture._repr_png_() for picture in pictures}) == 1
    points = in_file.probe_u.sel(probe_x=0.3).to_series().rename("x = 0.3") + 0.25
    (axes,) = svms.plot(in_file, kind="probes", measured=points, t_range=(None, 0.3)).axes
    assert axes.get_legend().get_title().get_text() == "○ 11 measured\nRMS misfit 0.25"
    with pytest.raises(svms.InputError, match="lost its axis"):
        svms.plot(in_file.sel(t=0.5))
