"""Files as editors and spreadsheets save them give the clean files' result, to the bit."""

import re
import subprocess
from datetime import datetime, timedelta

import pytest

CLEAN = {
    "p.ini": """\
; Säule at 20 °C
[mesh]
nodes = mesh.csv
[equation]
velocity = 0.5
diffusion = layers.csv
decay = 1.0e-3
[initial]
value = 0.25 * exp(-2.5 * x)
[left]
type = inflow
value = inlet.csv
[right]
type = outflow
[time]
step = 0.05
end = 1.5
[method]
name = memory
""",
    "mesh.csv": "x (µm)\n0\n0.125\n0.5\n0.75\n1.5\n",
    "layers.csv": "x,value (µm²/s)\n0,0.02\n0.5,0.02\n0.5,5.0e-3\n1.5,0.01\n",
    "inlet.csv": "t,value (°C)\n0,1\n0.33,-2.5\n1.5,1250.5\n",
    "rows.csv": "equation.velocity,equation.decay\n0.5,1.0e-3\n1.25,0.5\n",
}


def decimal_commas(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text)


def quoted(text):
    return re.sub(r"[^,\n]+", lambda cell: f'"{decimal_commas(cell[0])}"', text)


def same(text):
    return text


def fortran(text):
    return text.replace("e-3", "D-03")


# Name: how the problem file changes, how each CSV file does, and the encoding.
FORMS = {
    "byte-order mark": (same, same, "utf-8-sig"),
    "utf-16": (same, lambda text: text.replace(",", "\t"), "utf-16"),
    "utf-16 unmarked": (same, same, "utf-16-be"),
    "code page": (same, same, "cp1252"),
    "crlf": (lambda text: text.replace("\n", "\r\n"),) * 2 + ("utf-8",),
    "indented": (
        lambda text: text.replace("\n", "\n  \t"),
        lambda text: text.replace(",", ", "),
        "utf-8",
    ),
    "upper case": (
        lambda text: re.sub(r"\w+\.CSV", lambda m: m[0].lower(), text.upper()),
        str.upper,
        "utf-8",
    ),
    "decimal commas": (
        decimal_commas,
        lambda text: decimal_commas(text.replace(",", ";")),
        "utf-8",
    ),
    "fortran": (fortran, fortran, "utf-8"),
    "quotes": (lambda text: re.sub(r"= (.*)", r'= "\1"', text), quoted, "utf-8"),
    "empty rows": (
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace("\n", "\n,\n\n"),
        "utf-8",
    ),
    "title": (
        lambda text: "Column 3\n" + text,
        lambda text: "Column 3, June 2021\n\n" + text,
        "utf-8",
    ),
}


def solve(online, change_problem=same, change_csv=same, encoding="utf-8"):
    for name, text in CLEAN.items():
        change = change_problem if name == "p.ini" else change_csv
        (online.folder / name).write_bytes(change(text).encode(encoding))
    run = online("run", "p.ini", "--quiet", "--check", "never")
    sweep = online("sweep", "p.ini", "rows.csv", "-o", "sweep.h5", "--quiet", "--check", "never")
    assert run.stderr == sweep.stderr == ""
    return run.stdout, online.read("sweep.h5")["u"].tolist()


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_result(online, form):
    assert solve(online, *FORMS[form]) == solve(online)


def test_a_problem_may_come_through_a_pipe(online):
    path = online.problem({})
    piped = online.start("run", "/dev/stdin", "--quiet", "--check", "never", stdin=subprocess.PIPE)
    assert piped.communicate(path.read_text())[0] == online("run", path).stdout


def test_a_loggers_export_gives_the_clean_result(online):
    times, values = [0, 0.25, 0.5, 1.5], [1, -2.5, None, 8]
    export = '"Plot Title: weir"\n"#","Date Time, GMT-05:00","Temp, °C","Cond, µS/cm"\n'
    clean = "t,value\n"
    for row, (time, value) in enumerate(zip(times, values, strict=True), 1):
        date = datetime(2024, 6, 14, 23, 30) + timedelta(hours=time)
        export += f"{row},{date:%m/%d/%y %I:%M:%S %p},15.5,{-9999 if value is None else value}\n"
        clean += "" if value is None else f"{time},{value}\n"
    for name, text in {**CLEAN, "inlet.csv": clean, "logger.csv": export + "End\n"}.items():
        (online.folder / name).write_text(text, encoding="utf-8")
    run = ("run", "p.ini", "--quiet", "--check", "never")
    logged = online(*run, "--set", "left.value=logger.csv[cond]", "--set", "time.unit=h")
    assert logged.stdout == online(*run).stdout
    assert logged.stderr.count("\n") == 1
    assert "logger.csv has 1 gap, in line 5" in logged.stderr


def test_a_sweep_chooses_columns_and_leaves_out_its_total(online):
    files = {
        "wide.csv": "t,a,b\n0,9,1\n0.33,9,-2.5\n1.5,9,1250.5\n",
        "rows.csv": "case,left.value,equation.decay\nA,inlet.csv,1\nB,wide.csv[1, 3],1\nTotal,,2\n",
    }
    for name, text in {**CLEAN, **files}.items():
        (online.folder / name).write_text(text, encoding="utf-8")
    sweep = online("sweep", "p.ini", "rows.csv", "-o", "sweep.h5", "--quiet", "--check", "never")
    first, second = online.read("sweep.h5")["u"].tolist()
    assert first == second
    assert "rows.csv:4: left out for summing up" in sweep.stderr
