"""svms-online sweep: each member is its single run, whatever the rows around it do."""

import os

import numpy as np
import pytest
import xarray

MEMORY = {"method.name": "memory", "mesh.elements": 20}


def check_members(online, problem, rows, sweep, extra=None):
    for index, row in enumerate(rows):
        single = online.run(problem | row | (extra or {}))
        assert np.array_equal(single["t"], sweep["t"])
        for name in single:
            if name in ("u", "probe_u") or name.startswith("mass_"):
                np.testing.assert_allclose(
                    sweep[name][index], single[name], atol=1e-11, rtol=0, err_msg=f"{name} of {row}"
                )


@pytest.mark.parametrize("elements", [20, 2100])
def test_members_equal_their_single_runs(online, elements):
    problem = MEMORY | {"output.probes": "0.33, 1", "mesh.elements": elements}
    rows = [{"equation.velocity": (k - 3) / 4, "equation.decay": k % 3} for k in range(11)]
    sweep = online.sweep(problem, rows)
    assert list(sweep["member"]) == list(range(1, 12)) and not sweep["status"].any()
    assert list(sweep["equation.decay"]) == [row["equation.decay"] for row in rows]
    check_members(online, problem, rows, sweep)


def test_parameters_reach_every_formula(online):
    problem = MEMORY | {
        "parameters.a": 1,
        "parameters.b": 1,
        "equation.velocity": "a * (1 + x * t)",
        "equation.capacity": "1 + b * x",
        "equation.source": "b * x^2",
        "initial.value": "b * exp(-40 * (x - 0.3)^2)",
        "left.value": "sin(a * t)",
        "time.order": 2,
    }
    rows = [{"parameters.a": 1 + k / 7, "parameters.b": k // 9} for k in range(19)]
    check_members(online, problem, rows, online.sweep(problem, rows))


def test_members_may_differ_in_kind(online):
    online.write("inlet.csv", "t,u\n0,1\n0.12,1\n0.12,0\n1,0\n")
    kinds = [("memory", 4), ("feasible", 1), ("memory", 1), ("spectral", 2), ("codina", 1)]
    rows = [
        {
            "method.name": kinds[k % 5][0],
            "time.order": kinds[k % 5][1],
            "left.type": ["value", "inflow"][k % 2],
            "left.value": ["inlet.csv", "1 + t", 2][k % 3],
            "equation.source": ["x * t", 0, "x < 0.5", 1][k % 4],
        }
        for k in range(30)
    ]
    sweep = online.sweep(MEMORY, rows)
    with xarray.open_dataset(sweep.path) as data:
        assert list(data["left.value.text"][:3]) == ["inlet.csv", "1 + t", "2"]
        np.testing.assert_array_equal(data["left.value"][:3], [np.nan, np.nan, 2])
        assert "time.order.text" not in data and data.parameters == ",".join(rows[0])
    check_members(online, MEMORY, rows, sweep)


def test_members_with_their_own_steps_share_the_times_asked_for(online):
    rows = [{"time.step": step} for step in (0.05, 0.03, 0.007, 0.03)]
    sweep = online.sweep(MEMORY, rows)
    assert list(sweep["t"]) == [0, 0.5]
    check_members(online, MEMORY, rows, sweep, {"output.times": 0.5})
    timed = MEMORY | {"output.times": "0.1, 0.25"}
    check_members(online, timed, rows, online.sweep(timed, rows))


def test_probes_are_missing_where_a_member_ends_no_step(online):
    problem = MEMORY | {"output.probes": 0.2}
    sweep = online.sweep(problem, [{"time.step": 0.025}, {"time.step": 0.1}])
    fine = online.run(problem | {"time.step": 0.025})["probe_u"]
    coarse = online.run(problem | {"time.step": 0.1})["probe_u"]
    np.testing.assert_allclose(sweep["probe_u"][0], fine[::2], atol=1e-12, rtol=0)
    np.testing.assert_allclose(sweep["probe_u"][1, ::2], coarse, atol=1e-12, rtol=0)
    assert np.isnan(sweep["probe_u"][1, 1::2]).all()


def test_the_bytes_do_not_depend_on_the_threads(online):
    rows = [{"left.value": k, "equation.velocity": 1 + k % 5} for k in range(1500)]
    files = [
        online.sweep(MEMORY, rows, env={"OMP_NUM_THREADS": threads}).path.read_bytes()
        for threads in "13"
    ]
    assert files[0] == files[1]
    u = online.read("result.h5")["u"]
    np.testing.assert_allclose(u[5::5], np.arange(1, 300)[:, None, None] * u[5], atol=1e-9, rtol=0)


def test_records_longer_than_a_buffer_land_in_their_place(online):
    problem = MEMORY | {"time.step": 1e-4, "output.every": 7, "output.probes": "0.1, 0.2"}
    rows = [{"left.value": 1}, {"left.value": "t < 0.45 ? 1 : sqrt(-1)"}, {"left.value": 3}]
    sweep = online.sweep(problem, rows, status=2)
    single = online.run(problem)
    for name in ("u", "probe_u"):
        expected = [single[name], single[name] * np.nan, single[name] * 3]
        np.testing.assert_allclose(sweep[name], expected, atol=1e-11, rtol=0)


def test_bad_rows_are_reported_by_number_and_cost_no_other_row(online):
    cells = ["0.01,0", "-1,0", "0.02,0", "oops,0", "0.03", "0.32 - t,0", "0.04,0", "1,2,3"]
    text = "equation.diffusion,equation.source\n" + "\n".join(cells * 3) + "\n"
    sweep = online.sweep(MEMORY, text, status=2)
    bad = np.array([0, 1, 0, 1, 1, 1, 0, 1] * 3, bool)
    assert np.array_equal(sweep["status"], bad)
    for row in np.flatnonzero(bad) + 1:
        assert sweep.stderr.count(f"svms-online: row {row}: ") == 1
        assert f"rows.csv:{row + 1}" in sweep.stderr
    assert "15 of 24 rows failed" in sweep.stderr
    assert np.isnan(sweep["u"][bad]).all() and np.isnan(sweep["mass_stored"][bad]).all()
    good = [{"equation.diffusion": value} for value in (0.01, 0.02, 0.04)] * 3
    solved = {name: values if name == "t" else values[~bad] for name, values in sweep.items()
              if name != "x"}  # fmt: skip
    check_members(online, MEMORY, good, solved)


def test_a_member_that_overflows_or_is_refused_leaves_its_group_alone(online):
    problem = MEMORY | {"time.step": 100, "time.end": 1e4, "left.type": "flux"}
    problem |= {"equation.velocity": 0}
    rows = [{"equation.source": 1e306 if k == 2 else 1} for k in range(20)]
    sweep = online.sweep(problem, rows, status=1)
    assert list(sweep["status"]) == [0, 0, 6] + [0] * 17
    assert (sweep["u"][3:] == sweep["u"][0]).all()

    rows = [{"equation.velocity": value} for value in (1, 300, 1)]
    sweep = online.sweep({"method.name": "spectral"}, rows, status=2)
    assert list(sweep["status"]) == [0, 5, 0] and np.isfinite(sweep["u"][::2]).all()


def test_ranges_of_rows_make_up_the_whole(online):
    rows = [{"equation.velocity": 1 + k / 10} for k in range(20)]
    whole = online.sweep(MEMORY, rows)
    parts = [online.sweep(MEMORY, rows, "--rows", part) for part in (":6", "7", "8:15", "16:99")]
    for name in ("member", "equation.velocity", "u"):
        joined = np.concatenate([part[name] for part in parts])
        np.testing.assert_allclose(joined, whole[name], atol=1e-13, rtol=0)
    words = ["sweep", MEMORY, "rows.csv", "-o", "out.h5", "--rows", "21:"]
    assert "has 20 rows" in online.fails(2, *words)


def test_parts_join_though_only_one_has_text(online):
    rows = [{"left.value": value} for value in (1, 2, "1 + t", 4)]
    whole = xarray.load_dataset(online.sweep(MEMORY, rows).path)
    parts = [
        xarray.load_dataset(online.sweep(MEMORY, rows, "--rows", part).path)
        for part in (":2", "3", "4")
    ]
    joined = xarray.concat(parts, "member")
    assert list(joined["left.value.text"].values) == ["1", "2", "1 + t", "4"]
    np.testing.assert_allclose(joined.u, whole.u, rtol=0, atol=1e-13)


def test_the_rows_may_come_through_a_pipe(online):
    text = "left.value\n1\n1 + t\n3\n"
    expected = online.sweep(MEMORY, text).path.read_bytes()
    reader, writer = os.pipe()
    os.write(writer, text.encode())
    os.close(writer)
    online("sweep", MEMORY, "/dev/stdin", "-o", "piped.h5", stdin=reader)
    os.close(reader)
    assert (online.folder / "piped.h5").read_bytes() == expected


@pytest.mark.parametrize("name", ["mesh.elements", "time.end", "output.every"])
def test_a_column_that_changes_the_axes_is_refused(online, name):
    rows = online.write("rows.csv", f"{name}\n1\n2\n")
    assert f"{name} cannot be swept" in online.fails(2, "sweep", {}, rows, "-o", "out.h5")


def test_a_row_that_changes_the_axes_through_a_parameter_fails(online):
    problem = MEMORY | {"parameters.reach": 1, "mesh.end": "reach"}
    sweep = online.sweep(problem, [{"parameters.reach": 2}, {"parameters.reach": 1}], status=2)
    assert list(sweep["status"]) == [1, 0] and "changes the mesh" in sweep.stderr


def test_a_warning_is_given_once_and_marks_its_members(online):
    problem = {"equation.velocity": 0, "left.value": 0}
    sweep = online.sweep(problem, [{"equation.diffusion": d} for d in (1, 1e-6, 1, 1e-6, 1e-5)])
    assert sweep.stderr.count("too small") == 1 and "row 2 and 2 more: " in sweep.stderr
    assert list(sweep["warnings"]) == [0, 1, 0, 1, 1]
