"""Commands written for release 1.0.0 give its results, and its files resume and open."""

import csv
import gzip
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import frozen
import numpy as np
import pytest
from frozen import RELEASE, TOLERANCE

RESULTS = json.loads(gzip.decompress((RELEASE / "results.json.gz").read_bytes()))


@pytest.fixture(autouse=True)
def inputs(online):
    frozen.copy_inputs(online.folder)


def assert_same_csv(online, text, name):
    recorded = online.parse((RELEASE / name).read_text())
    np.testing.assert_allclose(online.parse(text), recorded, rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize("command", RESULTS)
def test_a_command_gives_the_recorded_result(online, command):
    online(*command.split(), "-o", "out.h5")
    found = frozen.describe(online.folder / "out.h5")
    frozen.assert_kept(found, RESULTS[command], uses_default_table="--tables" not in command)


@pytest.mark.parametrize("name", ["profiles.csv", "probes.csv"])
def test_a_run_prints_the_recorded_csv(online, name):
    assert_same_csv(online, online(*frozen.PRINTING[name].split()).stdout, name)


def test_a_comparison_prints_its_rows_and_columns_in_their_places(online):
    old = list(csv.reader(io.StringIO((RELEASE / "comparison.csv").read_text())))
    new = list(csv.reader(io.StringIO(online(*frozen.PRINTING["comparison.csv"].split()).stdout)))
    assert new[0][: len(old[0])] == old[0]
    numbers = slice(1, old[0].index("seconds"))
    for now, then in zip(new[1 : len(old)], old[1:], strict=True):
        assert now[0] == then[0]
        found, recorded = np.array([now[numbers], then[numbers]], float)
        np.testing.assert_allclose(found, recorded, rtol=0, atol=TOLERANCE)


def test_other_spellings_and_the_environment(online):
    words = ["run", "inlet.ini", "--output", "-"]
    environment = {"SVMS_TABLES": "table-1.h5", "SVMS_KERNEL": "portable"}
    assert_same_csv(online, online(*words, env=environment).stdout, "profiles.csv")
    for name in ("out.hdf5", "out.nc"):
        online("run", f"--output={name}", "--", "inlet.ini")
        assert online.read(name).attrs["file_type"] == "svms result"
    assert online("--version").stdout.startswith("svms-online ")
    assert online("-h").stdout == online("--help").stdout != ""


def test_a_checkpoint_of_a_csv_run_resumes(online):
    shutil.copy(RELEASE / "csv-checkpoint.h5", online.folder / "out.csv.checkpoint")
    assert "resuming at t = 0.25" in online(*frozen.CSV_RUN.split(), "--resume").stderr
    assert_same_csv(online, (online.folder / "out.csv").read_text(), "profiles.csv")
    assert_same_csv(online, (online.folder / "out-probes.csv").read_text(), "probes.csv")


def test_a_checkpoint_of_a_sweep_resumes(online):
    shutil.copy(RELEASE / "sweep-checkpoint.h5", online.folder / "out.h5.checkpoint")
    assert online.read("out.h5.checkpoint").attrs["done"] == 32
    assert "resuming" in online(*frozen.SWEEP.split(), "--resume", status=2).stderr
    found, recorded = online.read("out.h5"), online.read(RELEASE / "sweep.h5")
    frozen.assert_kept(frozen.describe(found.path), frozen.describe(recorded.path), False)
    for name in ("u", "probe_u"):
        np.testing.assert_allclose(found[name], recorded[name], rtol=0, atol=TOLERANCE)
    for name in ("status", "equation.velocity.text"):
        assert found[name].tolist() == recorded[name].tolist()


def test_the_generator_takes_its_flags(online):
    def offline(command):
        words = [os.environ["SVMS_OFFLINE"], *command.split()]
        return subprocess.check_output(words, cwd=online.folder, text=True)

    def facts(table):
        lines = (line.split(":", 1) for line in offline(f"info {table}").splitlines())
        return {name: value.strip() for name, value in lines}

    offline("generate -o a.h5 --delta 0.5 --size 52 --digits 6 --threads 1 --kernel plain -q")
    offline("generate --output b.h5 --size 2 --quiet")
    offline("verify table-1.h5")
    new, old = facts("a.h5"), facts("table-1.h5")
    assert old["digest"] == "da3e324abb52ced9"
    assert all(new[name] == old[name] for name in ("format", "delta", "size", "range", "digits"))
    assert offline("--version").startswith("svms-offline ")
    assert offline("-h") == offline("--help") != ""


@pytest.mark.parametrize(
    "command",
    [
        "result-1.h5 -o out.svg --kind profiles --times 0.5 --x-range 0:0.9 --size 500x400",
        "sweep.h5 -o out.png --kind probes --measured measured.csv --t-range 0:0.5 --quiet",
        "comparison.h5 --output out.pdf --kind errors --methods memory,codina -q --title A",
        "sweep.h5 -o out.png --kind probes --members 1,2,4 --parameter equation.decay",
        "table-1.h5 -o out.png --kind map --coefficient B1/01 --p-range 1:5 --s-range 1:5",
    ],
)
def test_the_plotter_takes_its_flags_and_draws_old_files(online, command):
    for path in (frozen.FIXTURES / "result-1.h5", RELEASE / "comparison.h5", RELEASE / "sweep.h5"):
        shutil.copy(path, online.folder)
    program = Path(__file__).parents[2] / "scripts" / "svms-plot"
    subprocess.run([sys.executable, program, *command.split()], cwd=online.folder, check=True)
    assert (online.folder / command.split()[2]).stat().st_size > 1000
