"""The three programs among other people's signals, files, terminals and HDF5 settings."""

import contextlib
import ctypes
import fcntl
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import h5py
import netCDF4
import numpy as np
import pytest

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
TABLE = Path(__file__).parents[1] / "fixtures" / "table-1.h5"
OFFLINE = [os.path.abspath(os.environ["SVMS_OFFLINE"])]
ONLINE = [os.path.abspath(os.environ["SVMS_ONLINE"])]
PLOT = [sys.executable, "-B", SCRIPTS / "svms-plot"]
REQUESTS = [signal.Signals[f"SIG{name}"] for name in ("INT", "TERM", "HUP", "XCPU", "USR1", "USR2")]

# ESC, a line feed, DEL, U+009B as UTF-8 and as one byte, an overlong ESC, and letters to keep.
HOSTILE = os.fsdecode(b"a\x1b[2J\n\x7f\xc2\x9b\x9b\xc0\x9b" + "Û€".encode())
SHOWN = r"a\x1b[2J\x0a\x7f\u009b\x9b\xc0\x9bÛ€"


def run(folder, *words, status=0):
    """Returns all that was printed, which must be UTF-8 without controls."""
    done = subprocess.run(words, cwd=folder, capture_output=True, timeout=120, check=False)
    printed = (done.stdout + done.stderr).decode()
    assert done.returncode == status, printed
    assert {letter for letter in printed if unicodedata.category(letter) == "Cc"} <= {"\n"}
    return printed


def pending(number, disposition):
    """For preexec_fn: the signal arrives as soon as the program unblocks it."""

    def prepare():
        resource.setrlimit(resource.RLIMIT_CORE, [resource.getrlimit(resource.RLIMIT_CORE)[1]] * 2)
        signal.signal(number, disposition)
        signal.pthread_sigmask(signal.SIG_BLOCK, [number])
        os.kill(os.getpid(), number)

    return prepare


@pytest.mark.parametrize("number", REQUESTS)
def test_a_request_to_stop_leaves_a_checkpoint_and_no_core(online, number):
    words = ["run", {"output.every": 2}, "-o", "out.h5"]
    online(*words, status=-number, preexec_fn=pending(number, signal.SIG_DFL))
    assert online.files() == {"problem.ini", "out.h5.checkpoint"}
    assert "resuming" in online(*words, "--resume").stderr


@pytest.mark.parametrize("number", REQUESTS)
def test_an_ignored_signal_stays_ignored(online, number):
    ignoring = pending(number, signal.SIG_IGN)
    online("run", {"output.every": 2}, "-o", "out.h5", preexec_fn=ignoring)
    generate = [*OFFLINE, "generate", "--size", "3"]
    subprocess.run(generate, cwd=online.folder, preexec_fn=ignoring, check=True)
    assert online.files() == {"problem.ini", "out.h5", "svms-table.h5"}


@contextlib.contextmanager
def held_by_a_warning(online):
    """Yields a run whose output is begun, with a function that lets it go on and reads it."""
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    online.write("out.h5.checkpoint", "warned about")
    process = online.start("run", {}, "-o", "out.h5", stderr=writer)
    os.close(writer)
    with process, open(reader) as messages:
        try:
            while not any(name.startswith(".out.h5") for name in online.files()):
                assert process.poll() is None
                time.sleep(0.002)
            yield process, messages.read
        finally:
            process.kill()


def test_a_result_that_cannot_take_its_name_is_kept(online):
    whole = online.run({}).path.read_bytes()
    earlier = online.write("kept-1-out.h5", "earlier")
    with held_by_a_warning(online) as (process, let_go):
        (online.folder / "out.h5").mkdir()
        assert "Is a directory; the finished file is kept as kept-2-out.h5\n" in let_go()
        assert process.wait() == 1
    assert (online.folder / "kept-2-out.h5").read_bytes() == whole
    assert earlier.read_text() == "earlier"
    assert not any(name.startswith(".") for name in online.files())


