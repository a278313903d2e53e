"""The command line, the search for the table, and what goes to which stream."""

import os
import pty
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_version_and_help(online):
    assert re.fullmatch(r"svms-online \d+\.\d+\.\d+\n", online("--version").stdout)
    assert online("sweep", "--nonsense", "-h").stdout == online("--help").stdout


def test_every_option_is_documented(online):
    root = Path(__file__).parents[2]
    options = set(re.findall(r"--[a-z][a-z-]+", online("--help").stdout))
    assert len(options) >= 13
    for page in ("docs/commands.md", "online/command/svms-online.1"):
        text = (root / page).read_text().replace("\\-", "-")
        assert not [option for option in options if option not in text], page


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "name a command"),
        (["solve", {}], "'solve' is no command"),
        (["run"], "needs a problem file"),
        (["run", {}, "out.h5"], "unexpected 'out.h5'"),
        (["run", {}, "--out", "a.h5"], "unknown option '--out'"),
        (["run", {}, "-o"], "--output needs a value"),
        (["run", {}, "-o", "--quiet"], "--output needs a value"),
        (["run", {}, "-o", "a.txt"], "ends in .h5 or .csv"),
        (["run", {}, "-o", "a.h5", "-o", "b.h5"], "given twice"),
        (["run", {}, "--quiet=1"], "takes no value"),
        (["run", {}, "--rows", "1:2"], "not an option of run"),
        (["run", {}, "--resume"], "no checkpoints"),
        (["run", {}, "-o", "a.h5", "--checkpoint-every", "nan"], "number of seconds"),
        (["run", {}, "--probes", "p.csv"], "no output.probes"),
        (["run", {}, "--probes", "p.h5"], "writes CSV"),
        (["run", {}, "--probes", "-", "-o", "-"], "cannot both"),
        (["run", {"output.probes": 0.5}, "--probes", "a.csv", "-o", "./a.csv"], "both name"),
        (["run", {}, "--set", "time.stepp=1"], "time.step"),
        (["run", {"time.order": 2}], "time.order"),
        (["compare", {}, "-o", "a.csv"], "writes HDF5"),
        (["compare", {}, "--methods", "memory,upwind"], "'upwind' is no method"),
        (["compare", {}, "--reference", "best"], "not 'best'"),
        (["compare", {}, "--reference", "exact"], "no compare.exact"),
        (["sweep", {}, "-o", "a.h5"], "file of parameters"),
        (["sweep", {}, "rows.csv"], "-o NAME.h5"),
        (["sweep", {}, "rows.csv", "-o", "a.h5", "--rows", "3:2"], "FIRST:LAST"),
        (["sweep", {}, "rows.csv", "-o", "a.h5", "--rows", "0:2"], "FIRST:LAST"),
    ],
)
def test_misuse_is_named(online, words, cause):
    assert cause in online.fails(2, *words)
    assert online.files() <= {"problem.ini"}


def test_options_stand_anywhere_in_either_form(online):
    online.problem({}, "-odd.ini")
    online("-q", "--set=time.end=0.2", "run", "--output=a.H5", "--", "-odd.ini")
    assert online.read("a.H5")["t"][-1] == 0.2


def test_tables_option_then_variable_then_the_programs_own(online):
    coarse = str(FIXTURES / "table-1.h5")
    own = online.run({}).attrs["table_digest"]
    by_variable = online.run({}, env={"SVMS_TABLES": coarse}).attrs["table_digest"]
    by_option = online.run({}, "--tables", coarse, env={"SVMS_TABLES": "absent.h5"})
    assert own != by_variable == by_option.attrs["table_digest"]


def test_a_named_table_is_never_replaced_by_another(online):
    assert "absent.h5, named by --tables" in online.fails(1, "run", {}, "--tables", "absent.h5")
    assert "SVMS_TABLES" in online.fails(1, "run", {}, env={"SVMS_TABLES": "absent.h5"})
    assert "problem.ini" in online.fails(1, "run", {}, "--tables", "problem.ini")


def test_a_missing_table_lists_the_places_and_the_remedy(online):
    moved = online.folder / "a" / "b" / "c" / "svms-online"
    moved.parent.mkdir(parents=True)
    online.program = shutil.copy(online.program, moved)
    message = online.fails(1, "run", {})
    assert "svms-offline generate" in message
    places = re.findall(r"/\S+svms-table\.h5", message)
    assert len(places) == 2
    assert online.run({"method.coefficients": "exact"}).attrs["table_digest"] == "none"
    assert online.run({"method.name": "galerkin"}).attrs["table_digest"] == "none"

    for place in map(Path, places):
        if place.is_relative_to(online.folder):
            place.parent.mkdir(parents=True)
            shutil.copy(FIXTURES / "table-1.h5", place)
            assert online.run({}).attrs["table_share"] == 1
            place.unlink()


def test_a_kernel_can_be_forced(online):
    plain = online.run({}, env={"SVMS_KERNEL": "plain"})["u"]
    np.testing.assert_allclose(online.run({})["u"], plain, atol=1e-13, rtol=0)
    assert "plain" in online.fails(2, "run", {}, env={"SVMS_KERNEL": "abacus"})


def test_the_summary_gives_the_element_numbers(online):
    summary = online("run", {}).stderr
    assert "50 elements, 10 steps" in summary
    assert "P = 1, S = 1.25, Courant number = 2.5" in summary
    assert "100% from the table" in summary
    assert "discrepancy" in summary
    varying = online("run", {"equation.velocity": "x < 0.5 ? 1 : 30"}).stderr
    assert "P = 1 to 30" in varying and "50% from the table" in varying
    assert "\r" not in summary


def test_quiet_leaves_only_warnings(online):
    assert online("run", {"method.name": "memory"}, "--quiet", "--check", "never").stderr == ""
    lines = online("run", {"time.step": 0.001}, "-q").stderr.splitlines()
    assert lines and all(line.startswith("svms-online: warning: ") for line in lines)


def test_a_terminal_sees_progress_with_the_time_left(online):
    ours, theirs = pty.openpty()
    endless = {"time.end": 1e7, "output.probes": 0.5}
    with online.start("run", endless, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 1024)
        process.kill()
    os.close(ours)
    assert re.search(rb"\r.*step \d+ of 200000000 \(\d+%\), \d+:\d\d:\d\d left", shown)
