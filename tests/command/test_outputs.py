"""What results hold, who can read them, and that nothing is lost when writing fails."""

import os
import resource
import subprocess

import h5py
import numpy as np
import pytest
import xarray

PROBED = {"output.probes": "0.5, 0.11, 0.5", "method.name": "memory"}
ENDLESS = {"time.end": 1e8}


def test_a_result_opens_in_xarray_with_named_axes(online):
    result = online.run(PROBED, "--set", "equation.decay=0.25")
    with xarray.open_dataset(result.path) as data:
        assert dict(data.sizes) == {"x": 51, "t": 11, "probe_x": 3, "probe_t": 11}
        assert data.u.dims == ("t", "x") and data.probe_u.dims == ("probe_t", "probe_x")
        assert data.mass_decay.dims == ("t",)
        assert data.u.sel(t=0.3, x=0.5) == result["u"][6, 25]
        assert (data.file_type, data.format_version) == ("svms result", 1)
        assert data.generator == online("--version").stdout.strip()
    with h5py.File(result.path) as file:
        assert [axis[0].name for axis in file["u"].dims] == ["/t", "/x"]
        assert h5py.h5ds.is_attached(file["u"].id, file["x"].id, 1)


def test_ncdump_reads_every_kind_of_file(online):
    rows = [{"method.name": "memory"}, {"method.name": "hauke"}]
    for make, line in [
        (lambda: online.run(PROBED), "double u(t, x)"),
        (lambda: online.compare({}), "double u(method_name, t, x)"),
        (lambda: online.sweep(PROBED, rows), "double probe_u(member, probe_t, probe_x)"),
    ]:
        dump = subprocess.run(["ncdump", make().path], capture_output=True, text=True, check=True)
        assert line in dump.stdout and "phony" not in dump.stdout


def test_the_stored_problem_gives_the_same_file_again(online):
    first = online.run(PROBED, "--set", "equation.decay=0.25")
    original = first.path.read_bytes()
    again = online.run(online.write("again.ini", first.attrs["problem"]))
    assert again.path.read_bytes() == original


def test_the_budgets_terms_add_up(online):
    varied = {"equation.velocity": "1 + x", "equation.decay": 0.5, "equation.source": 2}
    result = online.run(varied | {"initial.value": "x"})
    mass = {name[5:]: values for name, values in result.items() if name.startswith("mass_")}
    explained = mass["left"] + mass["right"] + mass["source"] - mass["decay"] + mass["gain"]
    change = mass["stored"] - mass["stored"][0]
    np.testing.assert_allclose(change - explained, mass["discrepancy"], atol=1e-13, rtol=0)
    np.testing.assert_allclose(mass["source"], 2 * result["t"], atol=1e-13, rtol=0)
    assert mass["left"][-1] > 0 > mass["right"][-1] and mass["decay"][-1] > 0 < mass["gain"][-1]


def test_csv_holds_the_same_bits_as_hdf5(online):
    result = online.run(PROBED, "--probes", "probes.csv")
    printed = online("run", PROBED)
    online("run", PROBED, "-o", "result.csv")
    assert (online.folder / "result.csv").read_text() == printed.stdout
    assert "--probes" in printed.stderr
    probes = online("run", PROBED, "--probes", "-").stdout
    assert (online.folder / "probes.csv").read_text() == probes
    for text, prefix in [(printed.stdout, ""), (probes, "probe_")]:
        t, x, u = online.parse(text).reshape(3, *result[prefix + "u"].shape)
        assert np.array_equal(t[:, 0], result[prefix + "t"])
        assert np.array_equal(x[0], result[prefix + "x"])
        assert np.array_equal(u, result[prefix + "u"])


def test_histories_longer_than_a_buffer_are_whole(online):
    long = {"time.step": 2e-5, "output.every": 1, "mesh.elements": 2, "output.probes": "0.5, 1"}
    result = online.run(long | {"method.name": "galerkin", "left.value": "t"})
    np.testing.assert_allclose(result["u"][:, 0], result["t"], atol=1e-13, rtol=0)
    np.testing.assert_allclose(result["probe_u"], result["u"][:, 1:], atol=1e-15, rtol=0)
    assert np.array_equal(result["t"], np.arange(25001) / 50000)


