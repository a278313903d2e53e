"""Arrays, series and functions give what the same file or formula does."""

import numpy as np
import pandas
import pytest
import svms
import xarray
from columns import ACCURATE, COLUMN, recorded
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

T, INLET = np.array([0, 0.1, 0.1, 0.37, 0.5]), np.array([0, 1, 0.5, 0.2, 0.3])


@pytest.mark.parametrize(
    "key, value",
    [
        ("left.value", (T, INLET)),
        ("left.value", (list(T), list(INLET))),
        ("left.value", pandas.Series(INLET, T)),
        ("equation.source", ("t", T, INLET)),
        ("equation.source", pandas.Series(INLET, T).rename_axis("Time (h)")),
        ("equation.source", xarray.DataArray(INLET, {"t": T})),
    ],
)
def test_rows_equal_their_file(key, value):
    np.savetxt("rows.csv", np.c_[T, INLET], "%.17g", ",", header="t,value", comments="")
    assert_array_equal(svms.solve(COLUMN, {key: value}).u, svms.solve(COLUMN, {key: "rows.csv"}).u)


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_dates_become_times_even_as_clocks_change(zone):
    start = pandas.Timestamp("2024-03-31 01:45", tz=zone)
    inlet = pandas.Series(INLET, start + pandas.to_timedelta(T * 3600, "s").round("ms"))
    result = svms.solve(COLUMN, {"left.value": inlet, "time.unit": "h"})
    assert_allclose(result.u, svms.solve(COLUMN, {"left.value": (T, INLET)}).u, rtol=0, atol=1e-12)
    assert pandas.Timestamp(result.attrs["time_origin"]) == start
    (axes,) = svms.plot(result, kind="probes", measured=inlet[1:]).axes
    assert_allclose(axes.lines[-1].get_xdata(), T[1:], rtol=0, atol=1e-12)
    assert axes.get_xlabel() == "t (h)"


def test_a_gap_is_bridged_with_a_warning():
    inlet = pandas.Series([0, None, 1], [0, 0.2, 0.5], dtype="Float64")
    with pytest.warns(svms.SvmsWarning, match="left.value: <array> has 1 gap"):
        result = svms.solve(COLUMN, {"left.value": inlet})
    assert_allclose(result.u[:, 0], 2 * result.t, rtol=0, atol=1e-14)


def test_an_array_is_a_list_where_a_key_takes_one():
    nodes = np.linspace(0, 1, 100001) ** 1.01
    assert_array_equal(svms.solve(COLUMN, {"mesh.nodes": nodes, "time.end": 0.05}).x, nodes)


FUNCTIONS = [
    ("left.value", "t < 0.2", lambda t: t < 0.2),
    ("left.value", "(t > 0.2137) * (t < 0.2142)", lambda t: (t > 0.2137) & (t < 0.2142)),
    ("left.value", "abs(t - 1/7)", lambda time: abs(time - 1 / 7)),
    ("left.value", "sin(t)", np.sin),
    ("left.value", "t^2", CubicSpline([0, 1, 2, 3], [0, 1, 4, 9])),
    ("initial.value", "exp(-((x - 0.4) / 0.002)^2)", lambda x: np.exp(-(((x - 0.4) / 0.002) ** 2))),
    ("equation.diffusion", "0.02 + 0.03 * (x > 0.5)", lambda x: np.where(x > 0.5, 0.05, 0.02)),
    ("equation.source", "exp(-x) * sin(9 * t)", lambda t, x: np.exp(-x) * np.sin(9 * t)),
    (
        "equation.source",
        "90 * (x > 0.6) * (x < 0.62) * (t < 0.33)",
        lambda x, t: 90.0 * (x > 0.6) * (x < 0.62) * (t < 0.33),
    ),
]


@pytest.mark.parametrize("key, formula, function", FUNCTIONS, ids=[row[1] for row in FUNCTIONS])
@pytest.mark.parametrize(
    "settings, share", [({}, 1e-9), (ACCURATE, 2e-6)], ids=["mesh", "accurate"]
)
def test_a_function_equals_its_formula(key, formula, function, settings, share):
    settings = settings | {"left.value": 0} if key == "initial.value" else settings
    theirs, their_warnings = recorded(svms.solve, COLUMN, settings | {key: formula})
    ours, warnings = recorded(svms.solve, COLUMN, settings | {key: function})
    assert [kind for kind, _ in warnings] == [kind for kind, _ in their_warnings]
    assert_allclose(ours.probe_t, theirs.probe_t, rtol=0, atol=1e-12)
    assert_allclose(ours.u, theirs.u, rtol=0, atol=share * np.ptp(theirs.u.values[1:]))


def test_steps_end_on_the_jumps_and_bends_of_random_functions():
    generator = np.random.default_rng(5)
    for _ in range(20):
        jump, bend = generator.uniform(0.01, 0.49, 2)
        height, slope, scale = 10 ** generator.uniform([-4, -2, -9], [1, 1, 9])

        def inlet(t, a=jump, b=bend, h=height, s=slope, scale=scale):
            return scale * (np.sin(40 * t) + h * (t > a) + s * abs(t - b))

        times = recorded(svms.solve, COLUMN, {"left.value": inlet})[0].probe_t
        expected = np.sort([*np.linspace(0, 0.5, 11), jump, bend])
        assert_allclose(times, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("calls_allowed", [0, 12, 30])
def test_an_exception_of_a_function_comes_through_intact(calls_allowed):
    mine, calls = KeyError("mine"), []

    def source(x, t):
        calls.append(t)
        if len(calls) > calls_allowed:
            raise mine
        return x * t

    with pytest.raises(KeyError) as error:
        svms.solve(COLUMN, ACCURATE | {"equation.source": source})
    assert error.value is mine and error.traceback[-1].name == "source"


@pytest.mark.parametrize(
    "key, value, cause",
    [
        ("left.value", INLET, "needs its axis"),
        ("left.value", (T, INLET[1:]), r"shape \(5,\), and the values \(4,\)"),
        ("left.value", (T[::-1], INLET), "row 2: t must not decrease"),
        ("left.value", (T, ["a"] * 5), "must hold numbers"),
        ("left.value", pandas.Series(INLET, pandas.to_timedelta(T, "h")), "divide the durations"),
        ("left.value", pandas.Series([0, 1], pandas.date_range("2024", periods=2)), "time.unit"),
        ("equation.source", (T, INLET), "in x or in t; say which"),
        ("equation.source", np.sin, "name the function's parameters"),
        ("equation.sorce", lambda x: x, "equation.source"),
        ("left.value", lambda x: x, "must depend on t"),
        ("equation.capacity", lambda x, t: 1 + x, "cannot depend on t"),
        ("time.end", lambda t: t, "cannot be a function"),
        ("left.value", lambda t: None, "must give a real number"),
        ("left.value", lambda t: t * np.nan, "the function gives NaN"),
        ("equation.diffusion", lambda x: x - 0.5, "must not be negative"),
    ],
)
def test_refusals(key, value, cause):
    with pytest.raises(svms.InputError, match=cause):
        svms.solve(COLUMN, {key: value})


def test_a_function_of_x_cannot_start_an_infinite_domain():
    endless = {"mesh": {"end": "inf"}, "right": {}, "initial": {"value": lambda x: x > 500}}
    with pytest.raises(svms.InputError, match="infinite domain"):
        svms.solve(COLUMN | endless)
