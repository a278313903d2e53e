"""Interrupts, kills and --resume. No test races the program: a signal is already pending when it
starts, or it is held up by a full pipe until the test has acted."""

import contextlib
import fcntl
import os
import random
import shutil
import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

FIXTURES = Path(__file__).parents[1] / "fixtures"
CHANGING = {
    "method.name": "memory",
    "time.order": 4,
    "equation.velocity": "1 + x * t",
    "equation.source": "t * (x < 0.33)",
    "initial.value": "x < 0.111",
    "left.value": "t < 0.12",
    "time.step": 0.1,
    "output.probes": "0.13, 0.5",
    "output.every": 2,
}
RELEASE = {"release.position": 0.2, "release.mass": 0.1, "release.time": 0.1, "release.rate": "t"}
STREAM = RELEASE | {"storage.capacity": 0.5, "storage.exchange": 2, "time.step": 0.07}
CHAIN = {"equation.decay": 1, "species b.parent": "u", "output.concentration": "flux"}
ENDLESS = {"accuracy.tolerance": 1e-3, "mesh.end": "inf", "mesh.elements": None}
KINK = {"equation.diffusion": 0, "equation.source": 0, "equation.velocity": 1, "left.value": 0}
KINK |= {"initial.value": "max(0, 0.1 - abs(x - 0.2))"}
STEADY = {"time.step": 0.01, "output.times": "0.1, 0.255", "initial.value": "x < 0.111"}
LOGGED = STEADY | {"left.value": "sin(9 * t)", "output.probes": "0.13, 0.5"}


def leave_pending(number=signal.SIGTERM):
    signal.pthread_sigmask(signal.SIG_BLOCK, [number])
    os.kill(os.getpid(), number)


def interrupt(online, *words, number=signal.SIGTERM):
    """Runs one leg: as many steps as go together."""
    return online(*words, status=-number, preexec_fn=lambda: leave_pending(number))


@contextlib.contextmanager
def held_at_first_message(online, *words):
    """Yields the process once it has a checkpoint, with a function that lets it go on."""
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    words = [*words, "-o", "out.h5", "--checkpoint-every", "0"]
    process = online.start(*words, stderr=writer, env={"OMP_NUM_THREADS": "1"})
    os.close(writer)
    with process, open(reader, "rb") as messages:
        try:
            while "out.h5.checkpoint" not in online.files():
                assert process.poll() is None
                time.sleep(0.002)
            yield process, messages.read
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("problem", "outputs", "legs"),
    [
        (CHANGING, ["-o", "out.h5"], 6),
        (CHANGING, ["-o", "out.csv", "--probes", "probes.csv"], 6),
        (CHANGING, ["-o", "out.h5", "--probes", "probes.csv"], 6),
        (STEADY, ["-o", "out.h5"], 5),
        (STEADY | {"method.name": "memory", "equation.velocity": "1 + x"}, ["-o", "out.h5"], 5),
        (STEADY | {"method.name": "spectral", "time.order": 2}, ["-o", "out.h5"], 5),
        (LOGGED, ["-o", "out.h5", "--probes", "probes.csv"], 5),
        (LOGGED | {"method.name": "memory", "time.order": 4}, ["-o", "out.h5"], 5),
        (LOGGED | {"equation.source": "exp(-x) * sin(t)"}, ["-o", "out.h5"], 5),
        (STEADY | {"method.name": "franca"}, ["-o", "out.csv"], 5),
    ],
)
def test_resuming_after_every_leg_gives_the_same_bytes(online, problem, outputs, legs):
    paths = [online.folder / name for name in outputs[1::2]]
    online("run", problem, *outputs)
    unbroken = [path.read_bytes() for path in paths]
    for path in paths:
        path.write_text("earlier")
    assert "--resume" in interrupt(online, "run", problem, *outputs, number=signal.SIGINT).stderr
    for _ in range(legs - 2):
        interrupt(online, "run", problem, *outputs, "--resume")
    assert all(path.read_text() == "earlier" for path in paths)
    online("run", problem, *outputs, "--resume")
    assert [path.read_bytes() for path in paths] == unbroken
    assert online.files() == {"problem.ini", *outputs[1::2]}


