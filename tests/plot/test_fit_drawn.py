"""The picture of a fit shows the numbers of its file."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from svms.errors import InputError

FITTED = {
    "parameters.v": 1,
    "equation.velocity": "v",
    "fit.parameters": "v",
    "fit.starts": 1,
    "measured.value": "curve.csv",
    "measured.position": 0.2,
}


def test_curves_profiles_and_their_residuals(online, draw):
    online.write("curve.csv", "t,c\n0.1,0.02\n0.2,0.5\n0.3,0.95\n")
    online.write("core.csv", "x,c\n0.3,0.9\n0.4,0.5\n")
    fit = online.fit(FITTED | {"measured core.value": "core.csv", "measured core.time": 0.4})
    panels = draw(fit.path)
    for curve, axis, top, bottom in zip((0, 1), "tx", panels[::2], panels[1::2], strict=True):
        own = fit["point_curve"] == curve
        dots, line = (each.get_xydata().T for each in top.lines)
        assert_array_equal(dots, [fit[axis][own], fit["measured"][own]])
        assert_allclose(np.interp(fit[axis][own], *line), fit["fitted"][own], rtol=0, atol=1e-4)
        assert_array_equal(bottom.lines[0].get_ydata(), fit["residual"][own])
        assert top.get_xlabel() == bottom.get_xlabel() == axis
    assert panels[0].get_legend().get_title().get_text().startswith("v = 0.9")
    assert len(draw(fit.path, "--kind", "residuals")) == 2
    with pytest.raises(InputError, match="no curve over x"):
        draw(online.fit(FITTED).path, "--x-range", "0:1")
