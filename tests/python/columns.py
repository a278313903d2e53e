"""The problems of these tests, and what more than one of their files needs."""

import os
import signal
import threading
import warnings
from contextlib import contextmanager

import numpy as np
import pytest
import svms
import xarray

COLUMN = {
    "parameters": {"v": 1.0, "D": 0.02},
    "mesh": {"end": 1, "elements": 50},
    "equation": {"velocity": "v", "diffusion": "D"},
    "initial": {"value": 0},
    "left": {"type": "value", "value": 1},
    "right": {"type": "outflow"},
    "time": {"step": 0.05, "end": 0.5},
    "accuracy": {"check": "never"},
    "output": {"probes": [0.1, 0.3]},
}
ACCURATE = {"accuracy.tolerance": 1e-6}


def as_file(path, sections=COLUMN):
    def line(key, value):
        return f"{key} = {', '.join(map(str, value)) if isinstance(value, list) else value}\n"

    texts = (f"[{name}]\n" + "".join(map(line, k, k.values())) for name, k in sections.items())
    path.write_text("".join(texts))
    return path


def assert_same(ours, theirs):
    """Names, axes, attributes and every bit of the numbers, whichever program made them."""
    ours, theirs = (result.assign_attrs(generator="") for result in (ours, theirs))
    assert all(x.dtype in (theirs[name].dtype, object) for name, x in ours.items())
    xarray.testing.assert_identical(ours, theirs)


def recorded(call, *arguments, **options):
    """The result, and the warnings of svms as (class, text)."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        result = call(*arguments, **options)
    own = (each for each in heard if issubclass(each.category, svms.SvmsWarning))
    return result, [(each.category, str(each.message)) for each in own]


@contextmanager
def interrupted(ready=lambda: True):
    """Presses Ctrl-C once the solver is at work and `ready()`, and again if Python loses it in a
    finaliser. The thread that presses could not run if the solver held the GIL."""
    ended = threading.Event()

    def press():
        pause = 0.2
        while not ended.wait(pause):
            if any(thread.name == "svms" for thread in threading.enumerate()) and ready():
                os.kill(os.getpid(), signal.SIGINT)
                pause = 20

    threading.Thread(target=press).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        ended.set()


def pulse(t):
    return np.where(t < 0.2, 1.0, 0.0)


def mixed_sweep(folder, count=700):
    """Data files named in every way, an array, a function, checks, and rows that fail or warn."""
    (folder / "data").mkdir()
    (folder / "model").mkdir()
    (folder / "data/decay.csv").write_text("x,decay\n0,0\n1,0.5\n")
    (folder / "data/source.csv").write_text("t,source\n0,0\n1,0.1\n")
    (folder / "model/start.csv").write_text("x,a,b\n0,0.1,0\n0.5,0,0.2\n")
    files = {"decay": "../data/decay.csv", "source": folder / "data/source.csv"}
    sections = COLUMN | {"equation": COLUMN["equation"] | files, "accuracy": {"check": "auto"}}
    as_file(folder / "model/column.ini", sections)
    rows = {"v": np.linspace(0.5, 2, count), "D": np.full(count, 0.02)}
    rows["initial.value"] = ["0"] * count
    rows["name"] = [f"case {i}" for i in range(count)]
    rows["D"][[3, count - 2]] = -1
    rows["initial.value"][count - 5] = "start.csv[b]"
    overrides = {"left.value": pulse, "equation.capacity": ([0, 1], [1, 2])}
    return "model/column.ini", rows, overrides
