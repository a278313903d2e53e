"""The library finds tiles without HDF5. However a table is stored, it gets what h5py gets."""

import ctypes
import fcntl
import os
import shutil
import subprocess
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest

FIRST_FORMAT = Path(__file__).parents[1] / "fixtures" / "table-1.h5"
BASE_SERIES = ["A1/00", "A1/01", "A1/10", "B1/00", "B1/01", "B1/10"]
TILES = {"chunks": (50, 50), "shuffle": True, "compression": "gzip"}
ERROR_FILE = 3


def generate(path, size):
    words = ["generate", "-q", "--size", str(size), "--digits", "2", "--delta", "0.01", "-o", path]
    subprocess.run([os.environ["SVMS_OFFLINE"], *words], check=True)
    return path


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("original") / "table.h5", 102)


@pytest.fixture
def table(original, tmp_path):
    return shutil.copyfile(original, tmp_path / "table.h5")


def dump(path, status=0, first=0, **environment):
    command = [os.environ["SVMS_DUMP_TABLE"], path, str(first)]
    done = subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
    assert done.returncode == status, done.stderr
    return np.frombuffer(done.stdout).reshape(-1, 8), done.stderr.decode().splitlines()


def check(path, manner, first=0):
    values, messages = dump(path, first=first)
    assert messages == [manner]
    with h5py.File(path) as file:
        for column, name in enumerate(BASE_SERIES):
            assert np.array_equal(values[:, column], file[name][first:].ravel())


def test_the_first_format_is_read_as_needed():
    check(FIRST_FORMAT, "lazy")


def test_a_single_chunk_has_no_index(tmp_path):
    check(generate(tmp_path / "table.h5", 50), "eager")


def test_an_index_of_two_pages(tmp_path):
    """A page holds 1,024 chunks, so the second starts in the last row of tiles but one."""
    check(generate(tmp_path / "table.h5", 1601), "lazy", first=1550)


@pytest.mark.parametrize(
    ("libver", "options", "manner"),
    [
        ("v110", TILES, "lazy"),
        ("v110", TILES | {"track_times": True, "track_order": False}, "lazy"),
        ("earliest", {}, "lazy"),
        ("earliest", TILES, "eager"),
        ("v110", TILES | {"maxshape": (None, 102)}, "eager"),
        ("v110", TILES | {"maxshape": (102, 500)}, "eager"),
        ("v110", TILES | {"fletcher32": True}, "eager"),
        ("v110", TILES | {"chunks": (7, 31)}, "eager"),
        ("v110", {"dtype": ">f8"}, "eager"),
    ],
)
def test_other_layouts_behind_a_user_block(table, libver, options, manner):
    copy = table.with_name("copy.h5")
    with (
        h5py.File(table) as old,
        h5py.File(copy, "w", libver=libver, userblock_size=1024) as new,
    ):
        new.attrs.update(old.attrs)
        new["checksums"] = old["checksums"][()]
        for name in (f"{k}{i}/{lm:02b}" for k in "AB" for i in "1234" for lm in range(4)):
            if name in BASE_SERIES:
                new.create_dataset(name, data=old[name][()], **options)
            else:  # the library checks only their form
                new[name] = new["A1/00"]
    check(copy, manner)


@pytest.mark.parametrize("words", [["--latest"], ["-l", "CONTI"]])
def test_repacked_tables(table, words):
    subprocess.run(["h5repack", *words, table, table.with_name("repacked.h5")], check=True)
    check(table.with_name("repacked.h5"), "lazy")


def verify(path):
    subprocess.run([os.environ["SVMS_OFFLINE"], "verify", "-q", path], check=True)


def test_chunks_that_skip_filters(table):
    with h5py.File(table, "r+") as file:
        data = file["A1/01"]
        plain = [data[i : i + 50, j : j + 50] for i, j in ((0, 0), (0, 50), (50, 0))]
        shuffled = plain[1].view("u1").reshape(-1, 8).T.tobytes()
        data.id.write_direct_chunk((0, 0), zlib.compress(plain[0].tobytes()), filter_mask=1)
        data.id.write_direct_chunk((0, 50), shuffled, filter_mask=2)
        data.id.write_direct_chunk((50, 0), plain[2].tobytes(), filter_mask=3)
    check(table, "lazy")
    verify(table)


def test_unfiltered_edge_chunks(table):
    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_chunk((50, 50))
    creation.set_shuffle()
    creation.set_deflate(1)
    set_options, leave_edges_unfiltered = ctypes.CDLL(h5py.h5p.__file__).H5Pset_chunk_opts, 2
    assert set_options(ctypes.c_int64(creation.id), leave_edges_unfiltered) == 0
    with h5py.File(table, "r+", libver="v110") as file:
        values = file.pop("A1/01")[()]
        space = h5py.h5s.create_simple(values.shape)
        data = h5py.h5d.create(file.id, b"A1/01", h5py.h5t.IEEE_F64LE, space, creation)
        file["A1/01"][...] = values
        file.flush()
        assert len(data.read_direct_chunk((100, 100))[1]) == 8 * 50 * 50
    check(table, "lazy")
    verify(table)


@pytest.mark.parametrize(("options", "manner"), [({}, "lazy"), ({"chunks": (9, 9)}, "eager")])
def test_damage_spares_the_other_tiles(table, options, manner):
    with h5py.File(table, "r+") as file:
        values = file.pop("A1/01")[()]
        file.create_dataset("A1/01", data=values, **options)[0, 60] *= 2
    found, (seen, failure) = dump(table)
    assert seen == manner and "/A1/01[0:50, 50:100] is damaged" in failure
    values[:50, 50:100] = 0
    assert np.array_equal(found[:, 1], values.ravel())


def test_a_locked_table_is_not_called_damaged(table):
    with table.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        dump(table)
        assert "locked by" in dump(table, ERROR_FILE, HDF5_USE_FILE_LOCKING="TRUE")[1][0]


def test_a_table_that_is_being_written_is_not_called_damaged(table):
    with h5py.File(table, "r+"):
        marked = shutil.copyfile(table, table.with_name("marked.h5"))
    assert "open for writing" in dump(marked, ERROR_FILE, HDF5_USE_FILE_LOCKING="TRUE")[1][0]