def test_profiles_longer_than_a_buffer_are_whole(online):
    wide = {"mesh.elements": 9000, "initial.value": "x", "left.value": "-t"}
    result = online.run(wide | {"right.type": "value", "right.value": "1 - t"})
    np.testing.assert_allclose(result["u"], result["x"] - result["t"][:, None], atol=1e-9, rtol=0)


def limit_files(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("size", [100, 3000, 12000])
@pytest.mark.parametrize(
    "words",
    [
        ["run", {}, "-o", "out.csv"],
        ["run", {}, "-o", "out.h5"],
        ["compare", {}, "-o", "out.h5", "--reference", "paper"],
        ["sweep", {}, "rows.csv", "-o", "out.h5"],
    ],
)
def test_a_full_disk_leaves_the_earlier_file(online, words, size):
    online.write("rows.csv", "left.value\n1\n2\n")
    earlier = online.write(words[words.index("-o") + 1], "earlier")
    done = online(*words, "-q", status=1, preexec_fn=limit_files(size))
    assert done.stderr.splitlines()[-1].startswith(f"svms-online: cannot write {earlier.name}")
    assert "HDF5-DIAG" not in done.stderr
    assert earlier.read_text() == "earlier"
    assert online.files() == {"problem.ini", "rows.csv", earlier.name}


@pytest.mark.parametrize("name", ["absent/out.h5", "absent/out.csv", "folder.h5"])
def test_an_unwritable_output_is_found_before_the_run(online, name):
    (online.folder / "folder.h5").mkdir()
    assert f"cannot write {name}" in online.fails(1, "run", ENDLESS, "-o", name)


def test_an_output_never_overwrites_an_input(online):
    data = online.write("inlet.csv", "t,u\n0,1\n1,1\n")
    table = online.write("table.h5", "a table")
    rows = online.write("rows.h5", "equation.velocity\n1\n")
    (online.folder / "link.csv").symlink_to("problem.ini")
    problem = PROBED | {"left.value": "inlet.csv"}
    for words in [
        ["run", problem, "-o", "./inlet.csv"],
        ["run", problem, "--probes", "inlet.csv"],
        ["run", problem, "-o", "link.csv"],
        ["run", {"method.name": "galerkin"}, "--tables", table, "-o", "table.h5"],
        ["compare", problem, "--tables", table, "-o", "table.h5"],
        ["sweep", problem, rows, "-o", "rows.h5"],
    ]:
        assert "would overwrite the input" in online.fails(2, *words)
    assert data.read_text() == "t,u\n0,1\n1,1\n" and table.read_text() == "a table"


@pytest.mark.parametrize("words", [["run", PROBED], ["compare", {}, "-q"], ["--help"]])
def test_a_closed_pipe_is_an_error_and_not_a_signal(online, words):
    reader, writer = os.pipe()
    os.close(reader)
    message = online.fails(1, *words, stdout=writer)
    os.close(writer)
    assert "standard output: Broken pipe" in message


def test_a_result_larger_than_any_disk_is_refused_before_the_run(online):
    problem = {"time.end": 1e3, "output.every": 1, "mesh.elements": 20000}
    rows = online.write("rows.csv", "left.value\n" + "1\n" * 100000)
    message = online.fails(1, "sweep", problem, rows, "-o", "out.h5")
    assert "cannot write out.h5" in message and "'u' takes 3.2e+08 MB" in message
    assert online.files() == {"problem.ini", "rows.csv"}


def test_messages_do_not_land_in_the_output_when_their_stream_is_closed(online):
    warns = {"time.step": 0.001, "method.coefficients": "exact"}
    online("run", warns, "-o", "out.csv", preexec_fn=lambda: os.close(2))
    assert (online.folder / "out.csv").read_text() == online("run", warns).stdout
