"""The curves, maps and labels of each picture are the numbers of the file."""

import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from svms.errors import Error, InputError

PROBED = {"output.probes": "0.3, 0.1"}
TABLE = os.environ["SVMS_DEFAULT_TABLE"]


def curves(axes):
    return {line.get_label(): line.get_xydata().T for line in axes.lines}


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def painted(axes):
    (mesh,) = axes.collections
    rows, columns, _ = mesh.get_coordinates().shape
    return np.ma.compress_rows(mesh.get_array().reshape(rows - 1, columns - 1))


def test_overview_of_a_result(online, draw):
    result = online.run(PROBED)
    profiles, space_time, probes = draw(result.path)
    assert legend(profiles) == [f"t = {t:g}" for t in result["t"]]
    for (x, u), expected in zip(curves(profiles).values(), result["u"], strict=True):
        assert_array_equal([x, u], [result["x"], expected])
    assert_array_equal(painted(space_time), result["u"])
    assert (space_time.get_xlabel(), space_time.get_ylabel()) == ("x", "t")
    assert_array_equal(curves(probes)["x = 0.1"], [result["probe_t"], result["probe_u"][:, 1]])
    assert len(draw(online.run({}).path)) == 2


def test_times_and_ranges_select(online, draw):
    result = online.run({"mesh.start": -1, "mesh.elements": 100})
    (axes,) = draw(result.path, "--kind=profiles", "--times=0.3,0.1", "--x-range", "-0.91:-0.5")
    assert legend(axes) == ["t = 0.3", "t = 0.1"]
    assert axes.get_xlim() == pytest.approx((-0.91, -0.5), abs=1e-12)
    assert_array_equal(curves(axes)["t = 0.3"][1][:22], result["u"][6, 4:26])
    (axes,) = draw(result.path, "--kind=map", "--t-range", "0.26:")
    assert_array_equal(painted(axes), result["u"][5:])


def test_a_thinned_curve_keeps_a_spike_of_one_node(online, draw):
    spike = {"mesh.elements": 100000, "initial.value": "abs(x - 0.33331) < 5e-6", "time.end": 0.05}
    (axes,) = draw(online.run(spike | {"left.value": 0}).path, "--kind=profiles", "--times=0")
    x, u = curves(axes)["t = 0"]
    assert len(x) < 5000 and (x[0], x[-1]) == (0, 1)
    assert x[u == 1] == pytest.approx([0.33331], abs=1e-12)


def test_a_map_of_few_times_names_its_rows_and_freezes_no_front(online, draw):
    result = online.run({"output.times": "0.05, 0.1"})
    (axes,) = draw(result.path, "--kind", "map")
    assert [label.get_text() for label in axes.get_yticklabels()] == ["0", "0.05", "0.1", "0.5"]
    assert_array_equal(axes.collections[0].get_array().ravel(), result["u"].ravel())
    (axes,) = draw(online.run({"output.every": 1, "time.step": 0.005}).path, "--kind", "map")
    assert axes.get_ylim() == (0, 0.5) and not axes.lines


def test_labels_and_units(online, draw):
    words = ["--x-label=depth", "--x-unit=cm", "--u-label=$Br$", "--u-unit=mg/l"]
    profiles, space_time, probes = draw(online.run(PROBED | {"time.unit": "h"}).path, *words)
    assert (profiles.get_xlabel(), profiles.get_ylabel()) == ("depth (cm)", r"\$Br\$ (mg/l)")
    assert space_time.get_ylabel() == probes.get_xlabel() == "t (h)"
    assert (legend(profiles)[-1], legend(probes)[0]) == ("t = 0.5 h", "x = 0.3 cm")


def test_each_species_and_zone_has_a_column(online, draw):
    chain = ["--set", "species NO2.parent=u", "--set", "equation.decay=1"]
    result = online.run(PROBED, *chain, "--tolerance", "1e-3")
    panels = draw(result.path)
    assert len(panels) == 6 and [axes.get_ylabel() for axes in panels[:2]] == ["u", "NO2"]
    (axes,) = draw(result.path, "--kind=probes", "--variables=no2")
    assert_array_equal(curves(axes)["x = 0.1"][1], result["probe_u_NO2"][:, 1])
    (axes,) = draw(result.path, "--kind=budget")
    assert_array_equal(curves(axes)["stored as NO2"][1], result["mass_u_NO2"])
    with pytest.raises(InputError, match="there is no 'no3', but u, u_NO2"):
        draw(result.path, "--variables=NO3")


