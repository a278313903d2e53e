"""client.c gets from today's shared library what it got from release 1.0.0."""

import itertools
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from frozen import FIXTURES, RELEASE, TOLERANCE


def parse(text):
    return {name: np.array(values, float) for name, *values in map(str.split, text.splitlines())}


RECORDED = parse((RELEASE / "client.txt").read_text())


@pytest.mark.parametrize("client", ["SVMS_OLD_CLIENT", "SVMS_RECOMPILED_CLIENT"])
def test_the_client_gets_the_recorded_values(client):
    words = [os.environ[client], FIXTURES / "table-1.h5", RELEASE / "state.bin"]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    found = parse(done.stdout)
    assert list(found) == list(RECORDED)
    for name, values in RECORDED.items():
        np.testing.assert_allclose(found[name], values, TOLERANCE, 1e-12, err_msg=name)


def test_the_recorded_values_tell_the_choices_apart():
    for (first, a), (second, b) in itertools.combinations(RECORDED.items(), 2):
        group = first.split("/")[0]
        # "restored" repeats the quantities, of a run in which several are 0.
        if group == second.split("/")[0] != "restored" and a.shape == b.shape:
            assert np.abs(a - b).max() > 1000 * TOLERANCE, (first, second)


def test_the_client_uses_the_whole_header():
    header = re.sub(r"/\*.*?\*/", "", (RELEASE / "svms.h").read_text(), flags=re.DOTALL)
    names = set(re.findall(r"\b(svms_\w+)\(", header) + re.findall(r"\b(SVMS_\w+) = ", header))
    used = set(re.findall(r"\w+", Path(__file__).with_name("client.c").read_text()))
    assert len(names) > 70 and names <= used
