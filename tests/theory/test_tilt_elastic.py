"""The elastic theories, against hand calculation and numerical integration."""

import numpy as np
import pytest
from scipy.integrate import quad

from groundfit.errors import InputError
from groundfit.theory.tilt.elastic import stamatopoulos, tettinek_matl, weissmann


def test_weissmann():
    """The elastic check values at (m, n) = (0.3, 0.8) and (0.2, 0.6), with q_u = K B."""
    tilt = weissmann(np.array([0.3, 0.2, 1]) * 20 * 6, [0.2, -0.4, 0], 2, 3, 10)
    assert tilt == pytest.approx([0.36, -0.493827, 0], abs=5e-7)


@pytest.mark.parametrize(("line", "tilt"), [("end", 1.78442), ("centre", 3.15357)])
def test_tettinek_and_matl(line, tilt):
    """Their formula worked by hand for a unit square with M = E' = 1."""
    assert tettinek_matl(10, 0.1, 1, 1, 0.75, 0.5, line) == pytest.approx(tilt, abs=5e-6)


@pytest.mark.parametrize("line", ["end", "centre"])
@pytest.mark.parametrize("length", [0.1, 0.6, 50])
def test_flexible_bases_agree_inside_the_middle_third(line, length):
    values = (30, [-0.2, 0, 0.05, 0.2], 1.2, length, 2e4, 0.3, line)
    assert stamatopoulos(*values) == pytest.approx(tettinek_matl(*values), rel=1e-10)


@pytest.mark.parametrize(("line", "sides"), [("end", [0.6]), ("centre", [0.3, 0.3])])
@pytest.mark.parametrize("eccentricity", [0.21, 0.48, 0.599])
def test_stamatopoulos(line, sides, eccentricity):
    """Quadrature of Boussinesq's settlement under the triangle of pressure, slice by slice."""
    contact = 3 * (0.6 - eccentricity)

    def difference(u):
        pressure = 2 * 30 / (contact * 0.6) * (1 - u / contact)
        return pressure * sum(np.arcsinh(side / u) - np.arcsinh(side / (1.2 - u)) for side in sides)

    expected = quad(difference, 0, contact)[0] * (1 - 0.3**2) / (np.pi * 2e4 * 1.2)
    found = stamatopoulos(30, [eccentricity, -eccentricity], 1.2, 0.6, 2e4, 0.3, line)
    assert found == pytest.approx([expected, -expected], rel=1e-8)


@pytest.mark.parametrize("theory", [tettinek_matl, stamatopoulos])
@pytest.mark.parametrize(
    "values",
    [(1, 0.5, 1, 1, 1, 0), (1, 0, 1, 1, 0, 0), (1, 0, 1, 1, 1, 0.6), (1, 0, 1, 1, 1, 0, "")],
)
def test_refusals(theory, values):
    with pytest.raises(InputError):
        theory(*values)
