"""Draws in this process, so that tests can read the figure, and runs the scripts as commands."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
sys.path[:0] = [str(SCRIPTS), str(SCRIPTS.parent / "online" / "python")]


@pytest.fixture
def draw():
    from svms.plotting import arguments, command

    def panels(*words):
        return command.draw(arguments.parse([*map(str, words), "-o", "unwritten.png"])).axes

    return panels


@pytest.fixture
def script(tmp_path):
    def run(name, *words, status=0, python=(sys.executable,), **options):
        command = [*python, SCRIPTS / name, *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == status, done.stderr
        return done

    return run
