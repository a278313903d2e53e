"""Follows docs/tutorial.md as a reader would: saves its files, runs it, and reads the output."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NUMBER = r"\d[\d.]*(?:e-?\d+)?"


def assert_says(output, line):
    """The same words, and numbers as near as another processor's plans leave them."""
    words = [re.escape(part.strip()) for part in re.split(NUMBER, line)]
    found = re.search(rf"\s*({NUMBER})\s*".join(words), output)
    assert found, f"{line!r} is not in {output!r}"
    for printed, stated in zip(found.groups(), re.findall(NUMBER, line), strict=True):
        is_error_estimate = "error is about" in line
        share = 0.5 if is_error_estimate else 0.01
        assert float(printed) == pytest.approx(float(stated), rel=share, abs=0), line


def test_the_tutorial_runs_as_written(online):
    shutil.copy(ROOT / "examples/column-logger.csv", online.folder)
    tools = online.folder / "bin"
    tools.mkdir()
    (tools / "svms-online").symlink_to(online.program)
    (tools / "svms-plot").symlink_to(ROOT / "scripts/svms-plot")
    env = os.environ | {"PATH": f"{tools}:{os.environ['PATH']}"}
    page, output = (ROOT / "docs/tutorial.md").read_text(), ""
    for prose, kind, block in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.DOTALL):
        if kind == "sh":
            done = subprocess.run(
                ["sh", "-ec", block], cwd=online.folder, env=env, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            output = done.stdout + done.stderr + output
        elif kind == "text":
            for line in block.splitlines():
                assert_says(output, line)
            output = ""
        else:
            with (online.folder / re.findall(r"`(\S+)`:\s*$", prose)[0]).open("a") as file:
                file.write(block)
    fit = online.read("fit.h5")
    assert all(abs(fit["estimate"] - [2, 0.75, 0.8]) < 2 * fit["standard_error"])
    assert {"column.png", "effluent.csv", "fit.png", "cases.png"} <= online.files()
    assert not online.read("cases.h5")["status"].any()
