"""scripts/reproduce-paper gives the published errors, and draws what it says."""

import os
from pathlib import Path

import h5py
import matplotlib.image
import numpy as np
import pytest
from matplotlib.figure import Figure
from paper import offline, parts, runs

TABLE = Path(os.environ["SVMS_DEFAULT_TABLE"]).resolve()
BUILD = TABLE.parents[1]


def tables_in(text):
    """By title: the rows below the header."""
    found = {}
    for section in text.split("### ")[1:]:
        rows = [line.strip("| ").split(" | ") for line in section.splitlines() if line[:2] == "| "]
        found[section.split(":")[0]] = rows[1:]
    return found


def test_script_prints_the_tables_and_writes_figures(script, tmp_path):
    figures = ["a3-surfaces", "terms", "test1-convergence", "at-a-glance"]
    done = script("reproduce-paper", "tables", *figures, "--build", BUILD, "-o", "new")
    tables = tables_in(done.stdout)
    entries = {(n, row[0]): row for n in (1, 2, 3) for row in tables[f"Table {n}"]}
    assert len(entries) == 18
    assert entries.pop((2, "franca"))[1:3] == ["4.1999e-2", "4.4200e-2"]
    for _, ours, published, *_ in entries.values():
        assert float(ours) == pytest.approx(float(published), rel=1e-3, abs=0)
    assert float(tables["Test 1"][-1][2]) == pytest.approx(1, abs=0.01)
    for name in figures:
        assert matplotlib.image.imread(tmp_path / f"new/{name}.png")[..., :3].std() > 0.05


def test_spectral_lies_on_the_exact_curve_and_galerkin_does_not():
    figure = Figure()
    parts.FIGURES["test2-first-step"](runs.Solver(BUILD), figure)
    exact, galerkin, spectral = (line.get_xydata().T for line in figure.axes[0].lines)
    assert np.abs(np.interp(spectral[0], *exact) - spectral[1]).max() < 1e-5
    assert galerkin[1].max() > 1.05


@pytest.mark.parametrize("row, column", [(0, 0), (149, 14), (499, 999), (999, 0)])
def test_terms_are_those_of_the_stored_series(row, column):
    with h5py.File(TABLE) as table:
        peclet, fourier, stored = table["P"][row], table["S"][column], table["A3/00"][row, column]
    w, d = offline.weights(peclet)
    terms = w / (1 + fourier * d)
    assert terms.sum() == pytest.approx(stored, rel=1e-6, abs=0)
    first = np.flatnonzero(np.abs(terms) < 1e-10)[0] + 1
    assert offline.terms_needed(peclet, np.array([fourier])) == [first]


def test_mistakes_are_named(script):
    assert "no part 'fig9'" in script("reproduce-paper", "fig9", status=2).stderr
    assert "run scripts/build" in script("reproduce-paper", "--build=.", status=1).stderr
