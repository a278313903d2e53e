"""Zones, species, releases, steady states and flux concentrations, through every call."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import svms
from columns import ACCURATE, COLUMN, assert_same
from numpy.testing import assert_allclose

ZONES = {
    "storage bed": {"capacity": 0.5, "exchange": 2},
    "storage far-bank": {"capacity": 2, "exchange": 1},
}
CHAIN = {"equation.name": "NH4", "equation.decay": 1, "species NO2": {"parent": "NH4"}}
STEADY = COLUMN | {"time": {"end": "steady"}, "initial": {}}


def labels(figure):
    return [axes.get_ylabel() for axes in figure.axes]


@pytest.mark.parametrize(
    "more, names, drawn",
    [
        (ZONES, ["u", "s_bed", "s_far-bank"], ["u", "s, bed", "s, far-bank"]),
        (CHAIN, ["u", "u_NO2"], ["NH4", "NO2"]),
        ({"output.concentration": "flux"}, ["u"], ["u, flux-averaged"]),
    ],
)
def test_each_component_is_returned_and_drawn(more, names, drawn):
    more, rows = more | {"accuracy.tolerance": 1e-4}, {"v": np.linspace(1, 2, 20)}
    result, family = svms.solve(COLUMN, more), svms.sweep(COLUMN, rows, more)
    for name in [*names, *(f"probe_{name}" for name in names)]:
        assert_allclose(family[name][0], result[name], rtol=0, atol=2e-4 * result.error_range)
    with ThreadPoolExecutor(2) as pool:
        assert_same(svms.sweep(COLUMN, rows, more, executor=pool), family)
    assert labels(svms.plot(result, kind="probes")) == drawn
    (axes,) = svms.plot(family, kind="profiles", variables=names[-1], members=[20]).axes
    assert np.array_equal(axes.lines[0].get_ydata(), family[names[-1]][-1, -1])


def test_a_steady_sweep_equals_its_closed_form():
    rows, far = {"equation.decay": [0.5, 2.0]}, {"mesh.end": "inf", "output.positions": [0, 1, 2]}
    family = svms.sweep(STEADY | {"mesh": {}, "right": {}}, rows, ACCURATE | far)
    rate = (1 - np.sqrt(1 + 4 * 0.02 * family["equation.decay"])) / (2 * 0.02)
    assert_allclose(family.u[:, 0], np.exp(rate * family.x), rtol=0, atol=1e-6)
    assert [axes.get_title() for axes in svms.plot(family).axes] == ["steady"]
    (axes,) = svms.plot(family.sel(probe_x=[0.3]), kind="probes").axes
    assert_allclose(axes.lines[0].get_ydata(), np.exp(rate * 0.3), rtol=0, atol=1e-6)


def test_the_bars_of_a_steady_budget_sum_to_nothing():
    (axes,) = svms.plot(svms.solve(STEADY, {"equation.decay": 2}), kind="budget").axes
    flows = [bar.get_width() for bar in axes.patches]
    assert flows[0] > 1 and abs(sum(flows[:-1])) < 1e-9


@pytest.mark.parametrize(
    "more, key, formula, given",
    [
        (ZONES, "storage bed.exchange", "1 + 3 * (x > 0.4)", lambda x: 1 + 3 * (x > 0.4)),
        (ZONES, "storage.far-bank.initial", "x", ([0, 1], [0, 1])),
        (CHAIN, "species NO2.left", "t < 0.2", lambda t: t < 0.2),
        (CHAIN, "species NO2.source", "x * t", lambda x, t: x * t),
        ({"release.position": 0.5}, "release.rate", "sin(t)", np.sin),
    ],
)
def test_named_sections_take_functions_and_arrays(more, key, formula, given):
    ours, theirs = (svms.solve(COLUMN | more, ACCURATE | {key: x}) for x in (given, formula))
    for name in filter(lambda name: name[0] in "us", theirs):
        assert_allclose(ours[name], theirs[name], rtol=0, atol=2e-6 * theirs.error_range)