@pytest.mark.parametrize("name", ["out.h5", "out.csv"])
@pytest.mark.parametrize(
    ("settings", "plans", "steps"),
    [
        ({"accuracy.tolerance": 1e-5}, True, False),
        (KINK | {"accuracy.tolerance": 1e-2}, True, True),
        ({"method.name": "legendre", "time.order": 4, "time.step": 0.07}, False, True),
        (STREAM | {"method.name": "legendre"}, False, True),
        (RELEASE | CHAIN | ENDLESS, True, False),
    ],
)
def test_resuming_while_planning_and_while_stepping_gives_the_same_bytes(
    online, settings, plans, steps, name
):
    """Where the solve that ends the planning is the answer, no steps are left to interrupt."""
    words = ["run", CHANGING | settings | {"output.probes": None}, "-o", name]
    online(*words)
    unbroken, messages = (online.folder / name).read_bytes(), interrupt(online, *words).stderr
    (online.folder / name).write_text("earlier")
    for _ in range(20):
        if f"{name}.checkpoint" not in online.files() or messages.count("interrupted at t = ") == 3:
            break
        with online.start(*words, "--resume", preexec_fn=leave_pending) as process:
            messages += process.communicate(timeout=120)[1]
        assert process.returncode in (0, -signal.SIGTERM), messages
    assert ("while choosing" in messages, "interrupted at t = " in messages) == (plans, steps)
    if steps:
        online(*words, "--resume")
    assert (online.folder / name).read_bytes() == unbroken


def test_a_checkpoint_opens_like_the_result_so_far(online):
    whole = online.run(CHANGING)
    interrupt(online, "run", CHANGING, "-o", "out.h5")
    interrupt(online, "run", CHANGING, "-o", "out.h5", "--resume")
    with xarray.open_dataset(online.folder / "out.h5.checkpoint", engine="netcdf4") as data:
        assert data.u.dims == ("t", "x") and data.done == 2
        assert np.array_equal(data.u, whole["u"][:2])
        assert np.array_equal(data.probe_u, whole["probe_u"][:3])


def test_an_interrupted_stream_ends_on_a_whole_profile(online):
    assert online.parse(interrupt(online, "run", STEADY).stdout).shape == (3, 2 * 51)
    assert online.files() == {"problem.ini"}


def test_an_interrupted_comparison_leaves_nothing(online):
    interrupt(online, "compare", {}, "-o", "out.h5")
    assert online.files() == {"problem.ini"}


def test_a_killed_run_leaves_the_earlier_file_and_resumes(online):
    warns_at_its_first_whole_step = {"time.step": 0.001, "time.breaks": 0.0005}
    unbroken = online.run(warns_at_its_first_whole_step).path.read_bytes()
    earlier = online.write("out.h5", "earlier")
    with held_at_first_message(online, "run", warns_at_its_first_whole_step) as (process, _):
        process.kill()
    assert earlier.read_text() == "earlier"
    assert "resuming" in online("run", "problem.ini", "-o", "out.h5", "--resume").stderr
    assert earlier.read_bytes() == unbroken


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_sweep_resumes_to_the_same_bytes(online, number):
    problem = {"mesh.elements": 10, "time.step": 0.001, "time.end": 0.01, "output.probes": 0.5}
    rows = [{"equation.velocity": "oops" if k == 600 else 1 + k / 100} for k in range(1200)]
    unbroken = online.sweep(problem, rows, status=2).path.read_bytes()
    words = ["sweep", problem, "rows.csv"]
    with held_at_first_message(online, *words) as (process, let_go):
        process.send_signal(number)
        let_go()
        assert process.wait() == -number
    assert "out.h5" not in online.files()
    assert 0 < len(online.read("out.h5.checkpoint")["u"]) < len(rows)

    words += ["-o", "out.h5", "--resume"]
    assert "another problem" in online.fails(2, *words, "--rows", "2:")
    done = online(*words, status=2)
    assert "1 of 1200 rows failed" in done.stderr and "drew a warning" in done.stderr
    assert (online.folder / "out.h5").read_bytes() == unbroken


