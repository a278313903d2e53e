"""pip install from a git URL, and the wheel that carries its libraries, both outside the checkout.
They take NumPy and the rest from the system's Python, and the build's tools from the index."""

import re
import sys
import zipfile

import pytest

USE = """if True:
    import sys, svms
    assert svms.__file__.startswith(sys.prefix), svms.__file__
    result = svms.solve(sys.argv[1], {"method.name": "feasible", "time.order": 1})
    theirs = svms.load("result.h5")
    assert result.attrs["table_digest"] == theirs.attrs["table_digest"] != "none"
    assert (result.u == theirs.u).all()
    svms.plot(result).savefig("own.png")
    print(*{line.split()[-1] for line in open("/proc/self/maps") if "svms" in line})
"""


@pytest.fixture
def install_and_use(run, clone, tmp_path):
    def use(*what):
        programs = tmp_path / "venv" / "bin"
        run(sys.executable, "-m", "venv", "--system-site-packages", programs.parent)
        run(programs / "pip", "install", *what)
        example = clone / "examples/soil-column.ini"
        words = ["--set", "method.name=feasible", "--set", "time.order=1", "-o", "result.h5"]
        run(programs / "svms-online", "run", example, *words, cwd=tmp_path)
        (table,) = programs.parent.glob("lib/*/site-packages/svms/share/svms/svms-table.h5")
        run(programs / "svms-offline", "verify", table)
        (tmp_path / "points.csv").write_text("t,u\n1,0.5\n2,0.7\n")
        words = ["result.h5", "-o", "picture.png", "--measured", "points.csv"]
        run(programs / "svms-plot", *words, cwd=tmp_path)
        return table.parents[2], run(programs / "python", "-c", USE, example, cwd=tmp_path)

    return use


@pytest.fixture(scope="module")
def quick(small_table):
    options = ("-Doptimization=0", f"-Dtable={small_table}")
    return [f"--config-settings=setup-args={option}" for option in options]


def test_install_from_a_git_url(install_and_use, clone, quick):
    package, _ = install_and_use(f"git+{clone.as_uri()}", *quick)
    sources = clone / "online/python/svms"
    names = [{p.relative_to(top) for p in top.rglob("*.py*")} for top in (sources, package)]
    assert names[0] <= names[1]


def test_wheel_needs_only_glibc(run, install_and_use, clone, quick, tmp_path):
    wheel = run(clone / "scripts/wheel", tmp_path, *quick).strip()
    assert re.search(r"-abi3-manylinux", wheel)
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {
            "svms",
            "svms.libs",
        }
    package, mapped = install_and_use(wheel)
    assert "svms.libs/libhdf5" in mapped
    for binary in (*package.glob("bin/*"), *package.glob("*.so")):
        foreign = [x for x in re.findall(r"=> (\S+)", run("ldd", binary)) if "svms.libs" not in x]
        assert all(re.search(r"/lib(c|m|mvec|dl|rt|pthread|resolv|z)\.so", x) for x in foreign)
