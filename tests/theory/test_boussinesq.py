"""Boussinesq's stress, against textbook values, limits and the point-load solution."""

import numpy as np
import pytest
from scipy.integrate import dblquad

from groundfit.errors import InputError
from groundfit.theory import boussinesq


def test_strip():
    """By hand: (π/2 + 1) / π at z = B/2, and (2 atan(1/2) + 4/5) / π at z = B."""
    assert boussinesq.under_strip(1, 2, [0, 1, 2]) == pytest.approx([1, 0.81831, 0.54982], abs=5e-6)


def test_circle():
    """The textbook influence values at depths of one and two radii."""
    assert boussinesq.under_circle(1, 2, [0, 1, 2]) == pytest.approx([1, 0.6464, 0.2845], abs=5e-5)


@pytest.mark.parametrize(("m", "n", "value"), [(0.5, 0.5, 0.0840), (1, 1, 0.1752), (2, 2, 0.2325)])
def test_rectangle(m, n, value):
    """Newmark's influence values under a corner, with the sides m z and n z."""
    assert boussinesq.under_rectangle(1, 2 * m, 2 * n, 1) / 4 == pytest.approx(value, abs=5e-5)
    corner = boussinesq.under_grid(np.ones((3, 5)), m, n, m / 2, -n / 2, 1)
    assert corner == pytest.approx(value, abs=5e-5)


def test_a_long_rectangle_is_a_strip():
    depth = [0, 0.1, 1, 5]
    strip = boussinesq.under_strip(80, 2, depth)
    assert boussinesq.under_rectangle(80, 2, 1e5, depth) == pytest.approx(strip, rel=1e-10)


@pytest.mark.parametrize("point", [(0.1, -0.2, 0.3), (-1.5, 0.7, 1.0)])
def test_grid_against_integrated_point_loads(point):
    """σ = 3 P z³ / (2 π R⁵), integrated over each of six cells of 0.4 by 0.3 m."""
    x, y, z = point
    pressure = np.array([[0, 10], [50, 20], [90, 200]])

    def stress(v, u):
        return 3 * z**3 / (2 * np.pi * ((u - x) ** 2 + (v - y) ** 2 + z**2) ** 2.5)

    expected = sum(
        value * dblquad(stress, 0.4 * i - 0.6, 0.4 * i - 0.2, 0.3 * j - 0.3, 0.3 * j)[0]
        for (i, j), value in np.ndenumerate(pressure)
    )
    assert boussinesq.under_grid(pressure, 1.2, 0.6, *point) == pytest.approx(expected, rel=1e-8)


@pytest.mark.filterwarnings("error")
def test_the_surface_carries_the_pressure_of_each_step():
    x, y = boussinesq.cell_centres(1.2, 0.6, (3, 2))
    steps = np.stack([5 + x - y, 9 + x * y])
    assert boussinesq.under_grid(steps, 1.2, 0.6, x, y, -0.0) == pytest.approx(steps)
    edge_corner_outside = boussinesq.under_grid([[1]], 2, 2, [1, 1, 3], [0, 1, 1], 0)
    assert edge_corner_outside == pytest.approx([0.5, 0.25, 0])


@pytest.mark.parametrize(
    "call",
    [
        lambda: boussinesq.under_strip(1, 1, -1),
        lambda: boussinesq.under_circle(1, 0, 1),
        lambda: boussinesq.under_grid([1, 2], 1, 1, 0, 0, 1),
        lambda: boussinesq.under_grid([[1]], 1, 1, np.nan, 0, 1),
    ],
)
def test_refusals(call):
    with pytest.raises(InputError):
        call()