def test_a_picture_that_cannot_take_its_name_is_kept(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS.parent / "online" / "python")
    from svms import errors
    from svms.plotting import output

    target = tmp_path / "a.png"
    with pytest.raises(errors.Error, match=r"kept as .*/kept-1-a\.png"):  # noqa: SIM117
        with output.replacing(target) as file:
            file.write(b"whole")
            target.mkdir()
    assert (tmp_path / "kept-1-a.png").read_bytes() == b"whole"


def test_a_sticky_folder_is_judged_before_the_work(online):
    """Only root can make another user's file, so others check just that their own is replaced."""
    theirs = online.write("out.h5", "earlier")
    online.folder.chmod(0o1777)
    if os.geteuid() == 0:
        prctl, drop_capability, act_as_owner, nobody = ctypes.CDLL(None).prctl, 24, 3, 65534
        for path in (theirs, online.folder):
            os.chown(path, nobody, nobody)
        unprivileged = {"preexec_fn": lambda: prctl(drop_capability, act_as_owner, 0, 0, 0)}
        assert "another user" in online.fails(1, "run", {}, "-o", "out.h5", **unprivileged)
        assert online.files() == {"problem.ini", "out.h5"} and theirs.read_text() == "earlier"
    online("run", {}, "-o", "out.h5")
    assert h5py.is_hdf5(theirs)


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ([*ONLINE, HOSTILE], 2),
        ([*ONLINE, "run", "problem.ini", "--tables", HOSTILE], 1),
        ([*ONLINE, "run", "problem.ini", "-o", HOSTILE + "/a.h5"], 1),
        ([*OFFLINE, HOSTILE], 2),
        ([*OFFLINE, "generate", "--size", "3", "-o", HOSTILE], 0),
        ([*OFFLINE, "info", HOSTILE + ".table"], 0),
        ([*OFFLINE, "verify", HOSTILE + ".table"], 0),
        ([*PLOT, "a.h5", "-o", HOSTILE], 2),
    ],
)
def test_controls_in_arguments_are_shown_escaped(online, words, status):
    online.problem({})
    shutil.copyfile(TABLE, online.folder / (HOSTILE + ".table"))
    assert SHOWN in run(online.folder, *words, status=status)


def test_controls_in_a_table_are_shown_escaped(tmp_path):
    with h5py.File(shutil.copyfile(TABLE, tmp_path / "table.h5"), "r+") as file:
        file.attrs["generator"] = np.bytes_(os.fsencode(HOSTILE))
    assert SHOWN in run(tmp_path, *OFFLINE, "info", "table.h5")


def test_a_title_cannot_break_an_svg(online):
    result = online.run({}).path
    words = [result, "--kind", "profiles", "--title", HOSTILE + "\uffff --> <&"]
    run(online.folder, *PLOT, *words, "-o", "a.svg")
    assert ElementTree.parse(online.folder / "a.svg").getroot().tag.endswith("svg")
    assert r"a\x1b[2J" in (online.folder / "a.svg").read_text()


@pytest.mark.parametrize("driver", ["core", "family", "missing"])
def test_the_environment_does_not_choose_the_driver(online, driver):
    """HDF5 heeds these from 1.14 on."""
    plain = online.run({}).path.read_bytes()
    chosen = {"HDF5_DRIVER": driver, "HDF5_VOL_CONNECTOR": "missing"}
    assert online.run({}, env=chosen).path.read_bytes() == plain


def test_netcdf_can_append_to_every_output(online):
    problem = {"output.probes": 0.5}
    rows = online.write("rows.csv", "name,equation.velocity\nslow,1\nfast,2\n")
    for words in (["run", problem], ["compare", problem], ["sweep", problem, rows]):
        online(*words, "-o", "out.h5")
        before = online.read("out.h5")
        with netCDF4.Dataset(online.folder / "out.h5", "a") as file:
            file.site = "upstream"
            file["u"].comment = "mg/L"
            file.createVariable("twice", "f8", ("x",))[:] = 2 * file["x"][:]
        with netCDF4.Dataset(online.folder / "out.h5") as file:
            assert (file.site, file["u"].comment) == ("upstream", "mg/L")
            assert np.array_equal(file["twice"][:], 2 * before["x"])
            assert np.array_equal(file["u"][:], before["u"], equal_nan=True)
