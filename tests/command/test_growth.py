"""A solution that outgrows its data is no result, and one that grows by right is."""

import random

import numpy as np
import pytest

SETTLING = {
    "equation.diffusion": 0.02,
    "initial.value": 1,
    "left.type": "flux",
    "left.value": 0,
    "right.type": "flux",
    "right.value": 0,
    "time.step": 0.01,
    "time.end": 100,
}
ROUGH_FLOW = {
    "method.name": "galerkin",
    "equation.velocity": "sin(1234 * x) + 0.2",
    "equation.diffusion": 1e-6,
    "initial.value": "sin(40 * x)",
    "right.type": "value",
    "right.value": 0,
    "time.step": 0.01,
    "time.end": 20,
}


@pytest.mark.parametrize(
    ("problem", "cause"), [(SETTLING, "does not conserve mass"), (ROUGH_FLOW, "unstable")]
)
@pytest.mark.parametrize("name", ["out.h5", "out.csv"])
def test_a_blow_up_stops_and_leaves_the_earlier_output(online, problem, cause, name):
    earlier = online.write(name, "earlier")
    message = online("run", problem, "-o", name, status=1).stderr.splitlines()[-1]
    assert "has grown to" in message and cause in message and ". Use " in message
    assert earlier.read_text() == "earlier" and online.files() == {"problem.ini", name}


def test_a_member_that_blows_up_drops_out_alone(online):
    sweep = online.sweep(SETTLING, [{"equation.velocity": a} for a in (0, 1, 0)], status=1)
    assert list(sweep["status"]) == [0, 6, 0] and np.isnan(sweep["u"][1]).all()
    np.testing.assert_allclose(sweep["u"][::2], 1, rtol=0, atol=1e-9)


def test_mass_may_pile_up_against_a_wall(online):
    result = online.run(SETTLING | {"method.name": "memory"})
    assert result["u"][-1, -1] == pytest.approx(50, rel=0.02, abs=0)


def test_no_sound_run_is_stopped(online):
    """Every end type feeds an empty domain, over many decades of every coefficient."""
    draw = random.Random(9)
    types = ["value", "gradient", "flux", "inflow", "robin"]
    rows = [
        {
            "equation.velocity": draw.choice([0, 1, -1]) * 10 ** draw.uniform(-2, 0),
            "equation.diffusion": 10 ** draw.uniform(-1, 1),
            "equation.capacity": 10 ** draw.uniform(-0.5, 2),
            "equation.source": draw.choice([0, 0, "100 * t * (x < 0.11)"]),
            "left.type": draw.choice(types),
            "left.value": draw.choice([0, "1e3 * sin(9 * t)"]),
            "right.type": draw.choice(types),
            "right.value": draw.choice([0, -1e-3]),
            "method.name": draw.choice(["memory", "optimal"]),
        }
        for _ in range(2000)
    ]
    sweep = online.sweep({"left.transfer": 2, "right.transfer": 3, "right.value": 0}, rows)
    assert not sweep["status"].any()