def test_a_checkpoint_of_anything_else_is_refused_and_kept(online):
    inlet = online.write("inlet.csv", "t,u\n0,1\n1,1\n")
    words = ["run", {"left.value": "inlet.csv", "output.probes": 0.5}, "-o", "out.h5"]
    assert "No such file" in online.fails(1, *words, "--resume")
    interrupt(online, *words)
    words.append("--resume")
    assert "another problem" in online.fails(2, *words, "--set", "equation.velocity=2")
    assert "other outputs" in online.fails(2, *words, "--probes", "probes.csv")
    assert "another table" in online.fails(2, *words, "--tables", FIXTURES / "table-1.h5")
    inlet.write_text("t,u\n0,1\n1,2\n")
    assert "another problem" in online.fails(2, *words)
    inlet.write_text("t,u\n0,1\n1,1\n")
    assert "last bits may differ" in online(*words, env={"SVMS_KERNEL": "plain"}).stderr


def test_starting_afresh_over_a_checkpoint_warns(online):
    interrupt(online, "run", STEADY, "-o", "result.h5")
    assert "--resume would continue" in online.run(STEADY).stderr
    assert online.files() == {"problem.ini", "result.h5"}


def test_a_foreign_or_newer_checkpoint_is_refused(online):
    words = ["run", STEADY, "-o", "out.h5"]
    interrupt(online, *words)
    checkpoint = online.folder / "out.h5.checkpoint"
    with h5py.File(checkpoint, "r+") as file:
        file.attrs["format_version"] = 2
    assert "format 2" in online.fails(1, *words, "--resume")
    shutil.copy(online.run(STEADY).path, checkpoint)
    assert "not a checkpoint" in online.fails(1, *words, "--resume")


def test_a_damaged_checkpoint_gives_an_error_or_the_same_result(online):
    words = ["run", STEADY | {"mesh.elements": 200}, "-q", "-o", "out.h5"]
    online(*words)
    unbroken = (online.folder / "out.h5").read_bytes()
    interrupt(online, *words)
    checkpoint = online.folder / "out.h5.checkpoint"
    sound, draw, refusals = checkpoint.read_bytes(), random.Random(5), 0
    for trial in range(40):
        damaged, place = bytearray(sound), draw.randrange(len(sound))
        damaged[place] ^= 1 << draw.randrange(8)
        checkpoint.write_bytes(damaged if trial % 8 else sound[:place])
        with online.start(*words, "--resume") as process:
            message = process.communicate()[1]
        assert process.returncode == 0 or (process.returncode, message.count("\n")) == (1, 1)
        assert (online.folder / "out.h5").read_bytes() == unbroken
        refusals += process.returncode
    assert refusals > 20


def test_files_of_format_1_still_open_and_resume(online):
    """Release 1.0.0 wrote them from format-1.ini, with the plain kernel. Never write them again."""
    shutil.copy(FIXTURES / "checkpoint-1.h5", online.folder / "result.h5.checkpoint")
    resumed = online.run(FIXTURES / "format-1.ini", "--resume", env={"SVMS_KERNEL": "plain"})
    assert "resuming at t = 0.2" in resumed.stderr
    with xarray.open_dataset(FIXTURES / "result-1.h5") as old:
        assert set(old.attrs) <= set(resumed.attrs)
        with xarray.open_dataset(resumed.path) as new:
            xarray.testing.assert_allclose(new[list(old.data_vars)], old, rtol=0, atol=1e-9)
