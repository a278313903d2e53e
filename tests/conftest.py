"""Fixtures for tests that run svms-online. Meson names it in SVMS_ONLINE."""

import csv
import io
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

# A front on a small mesh, inside the table's grid: P = 1, S = 1.25.
FRONT = {
    "mesh.end": 1,
    "mesh.elements": 50,
    "equation.velocity": 1,
    "equation.diffusion": 0.01,
    "initial.value": 0,
    "left.type": "value",
    "left.value": 1,
    "right.type": "outflow",
    "time.step": 0.05,
    "time.end": 0.5,
}


class Result(dict):
    """The datasets of an HDF5 file, with its attributes in `attrs`."""

    def __init__(self, path, stdout="", stderr=""):
        with h5py.File(path) as file:
            for name, data in file.items():
                self[name] = data.asstr()[()] if data.dtype == object else data[()]
            self.attrs = {
                name: value.decode() if isinstance(value, bytes) else value
                for name, value in file.attrs.items()
            }
        self.path, self.stdout, self.stderr = Path(path), stdout, stderr


class Online:
    """Runs svms-online in a folder of the test's own.

    A problem is a path, or a dict of "section.key" settings that is laid over FRONT; None removes
    a key.
    """

    def __init__(self, folder):
        self.program = os.path.abspath(os.environ["SVMS_ONLINE"])
        self.folder = folder

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def problem(self, settings, name="problem.ini"):
        if not isinstance(settings, dict):
            return settings
        sections = {}
        for key, value in (FRONT | settings).items():
            if value is not None:
                section, entry = key.split(".")
                sections.setdefault(section, []).append(f"{entry} = {value}\n")
        return self.write(name, "".join(f"[{s}]\n{''.join(x)}" for s, x in sections.items()))

    def start(self, *words, env=None, **options):
        command = [self.program, *(str(self.problem(word)) for word in words)]
        inherited = {k: v for k, v in os.environ.items() if k not in ("SVMS_TABLES", "SVMS_KERNEL")}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        return subprocess.Popen(command, cwd=self.folder, env=inherited | (env or {}), **options)

    def __call__(self, *words, status=0, **options):
        """Runs it to its end, and expects that status."""
        with self.start(*words, **options) as process:
            try:
                stdout, stderr = process.communicate(timeout=120)
            finally:
                process.kill()
        assert process.returncode == status, stderr
        return subprocess.CompletedProcess(process.args, status, stdout, stderr)

    def fails(self, status, *words, **options):
        """Expects that status with no data and one line of message, and returns the line."""
        done = self(*words, status=status, **options)
        assert not done.stdout
        assert done.stderr.startswith("svms-online: ") and done.stderr.count("\n") == 1, done.stderr
        return done.stderr

    def read(self, name):
        return Result(self.folder / name)

    def _result(self, *words, **options):
        done = self(*words, "-o", "result.h5", **options)
        return Result(self.folder / "result.h5", done.stdout, done.stderr)

    def run(self, problem, *words, **options):
        return self._result("run", problem, *words, **options)

    def compare(self, problem, *words, **options):
        return self._result("compare", problem, *words, **options)

    def fit(self, problem, *words, **options):
        return self._result("fit", problem, *words, **options)

    def sweep(self, problem, rows, *words, **options):
        """`rows` are dicts with the same keys, or the text of the parameter file."""
        if not isinstance(rows, str):
            text = io.StringIO()
            csv.writer(text).writerows([list(rows[0]), *(row.values() for row in rows)])
            rows = text.getvalue()
        return self._result("sweep", problem, self.write("rows.csv", rows), *words, **options)

    def files(self):
        """The names in the folder, hidden ones included."""
        return {path.name for path in self.folder.iterdir()}

    @staticmethod
    def parse(text):
        """The columns t, x and u of CSV output."""
        assert text.startswith("t,x,u\n") and text.endswith("\n")
        return np.array([[float(c) for c in row.split(",")] for row in text.splitlines()[1:]]).T


@pytest.fixture
def online(tmp_path):
    return Online(tmp_path)