def test_the_legend_of_a_sweep_names_its_members(online, draw):
    rows = "name,equation.velocity,method.name\nsand,2,memory\nclay,1,optimal\n"
    assert legend(draw(online.sweep({}, rows).path)[0]) == ["1 (clay, optimal)", "2 (sand, memory)"]


def test_members_that_share_a_value_are_told_apart_by_another_column(online, draw):
    rows = "equation.velocity,equation.decay\n1,0\n1,2\n3,0\n"
    (axes,) = draw(online.sweep({}, rows).path, "--kind", "profiles")
    labels = [label.get_text() for label in axes.get_legend().get_texts()]
    assert labels == ["1 (equation.decay 0)", "1 (equation.decay 2)", "3 (equation.decay 0)"]


def test_the_title_gives_the_tolerance_and_the_error(online, draw):
    result = online.run({}, "--tolerance", "1e-3")
    share = result.attrs["error_estimate"] / result.attrs["error_range"]
    title = draw(result.path)[0].figure._suptitle.get_text()
    assert title == f"result.h5: legendre, tolerance 0.001, error about {share:.2g} of the range"


def test_the_rounding_of_a_constant_is_not_magnified(online, draw):
    result = online.run({"initial.value": "1 + 1e-12 * x"})
    assert draw(result.path, "--kind=profiles")[0].get_ylim() == pytest.approx(
        (0.95, 1.05), abs=1e-11
    )


def test_a_checkpoint_is_drawn_as_an_unfinished_result(draw):
    path = Path(__file__).parents[1] / "fixtures/checkpoint-1.h5"
    (axes,) = draw(path, "--kind=map")
    with h5py.File(path) as file:
        assert_array_equal(painted(axes), file["u"])
    assert axes.figure._suptitle.get_text() == "checkpoint-1.h5: unfinished"


def test_budget_leaves_out_terms_that_are_zero(online, draw):
    result = online.run({"equation.decay": 2})
    drawn = curves(draw(result.path, "--kind=budget")[0])
    assert list(drawn) == ["stored", "left", "right", "decay", "discrepancy"]
    assert_array_equal(drawn["decay"][1], result["mass_decay"])


def test_measured_points_take_their_probes_colours(online, draw):
    result = online.run(PROBED)
    t, u = result["probe_t"], result["probe_u"]
    rows = f"x,t,c\n0.1,{t[2]},{u[2, 1] + 0.01}\n0.3,{t[7]},{u[7, 0] - 0.07}\n0.3,9,1\n"
    (axes,) = draw(result.path, "--kind=probes", "--measured", online.write("m.csv", rows))
    far, near, near_points, far_points = axes.lines
    assert near_points.get_color() == near.get_color() != far.get_color() == far_points.get_color()
    assert_allclose(near_points.get_xydata(), [[t[2], u[2, 1] + 0.01]], rtol=1e-12)
    assert axes.get_legend().get_title().get_text() == "○ 2 measured\nRMS misfit 0.05"


def test_points_over_x_go_with_the_profiles(online, draw):
    points = online.write("m.csv", "depth (m),core A\n0.2,0.9\n0.4,0.6\n")
    profiles, _, probes = draw(online.run(PROBED).path, "--measured", points)
    assert_array_equal(curves(profiles)["core A"], [[0.2, 0.4], [0.9, 0.6]])
    assert len(probes.lines) == 2


def test_comparison(online, draw):
    result = online.compare({"time.order": 2, "method.name": "memory"})
    place = list(result["method_name"]).index("codina")
    profiles, difference, errors = draw(result.path, "--methods=codina,memory", "--times=0.2")
    names = ["codina, order 1", "memory, order 2"]
    assert legend(profiles) == ["reference", *names]
    u, reference = result["u"][place, 4], result["reference"][4]
    assert_array_equal([curves(profiles)[n][1] for n in (names[0], "reference")], [u, reference])
    assert_array_equal(curves(difference)[names[0]][1], np.abs(u - reference)[u != reference])
    assert [label.get_text() for label in errors.get_yticklabels()] == names
    assert curves(errors)["l∞(L²)"][0, 0] == result["linf_l2"][place]
    assert curves(errors)["l²(H¹)"][0, 0] == result["l2_h1"][place]


