"""svms.sweep: the command's results, in this process and through executors."""

import multiprocessing
import os
import shutil
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas
import pytest
import svms
import xarray
from columns import (
    ACCURATE,
    COLUMN,
    as_file,
    assert_same,
    interrupted,
    mixed_sweep,
    pulse,
    recorded,
)
from numpy.testing import assert_allclose
from svms import _blocks


def test_a_frame_equals_the_commands_file(online, tmp_path):
    path = as_file(tmp_path / "column.ini")
    frame = pandas.DataFrame({"name": ["sand", "loam", "clay, wet"], "v": [1.125, 2, 1 / 3]})
    frame["left.value"] = ["min(1, 9 * t)", "1", "2"]
    theirs = online.sweep(path, frame.to_csv(index=False))
    ours = svms.sweep(path, frame)
    with xarray.open_dataset(theirs.path) as file:
        assert_same(ours, file)
    assert_same(ours, svms.sweep(path, frame.to_dict("list"), output="own.h5"))
    assert list(ours.label) == list(frame.name)


def test_one_column_keeps_every_digit():
    speeds = [1.125, 2.375, 1.001]
    assert list(svms.sweep(COLUMN, {"v": speeds})["parameters.v"]) == speeds


def test_rows_that_fail_are_nan_and_are_named():
    with pytest.warns(svms.FailedRowsWarning, match=r"2 of 3 rows.*\nrow 2: .*\nrow 3: ") as heard:
        result = svms.sweep(COLUMN, {"D": [0.1, -1, None]})
    assert list(np.isnan(result.u).all(["t", "x"])) == [False, True, True]
    assert ".csv" not in str(heard[0].message)


@pytest.mark.parametrize(
    "rows, cause",
    [
        ({"D": [-1, -2]}, "every row failed\nrow 1: equation.diffusion"),
        ({"v": [1, 2], "D": [1]}, r"D has shape \(1,\)"),
        ({"v": []}, "a row or more"),
        ([1, 2], "dict of columns"),
        ({"equation.velocty": [1]}, "equation.velocity"),
        ({"name": ["a", "Total"], "v": [1, 1]}, "only 1 of the 2 rows"),
    ],
)
def test_refusals(rows, cause):
    with pytest.raises(svms.InputError, match=cause):
        svms.sweep(COLUMN, rows)


def test_a_missed_tolerance_names_its_rows():
    with pytest.warns(svms.ToleranceWarning, match="^row 2: "):
        svms.sweep(COLUMN, {"accuracy.tolerance": [1e-3, 1e-16]}, ACCURATE | {"left.value": "t^4"})


def test_a_function_serves_every_thread_and_its_exception_ends_the_sweep():
    threads, rows = set(), {"v": np.linspace(1, 2, 1200)}

    def inlet(t):
        threads.add(threading.get_ident())
        return pulse(t)

    ours = svms.sweep(COLUMN, rows, {"left.value": inlet}, threads=3)
    theirs = svms.sweep(COLUMN, rows, {"left.value": "t < 0.2"})
    assert len(threads) > 1
    assert_allclose(ours.u, theirs.u, rtol=0, atol=1e-12)
    with pytest.raises(ZeroDivisionError):
        late = {"left.value": lambda t: t * (1 // (len(t) > 1))}
        svms.sweep(COLUMN, rows, late, threads=3)


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(1)])
def test_ctrl_c(executor):
    slow = {"mesh.elements": 3000, "time.step": 1e-4, "output.times": 0.5, "output.probes": []}
    with interrupted():
        svms.sweep(COLUMN, {"v": np.ones(20000)}, slow, executor=executor, output="big.h5")
    assert not os.listdir()


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_give_the_local_numbers_and_warnings(tmp_path, method):
    arguments = mixed_sweep(tmp_path)
    local, local_warnings = recorded(svms.sweep, *arguments)
    assert len(local_warnings) > 2 and 1 < np.isfinite(local.error_estimate).sum() < 100
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        spread, warnings = recorded(svms.sweep, *arguments, executor=pool, output="spread.h5")
    assert_same(spread, local)
    assert warnings == local_warnings


class Stranger(Executor):
    """Works without the caller's files, latest block first, whenever `most` blocks wait."""

    def __init__(self, folder, most, members):
        self.folder, self.most, self.left, self.waiting = folder, most, members, []

    def submit(self, call, *arguments):
        for name in ("data", "model"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        future = Future()
        self.waiting.append((future, call, arguments))
        self.left -= arguments[-1]
        while self.waiting and (len(self.waiting) == self.most or not self.left):
            done, call, arguments = self.waiting.pop()
            done.set_result(call(*arguments))
        return future


def test_workers_need_no_shared_disk_and_may_finish_in_any_order(tmp_path):
    arguments = mixed_sweep(tmp_path)
    local, _ = recorded(svms.sweep, *arguments)
    assert_same(recorded(svms.sweep, *arguments, executor=Stranger(tmp_path, 3, 700))[0], local)


def test_a_thousand_workers_can_have_a_block_each():
    size, in_flight = _blocks.limits(10**6, 8, 24600, 0, None, None)
    assert size == 40 and in_flight > 1000


def test_blocks_in_flight_are_bounded():
    futures, counts = [], []

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            counts.append(sum(not future.done() for future in futures))
            return futures[-1]

    rows = {"v": np.linspace(1, 2, 60)}
    with Counting(1) as pool:
        spread = svms.sweep(COLUMN, rows, ACCURATE, executor=pool, in_flight=2)
    assert len(counts) > 3 and max(counts) <= 2
    assert_same(spread, svms.sweep(COLUMN, rows, ACCURATE))
