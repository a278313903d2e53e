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
    print(*{line.split()[-1] for line in open("/proc/self/maps") if "svms" in line})
"""


@pytest.fixture(scope="module")
def programs(run, work):
    run(sys.executable, "-m", "venv", "--system-site-packages", work / "venv")
    return work / "venv" / "bin"


@pytest.fixture(scope="module")
def plain_wheel(run, work, clone, programs, small_table):
    """Installs from the URL. pip keeps the wheel of a pinned commit, so it compiles once."""
    url = f"git+{clone.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=clone).strip()}"
    options = ("-Doptimization=0", f"-Dtable={small_table}")
    quick = [f"--config-settings=setup-args={option}" for option in options]
    run(programs / "pip", "install", "--cache-dir", work / "cache", url, *quick)
    (wheel,) = (work / "cache").rglob("svms-*.whl")
    return wheel


@pytest.fixture
def use(run, clone, programs, tmp_path):
    """Runs the three commands and the package. Gives its folder, and the files that it mapped."""

    def use_all():
        example = clone / "examples/soil-column.ini"
        words = ["--set", "method.name=feasible", "--set", "time.order=1", "-o", "result.h5"]
        run(programs / "svms-online", "run", example, *words, cwd=tmp_path)
        (table,) = programs.parent.glob("lib/*/site-packages/svms/share/svms/svms-table.h5")
        run(programs / "svms-offline", "verify", table)
        (tmp_path / "points.csv").write_text("t,u\n1,0.5\n2,0.7\n")
        words = ["result.h5", "-o", "picture.png", "--kind=probes", "--measured", "points.csv"]
        run(programs / "svms-plot", *words, cwd=tmp_path)
        return table.parents[2], run(programs / "python", "-c", USE, example, cwd=tmp_path)

    return use_all


def test_install_from_a_git_url(plain_wheel, use, clone):
    package, _ = use()
    sources = clone / "online/python/svms"
    names = [{p.relative_to(top) for p in top.rglob("*.py*")} for top in (sources, package)]
    assert names[0] <= names[1]


def test_wheel_needs_only_glibc(run, plain_wheel, use, clone, programs, tmp_path):
    wheel = run(clone / "scripts/wheel", tmp_path, plain_wheel).strip()
    assert re.search(r"-abi3-manylinux", wheel)
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {
            "svms",
            "svms.libs",
        }
    run(programs / "pip", "install", "--force-reinstall", "--no-deps", wheel)
    package, mapped = use()
    assert "svms.libs/libhdf5" in mapped
    for binary in (*package.glob("bin/*"), *package.glob("*.so")):
        foreign = [x for x in re.findall(r"=> (\S+)", run("ldd", binary)) if "svms.libs" not in x]
        assert all(re.search(r"/lib(c|m|mvec|dl|rt|pthread|resolv|z)\.so", x) for x in foreign)
