"""What plain h5py finds in a table, against a solution of the element problem in mpmath."""

import itertools
import os
import random
import struct
import subprocess
import zlib

import h5py
import mpmath
import numpy as np
import pytest

PAIRS = list(itertools.product((0, 1), repeat=2))


def green(peclet, fourier):
    """g[l, m]: the moments of w, where w + S (2 P w' - w'') = phi_m and w(0) = w(1) = 0."""
    root = mpmath.sqrt(peclet**2 + 1 / fourier)
    up, down = peclet + root, peclet - root
    small, fallen = mpmath.exp(-up), mpmath.exp(down)
    # The hats' integrals against exp(up (x - 1)) and exp(down x).
    rising = [(1 - small) / up**2 - small / up, 1 / up - (1 - small) / up**2]
    falling = [(fallen - 1) / down**2 - 1 / down, fallen / down - (fallen - 1) / down**2]
    g = mpmath.matrix(2, 2)
    for test, trial in PAIRS:
        shift = 2 * peclet * fourier * (2 * trial - 1)
        left, right = 1 - trial - shift, trial - shift
        line = (left * (2 - test) + right * (1 + test)) / 6
        ends = (right - fallen * left) * rising[test] + (left - small * right) * falling[test]
        g[test, trial] = line - ends / (1 - small * fallen)
    return g


def reference(peclet, fourier):
    """All 32 entries, by their paths."""
    entries = {}
    with mpmath.workdps(300):
        peclet, fourier, step = mpmath.mpf(peclet), mpmath.mpf(fourier), mpmath.mpf("1e-30")
        g = green(peclet, fourier)
        b = ((1 + step) * green(peclet, fourier * (1 + step)) - g) / step
        for (letter, s), (i, j) in itertools.product((("A", g), ("B", b)), PAIRS):
            sums = s[i, j], s[i, 0] + s[i, 1], s[0, j] + s[1, j], sum(s[k] for k in PAIRS)
            entries |= {f"{letter}{n + 1}/{i}{j}": float(x) for n, x in enumerate(sums)}
    return entries


def sampled_error(path, count):
    """The largest relative error at the corners of the grid and at seeded points."""
    with h5py.File(path) as file:
        size, draw = int(file.attrs["size"]), random.Random(1)
        points = list(itertools.product((0, size - 1), repeat=2))
        points += [(draw.randrange(size), draw.randrange(size)) for _ in range(count)]
        return max(
            abs(file[name][i, j] / value - 1)
            for i, j in points
            for name, value in reference(file["P"][i], file["S"][j]).items()
        )


def test_default_table_is_small_all_series_and_within_1e_9(offline, default_table):
    assert default_table.stat().st_size <= 50e6
    with h5py.File(default_table) as file:
        about = dict(file.attrs)
        assert np.array_equal(file["P"], 0.02 * np.arange(1, 1001))
        assert np.array_equal(file["S"], file["P"])
    assert (about["digits"], about["closed_form_tiles"]) == (10, 0)
    assert about["grid_error"] / 2 < sampled_error(default_table, 40) <= about["grid_error"] < 1e-9
    assert f"within {about['grid_error']:.2g} " in offline("verify", default_table).stderr


def test_layout(default_table):
    with h5py.File(default_table) as file:
        groups = [file[f"{letter}{n}"] for letter in "AB" for n in (1, 2, 3, 4)]
        entries = [group[f"{i}{j}"] for group in groups for i, j in PAIRS]
        assert len({entry.id for entry in entries}) == 12
        for entry in entries:
            assert (entry.shape, entry.dtype) == ((1000, 1000), np.float64)
            assert entry.shuffle and entry.compression == "gzip"
            assert entry.id.get_create_plist().get_nfilters() == 2
        factors = [group.attrs["factor"].split(b",")[0] for group in groups]
        assert factors == [b"h", b"a s[m]", b"-a s[l]", b"-a^2 s[l] s[m] / h"] * 2


def test_h5dump_reads_a_value(default_table):
    words = ["h5dump", "-d", "/A3/00", "-s", "149,14", "-c", "1,1", "-m", "%.15g", default_table]
    text = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    value = float(text.split("(149,14):")[1].split()[0])
    assert value == pytest.approx(reference(3, 0.3)["A3/00"], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "delta, size, digits, closed_form_tiles",
    [
        (0.02, 2, 10, 0),
        (0.3, 49, 10, 0),
        (0.001, 101, 10, 0),
        (0.1, 50, 12, 0),
        (0.3, 100, 10, 2),
        (7, 51, 12, 4),
        (1e-12, 10, 10, 1),
        (1e12, 10, 10, 1),
    ],
)
def test_other_grids(offline, tmp_path, delta, size, digits, closed_form_tiles):
    path = tmp_path / "table.h5"
    offline("generate", "-o", path, "--delta", delta, "--size", size, "--digits", digits)
    offline("verify", path)
    assert sampled_error(path, 8) <= 10.0 ** (1 - digits)
    with h5py.File(path) as file:
        assert file.attrs["closed_form_tiles"] == np.sum(file["closed_form"]) == closed_form_tiles
    assert ("closed form" in offline.info(path)["values"]) == (closed_form_tiles > 0)


def test_digits_trade_against_size(offline, tmp_path):
    sizes = []
    for digits in range(2, 13):
        path = tmp_path / f"{digits}.h5"
        offline("generate", "-o", path, "--size", 100, "--digits", digits)
        assert 0.03 < sampled_error(path, 2) * 10.0 ** (digits - 1) <= 1
        sizes.append(path.stat().st_size)
    assert sizes == sorted(set(sizes))


def test_centre_error_is_that_of_the_worst_cell(default_table):
    with h5py.File(default_table) as file:
        measured = max(
            abs(np.mean(file[name][-2:, :2]) / value - 1)
            for name, value in reference(19.99, 0.03).items()
        )
        assert file.attrs["centre_error"] == pytest.approx(measured, rel=1e-6, abs=0)


def test_bytes_depend_on_neither_threads_nor_kernel(offline, tmp_path):
    def written(*words, **options):
        path = tmp_path / "table.h5"
        offline("generate", "-o", path, "--delta", 0.2, "--size", 160, *words, **options)
        return path.read_bytes()

    expected = written("--threads", 1, "--kernel", "plain")
    for threads in (2, 3, 40):
        assert written("--threads", threads) == expected
    assert written(env=os.environ | {"OMP_NUM_THREADS": "5", "TZ": "Asia/Tokyo"}) == expected
    message = offline.fails(2, "generate", "--kernel", "none", cwd=tmp_path)
    for kernel in message.split("it runs ")[1].split(" (")[0].split(", "):
        assert written("--kernel", kernel) == expected


def test_format_1_opens_whole(offline, first_format):
    offline("verify", first_format)
    about = offline.info(first_format)
    assert [about[name] for name in ("format", "delta", "size")] == ["1", "0.5", "52"]
    assert sampled_error(first_format, 5) <= 1e-5


def test_checksums_are_as_documented(first_format):
    with h5py.File(first_format) as file:
        place = struct.pack("<d4Q", 0.5, 52, 0, 1, 4)
        assert file["checksums"][0, 1, 4] == zlib.crc32(place + file["B1/01"][:50, 50:].tobytes())
