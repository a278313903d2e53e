"""Each example runs without a warning, and agrees with an exact or published solution."""

from pathlib import Path

import exact
import numpy as np
import pytest
from laplace import Medium, chain, invert

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(online, name):
    result = online.run(EXAMPLES / f"{name}.ini", "--quiet")
    assert result.stderr == ""
    return result


def test_every_example_has_a_test():
    names = {f"test_{path.stem.replace('-', '_')}" for path in EXAMPLES.glob("*.ini")}
    assert names and names <= set(globals())


def test_soil_column(online):
    result = run(online, "soil-column")
    assert result.attrs["table_share"] == 1
    expected = exact.inflow_front(result["probe_x"][:2], result["probe_t"][:, None], 1, 0.2, 0.4)
    assert result["probe_u"][:, :2] == pytest.approx(expected, abs=1e-4)


def test_soil_column_sweep(online):
    rows = (EXAMPLES / "soil-column-sweep.csv").read_text()
    result = online.sweep(EXAMPLES / "soil-column.ini", rows, "--quiet")
    assert result.stderr == "" and len(result["member"]) == 6
    soils = zip(result["parameters.dispersivity"], result["parameters.retardation"], strict=True)
    for probes, (dispersivity, retardation) in zip(result["probe_u"], soils, strict=True):
        expected = exact.inflow_front(10, result["probe_t"], 1, dispersivity, 0.4 * retardation)
        assert probes[:, 0] == pytest.approx(expected, abs=1e-4)


def test_layers(online):
    """Carr (2020) gives three decimals."""
    result = run(online, "layers")
    assert np.interp(0.4, result["probe_t"], result["probe_u"][:, 0]) == pytest.approx(
        0.579, abs=5e-4
    )
    assert result["probe_u"][-1, 1] == pytest.approx(0.770, abs=5e-4)


def test_pipeline_pulse(online):
    result = run(online, "pipeline-pulse")
    t = result["probe_t"]
    expected = exact.front(350e3, t, 3.985, 200) - exact.front(350e3, t - 43200, 3.985, 200)
    assert result["probe_u"][:, 0] == pytest.approx(expected, abs=1e-3)


def test_tidal_reversal(online):
    result = run(online, "tidal-reversal")
    t, frequency = result["t"][:, None], 2 * np.pi / 12.42
    centre = 12 + 0.15 * t + 2.5 / frequency * (1 - np.cos(frequency * t))
    variance = 1 + 0.2 * t
    expected = np.exp(-((result["x"] - centre) ** 2) / (2 * variance)) / np.sqrt(variance)
    assert result["u"] == pytest.approx(expected, abs=1e-4)
    comparison = online.compare(EXAMPLES / "tidal-reversal.ini")
    assert comparison["reference"] == pytest.approx(expected, abs=1e-12)


def test_duct(online):
    """Long after the start, the heater's exponential acts as a smaller decay."""
    result = run(online, "duct")
    x, t = result["x"][2:-1], result["t"][3:, None]
    steady, lagging = (exact.heated_section(x, 4, 6, 2, 0.05, k) for k in (0.04, 0.04 - 1 / 120))
    expected = 15 * (steady - np.exp(-t / 120) * lagging)
    assert result["u"][3:, 2:-1] == pytest.approx(expected, abs=1e-2)


def test_river_logger(online):
    result = run(online, "river-logger")
    log = np.loadtxt(EXAMPLES / "river-logger.csv", delimiter=",", skiprows=2).T
    for x, found in zip(result["probe_x"], result["probe_u"].T, strict=True):
        expected = exact.response_to_log(x, result["probe_t"], *log, 18, 150)
        assert found == pytest.approx(expected, abs=1e-2)


def test_stream_tracer(online):
    result = run(online, "stream-tracer")
    stream = Medium(0.1, 0.25, 0.5, zones=[(0.2, 5e-4, 0)])
    x = result["probe_x"][:, None, None]
    expected = 1000 * invert(lambda p: stream.line(x, p), result["probe_t"], 300)
    found = np.array([result["probe_u"].T, result["probe_s"].T])
    assert found == pytest.approx(expected, rel=0, abs=1e-4 * result.attrs["error_range"])


def test_two_region_column(online):
    """At an outflow end, the flux concentration is the resident one."""
    result = run(online, "two-region-column")
    soil = Medium(1.5, 0.6, 0.3, zones=[(0.1, 0.04, 0)])
    on, off = (invert(lambda p: soil.column(30, p, 30), result["probe_t"] - t, 300) for t in (0, 8))
    assert result["probe_u"][:, 0] == pytest.approx((on - off)[0], rel=0, abs=1e-4)


def test_decay_chain(online):
    result = run(online, "decay-chain")
    media = [Medium(1, 0.18, 2, 0.01), Medium(1, 0.18, 1, 0.1), Medium(1, 0.18)]
    x = result["x"][:, None, None]
    expected = invert(lambda p: chain(media, [(0, 1), (1, 1)], x, p), result["t"], 600)
    found = np.array([result[name].T for name in ("u", "u_NO2", "u_NO3")])
    assert found == pytest.approx(expected, rel=0, abs=1e-4)


def test_stream_fit(online):
    fit = online.fit(EXAMPLES / "stream-fit.ini", "--quiet")
    assert fit.stderr == "" and fit.attrs["gaps"] == 3
    truth = [0.05, 0.3, 0.15, 0.1, 0.002, 212]
    assert all(abs(fit["estimate"] - truth) < 3 * fit["standard_error"])
    q, a, d, storage, rate, background = fit["estimate"]
    stream = Medium(q, a * d, a, zones=[(storage, rate * a, 0)])
    salt = 1000 * invert(lambda p: stream.line(120, p), fit["t"], 300)[0]
    assert fit["fitted"] == pytest.approx(background + 2.1 * salt, rel=0, abs=1e-4 * 85)
