"""The installed tree, the archive, callers outside the project, and the build options."""

import json
import math
import re
import shutil
from pathlib import Path

import h5py
import pytest

GLIBC = re.compile(r"lib(c|m|mvec|dl|rt|pthread|resolv|util)\.so|ld-")


def solves_example(run, root, folder):
    """From the table that lies in the same tree, with nothing to point at it."""
    words = ["run", root / "share/svms/examples/soil-column.ini", "--set", "time.order=1"]
    run(root / "bin/svms-online", *words, "-o", "result.h5", cwd=folder)
    with (
        h5py.File(folder / "result.h5") as result,
        h5py.File(root / "share/svms/svms-table.h5") as table,
    ):
        return result.attrs["table_digest"] == table.attrs["digest"] and result["u"][-1].max() > 0


def assert_prints_the_front(text):
    """The output of examples/embed.c, against the solution of Ogata and Banks."""
    rows = [tuple(map(float, line.split(","))) for line in text.split()[1:]]
    assert [t for t, _ in rows] == [400, 800, 1200, 1600, 2000]
    for t, u in rows:
        ahead, behind = ((400 + sign * 0.24 * t) / math.sqrt(4 * 2.4 * t) for sign in (-1, 1))
        assert u == pytest.approx(
            (math.erfc(ahead) + math.exp(40) * math.erfc(behind)) / 2, abs=1e-5
        )


def test_everything_is_installed(tree, libdir, release):
    programs = ["svms-offline", "svms-online", "svms-plot"]
    assert sorted(path.name for path in tree.glob("bin/*")) == programs
    assert sorted(path.stem for path in tree.glob("share/man/man1/*.1")) == programs
    assert [path.name for path in tree.glob("include/*")] == ["svms.h"]
    assert {"libsvms.a", "libsvms.so.1", "pkgconfig"} <= {path.name for path in libdir.iterdir()}
    examples = {path.name for path in release.glob("examples/*")} - {"meson.build"}
    assert {path.name for path in tree.glob("share/svms/examples/*")} == examples


def test_moved_tree_runs(run, tree, tmp_path):
    assert solves_example(run, tree, tmp_path)
    run(tree / "bin/svms-offline", "verify", tree / "share/svms/svms-table.h5")
    run(tree / "bin/svms-plot", "result.h5", "-o", "picture.png", cwd=tmp_path)
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_program_runs_through_a_symbolic_link(run, tree, tmp_path):
    (tmp_path / "solve").symlink_to(tree / "bin/svms-online")
    assert (
        run(tmp_path / "solve", "run", tree / "share/svms/examples/soil-column.ini")[:5] == "t,x,u"
    )


def defined_symbols(run, *words):
    lines = run("nm", "--defined-only", "--extern-only", *words).splitlines()
    return sorted({line.split()[2] for line in lines if len(line.split()) == 3})


def test_exported_symbols_are_the_committed_ones(run, libdir, release):
    """A release may add to the list, and never takes from it."""
    promised = (release / "tests/fixtures/symbols.txt").read_text().split()
    assert defined_symbols(run, "--dynamic", libdir / "libsvms.so") == promised
    static = defined_symbols(run, libdir / "libsvms.a")
    assert [name for name in static if not name.startswith(("svms_", ".gomp_"))] == []


def test_library_has_a_soname_and_few_dependencies(run, libdir):
    section = run("readelf", "--dynamic", libdir / "libsvms.so")
    assert re.findall(r"SONAME.*\[(.*)\]", section) == ["libsvms.so.1"]
    for name in re.findall(r"NEEDED.*\[(.*)\]", section):
        assert GLIBC.match(name) or re.match(r"lib(hdf5|z\.|g?omp)", name)


@pytest.mark.parametrize("linkage", ["shared", "static"])
@pytest.mark.parametrize("compiler", ["cc -std=c99 -x c", "c++ -std=c++11 -x c++"])
def test_caller_through_pkg_config(run, tree, libdir, small_table, tmp_path, compiler, linkage):
    query = ["pkg-config", f"--define-variable=prefix={tree}", "--cflags", "--libs", "svms"]
    query += ["--static"] * (linkage == "static")
    flags = run(*query, PKG_CONFIG_PATH=libdir / "pkgconfig").split()
    if linkage == "static":
        flags = ["-l:libsvms.a" if flag == "-lsvms" else flag for flag in flags]
    source, program = tree / "share/svms/examples/embed.c", tmp_path / "caller"
    run(
        *compiler.split(),
        "-Wall",
        "-Wextra",
        "-Wpedantic",
        "-Werror",
        source,
        "-o",
        program,
        *flags,
    )
    assert ("libsvms" in run("readelf", "--dynamic", program)) == (linkage == "shared")
    assert_prints_the_front(run(program, small_table, LD_LIBRARY_PATH=libdir))


def test_subproject_without_the_commands(run, release, small_table, tmp_path):
    shutil.copytree(release, tmp_path / "subprojects" / "svms")
    shutil.copy(release / "examples/embed.c", tmp_path)
    (tmp_path / "meson.build").write_text(
        "project('caller', 'c', default_options: ['debug=false'])\n"
        "svms = dependency('svms', fallback: 'svms', default_options: ['commands=false'])\n"
        "executable('caller', 'embed.c', dependencies: svms)\n"
    )
    log = run("meson", "setup", "build", "--force-fallback-for=svms", cwd=tmp_path)
    assert not re.search("dependency cmocka", log, re.IGNORECASE)
    run("ninja", "-C", "build", cwd=tmp_path)
    assert_prints_the_front(run(tmp_path / "build/caller", small_table))


@pytest.mark.parametrize(
    "options, expected",
    [
        ([], "svms-offline svms-online svms-plot svms-table.h5"),
        (["-Doffline=false"], "svms-online svms-plot"),
        (
            ["-Doffline=false", "-Dtable=tests/fixtures/table-1.h5"],
            "svms-online svms-plot svms-table.h5",
        ),
        (["-Dcommands=false"], ""),
        (["-Dcommands=false", "-Dtable=tests/fixtures/table-1.h5"], "svms-table.h5"),
    ],
)
def test_what_each_option_installs(run, clone, options, expected):
    defaults = ["-Dcommands=true", "-Doffline=true", "-Dtable="]
    run("meson", "setup", "--reconfigure", "build", *defaults, *options, cwd=clone)
    installed = json.loads(run("meson", "introspect", "--installed", clone / "build")).values()
    names = {Path(path).name for path in installed}
    assert {"libsvms.a", "svms.h", "svms.pc"} <= names
    assert sorted(n for n in names if re.fullmatch(r"svms-\w+(\.h5)?", n)) == expected.split()


def test_archive_runs_on_glibc_alone(run, release, build, tmp_path):
    archive = Path(run(release / "scripts/package", build).strip())
    run("sha256sum", "--check", f"{archive.name}.sha256", cwd=archive.parent)
    folder = tmp_path / "some where"
    folder.mkdir()
    run("tar", "-xf", archive, "-C", folder)
    (root,) = folder.iterdir()
    files = [path for path in root.rglob("*") if path.is_file() and not path.is_symlink()]
    assert run("sha256sum", "--check", "SHA256SUMS", cwd=root).count(": OK") == len(files) - 1
    assert solves_example(run, root, tmp_path)
    for binary in (*root.glob("bin/svms-o*"), *root.rglob("libsvms.so")):
        loaded = re.findall(r"(\S+) => (.*)", run("ldd", binary))
        assert any("hdf5" in name for name, _ in loaded)
        assert all(GLIBC.match(name) or place.startswith(str(root)) for name, place in loaded)