def test_a_method_that_failed_is_named(online, draw):
    profiles, _, errors = draw(online.compare({"equation.diffusion": 0}).path)
    assert "spectral" not in "".join(legend(profiles))
    assert "spectral (failed)" in [label.get_text() for label in errors.get_yticklabels()]


def test_sweep_is_ordered_by_the_parameter_that_varies(online, draw):
    rows = "equation.velocity,equation.diffusion\n1,0.03\n1,-1\n1,0.01\n1,0.02\n"
    result = online.sweep(PROBED, rows, status=2)
    profiles, far, near = draw(result.path)
    assert profiles.figure._suptitle.get_text() == "result.h5: 4 members, 1 failed"
    assert legend(profiles) == ["0.01", "0.02", "0.03"]
    assert_array_equal(curves(profiles)["0.01"][1], result["u"][2, -1])
    assert (far.get_title(), near.get_title()) == ("x = 0.3", "x = 0.1")
    assert_array_equal(curves(near)["0.03"][1], result["probe_u"][0, :, 1])
    (axes,) = draw(result.path, "--kind=map", "--times=0.1", "--parameter=diffusion")
    assert_array_equal(painted(axes), result["u"][[2, 3, 0], 2])
    assert legend(draw(result.path, "--members=4,1", "--parameter=member")[0]) == ["1", "4"]
    with pytest.raises(InputError, match="row 2 failed"):
        draw(result.path, "--members=2")
    with pytest.raises(InputError, match="share a value"):
        draw(result.path, "--kind=map", "--parameter=velocity")


def test_a_large_sweep_says_how_much_is_drawn(online, draw):
    result = online.sweep({}, [{"equation.velocity": 1 + i / 250} for i in range(250)])
    (axes,) = draw(result.path)
    assert len(axes.lines) == 100 and "100 of 250 members" in axes.get_title()
    assert_array_equal(axes.lines[-1].get_ydata(), result["u"][-1, -1])


def test_table_has_p_across_and_s_up(draw):
    (axes,) = draw(TABLE, "--coefficient=b1/01", "--p-range=:3.99", "--s-range=0:0.99")
    with h5py.File(TABLE) as table:
        assert_array_equal(painted(axes), table["B1/01"][:200, :50].T)
    assert (axes.get_xlabel(), axes.get_xlim()) == ("P", pytest.approx((0.02, 4), abs=1e-12))


def test_surface_spans_the_series(draw):
    (axes,) = draw(TABLE, "--kind=surface", "--p-range=5:")
    with h5py.File(TABLE) as table:
        values = table["A3/00"][249:]
    assert_allclose(axes.zz_dataLim.intervalx, [values.min(), values.max()], rtol=1e-12)


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--kind=surface", "a result has no 'surface', but overview, profiles"),
        ("--kind=probes", "has no probes"),
        ("--times=0.12", "t = 0.12 was not saved; the nearest is 0.1"),
        ("--x-range=2:3", "misses the file's 0 to 1"),
        ("--x-range=3:2", "LOW below HIGH"),
        ("--coefficient=A1", "does not apply to the overview of a result"),
        ("--kind=map --times=0.1", "--times does not apply"),
        ("--size=10x10", "from 400"),
    ],
)
def test_bad_requests(online, draw, words, cause):
    with pytest.raises(InputError, match=cause):
        draw(online.run({}).path, *words.split())


def test_foreign_newer_and_cut_files_are_refused(online, draw, tmp_path):
    path = online.run({}).path
    (tmp_path / "cut.h5").write_bytes(path.read_bytes()[:3000])
    h5py.File(tmp_path / "foreign.h5", "w").close()
    with h5py.File(shutil.copy(path, tmp_path / "newer.h5"), "r+") as file:
        file.attrs["format_version"] = 2
    causes = {
        "cut.h5": "may be damaged",
        "foreign.h5": "is not a result",
        "newer.h5": "has format 2",
        "problem.ini": "is not an HDF5 file",
        "absent.h5": "No such file",
    }
    for name, cause in causes.items():
        with pytest.raises(Error, match=cause) as failure:
            draw(tmp_path / name)
        assert failure.value.status == 1
