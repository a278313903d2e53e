"""The commands that release 1.0.0 ran, and how a file of today is held against what it wrote.

Commands run in a copy of the frozen inputs. Never change or remove one: the fixtures depend on it.
"""

import configparser
import shutil
from pathlib import Path

import h5py
import numpy as np

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
RELEASE = FIXTURES / "1.0.0"

# Of a dataset's largest value. The default table holds ten digits, and kernels round differently.
TOLERANCE = 1e-9

EXAMPLES = ["duct", "layers", "pipeline-pulse", "river-logger", "soil-column", "tidal-reversal"]
METHODS = ["feasible", "memory", "spectral", "galerkin", "optimal", "codina", "hauke", "franca"]
END_TYPES = ["value", "gradient", "flux", "inflow"]  # keys.ini has robin, and inlet.ini outflow
SETTINGS = [
    *(f"method.name={name}" for name in METHODS),
    "method.name=spectral --set method.modes=3",
    "time.order=2",
    "time.order=4",
    "initial.subgrid=zero",
    "time.step=0.25",
    "time.step=0.25 --set method.coefficients=exact",
    "mesh.nodes=0.25,0.4,0.5,0.7,0.85,1.0,1.25",
    "output.every=2",
    "parameters.speed=-0.4",
]

# Each is followed by "-o out.h5".
COMMANDS = [
    *(f"run {name}.ini" for name in EXAMPLES),
    "sweep soil-column.ini soil-column-sweep.csv",
    "compare tidal-reversal.ini --set time.end=period/4",
    *(f"run keys.ini --set {setting}" for setting in SETTINGS),
    *(f"run inlet.ini --set left.type={name}" for name in END_TYPES),
    *(f"compare keys.ini --reference {k}" for k in ["exact", "same-step", "converged", "paper"]),
    "compare keys.ini --methods codina,memory --tables table-1.h5 --quiet",
    "run inlet.ini --tables=table-1.h5 --checkpoint-every inf -q",
    "sweep inlet.ini rows.csv --rows 2:4 --tables table-1.h5 --checkpoint-every=5 -q",
]

# The file that holds each one's standard output.
PRINTING = {
    "profiles.csv": "run inlet.ini --tables table-1.h5",
    "probes.csv": "run inlet.ini --tables table-1.h5 --probes -",
    "comparison.csv": "compare keys.ini --csv",
}

CSV_RUN = "run inlet.ini --tables table-1.h5 --output out.csv --probes out-probes.csv"
SWEEP = "sweep inlet.ini rows.csv --tables table-1.h5 --output out.h5"

# Words for people, and timings: they must be there, and may change.
FREE = {"generator", "reference_description", "message", "seconds"}


def copy_inputs(folder):
    shutil.copytree(RELEASE / "inputs", folder, dirs_exist_ok=True)
    shutil.copy(FIXTURES / "table-1.h5", folder)


def plain(value):
    """A value of h5py as JSON holds it."""
    if isinstance(value, bytes):
        return value.decode()
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.12g}") if isinstance(value, float) else value


def describe_dataset(data, rows):
    """Its form, its root mean square, and evenly spaced values: all of them if they are few."""
    axes = [axis[0].name[1:] if len(axis) else data.name[1:] for axis in data.dims]
    values = data[()][rows] if axes[0] == "method_name" else data[()]
    flat = values.ravel()
    count = min(flat.size, 3 if data.name.startswith("/mass_") else 24 if values.ndim > 1 else 8)
    description = {
        "form": [data.dtype.str, axes, list(values.shape)],
        "values": [plain(flat[i]) for i in np.linspace(0, flat.size - 1, count).astype(int)],
    }
    if data.dtype == float:
        description["rms"] = plain(np.sqrt(np.mean(np.nan_to_num(flat) ** 2)))
    assert "long_name" in data.attrs, data.name
    return description


def describe(path):
    """What is frozen of an HDF5 output. Of a comparison, only the first release's methods count."""
    with h5py.File(path) as file:
        names = file["method_name"].asstr()[()] if "method_name" in file else []
        rows = [i for i, name in enumerate(names) if name in METHODS]
        return {
            "attributes": {name: plain(value) for name, value in file.attrs.items()},
            "datasets": {name: describe_dataset(data, rows) for name, data in file.items()},
        }


def settings_of(problem):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read_string(problem)
    return {(section, *item) for section in parser for item in parser[section].items()}


def assert_attributes_kept(new, old, uses_default_table):
    assert set(old) <= set(new)
    assert settings_of(old["problem"]) <= settings_of(new["problem"])
    # The last digit of the default table, and so its digest, depends on the processor.
    skipped = FREE | {"problem"} | ({"table_digest"} if uses_default_table else set())
    for name in old.keys() - skipped:
        assert type(new[name]) is type(old[name]), name
        if isinstance(old[name], float):
            np.testing.assert_allclose(new[name], old[name], TOLERANCE, TOLERANCE, err_msg=name)
        else:
            assert new[name] == old[name], name


def scale_of(name, datasets):
    """A budget's terms round as its throughput does, and an error as the solution does."""
    if name.startswith("mass_"):
        name = "mass_throughput"
    elif name in ("linf_l2", "l2_h1", "overshoot", "undershoot"):
        name = "u"
    return np.nanmax(np.abs([*datasets[name]["values"], datasets[name]["rms"]]))


def assert_kept(new, old, uses_default_table):
    """All that the description `old` has is in `new`, with the same form and values."""
    assert_attributes_kept(new["attributes"], old["attributes"], uses_default_table)
    assert set(old["datasets"]) <= set(new["datasets"])
    for name, then in old["datasets"].items():
        now = new["datasets"][name]
        assert now["form"] == then["form"], name
        if name == "warnings":
            assert not np.any(then["values"] & ~np.array(now["values"]))
        elif name not in FREE and "rms" not in then:
            assert now["values"] == then["values"], name
        elif name not in FREE:
            np.testing.assert_allclose(
                [*now["values"], now["rms"]],
                [*then["values"], then["rms"]],
                rtol=0,
                atol=TOLERANCE * scale_of(name, old["datasets"]),
                err_msg=name,
            )
