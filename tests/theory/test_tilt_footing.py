"""Footings and walls in kN and m. The paper is Sawaguchi and Takahashi (1974)."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundfit.errors import InputError
from groundfit.theory.boussinesq import cell_centres
from groundfit.theory.tilt import meyerhof, wall
from groundfit.theory.tilt.domain import COLLAPSE
from groundfit.theory.tilt.footing import Footing, contact_pressure, respond

TF = 9.80665  # kN
POINT_2 = Footing(0.87 * 1000 * TF, 6.03 * 10 * TF, 1.2, 0.6)
POINT_3 = Footing(1.66 * 1000 * TF, 1.35 * 10 * TF, 1.2, 0.6)
FOOTING = Footing(20_000, 400, 2, 3)

quick = settings(derandomize=True, deadline=None, max_examples=40)
offsets = st.floats(-0.45, 0.45) | st.just(0.0)
shares = st.floats(0.01, 0.999)


@pytest.mark.parametrize(
    ("footing", "tonnes", "eccentricity", "tilt"),
    [(POINT_2, 6, 0.24, 0.019709), (POINT_3, 1, 0.48, 0.015494), (POINT_3, 1.8, 0.48, 0.037351)],
)
def test_the_papers_test_points(footing, tonnes, eccentricity, tilt):
    assert respond(footing, tonnes * TF, eccentricity).tilt == pytest.approx(tilt, abs=5e-7)
    found = wall.eccentricity_at_tilt(footing, tonnes * TF, -tilt)
    assert found == pytest.approx(-eccentricity, abs=1e-5)


@pytest.mark.filterwarnings("error")
def test_the_papers_last_load_is_past_collapse():
    response = respond(POINT_3, np.array([1, 1.944, 2]) * TF, 0.48)
    assert response.ultimate_load / TF == pytest.approx([1.944] * 3)
    assert list(response.state) == [2, COLLAPSE, COLLAPSE]
    assert np.isnan(np.array(response[:5])[:, 1:]).all()
    pressure = contact_pressure(POINT_3, response, [0.6, -0.6], 0)
    # The triangle of pressure has the peak 2 P / (3 L (B/2 - e)).
    np.testing.assert_allclose(pressure, [[2 * TF / 0.216, 0], [np.nan] * 2, [np.nan] * 2])
    assert wall.eccentricity_at_collapse(POINT_3, 1.944 * TF) == pytest.approx(0.48)


def test_full_contact_by_hand():
    """w = P / (K A), and each tilt is M / (K I), with I = 2 and 4.5 m⁴. m = 0.5 of 2400 kN."""
    response = respond(FOOTING, 1200, 0.08, -0.18)
    expected = (0.01, 0.0024, -0.0024, 0.0024 * 2**0.5, 0.016, 1500)
    assert response[:6] == pytest.approx(expected)
    assert response.ultimate_load == pytest.approx(0.86279 * 2400, abs=5e-6 * 2400)
    assert respond(FOOTING, 1200) == pytest.approx((0.01, 0, 0, 0, 0.01, 2400, 2400, 4))


@quick
@given(shares, offsets, offsets)
def test_contact_pressure_balances_the_load(share, along_width, along_length):
    """Statics by the midpoint rule, whose error the tolerances allow for."""
    place = 2 * along_width, 3 * along_length
    load = share * respond(FOOTING, 0, *place).ultimate_load
    x, y = cell_centres(2, 3, (400, 400))
    force = contact_pressure(FOOTING, respond(FOOTING, load, *place), x, y) * 6 / x.size
    assert force.sum() == pytest.approx(load, rel=2e-3)
    assert [(force * arm).sum() / force.sum() for arm in (x, y)] == pytest.approx(place, abs=1e-3)


@quick
@given(shares, offsets, offsets)
def test_signs_and_axes_may_be_exchanged(share, along_width, along_length):
    x, y = 2 * along_width, 3 * along_length
    load = share * respond(FOOTING, 0, x, y).ultimate_load
    one, mirrored = respond(FOOTING, load, x, y), respond(FOOTING, load, -x, y)
    turned = respond(Footing(20_000, 400, 3, 2), load, y, x)
    assert mirrored == pytest.approx(np.array(one._replace(tilt_width=-one.tilt_width)))
    swapped = one._replace(tilt_width=one.tilt_length, tilt_length=one.tilt_width)
    assert turned == pytest.approx(np.array(swapped))


def test_one_way_and_two_way_loads_share_a_call():
    response = respond(FOOTING, [[100], [1000], [1300], [1700]], 0.25, [0, 1e-12])
    assert response.state.shape == (4, 2)
    for field in response:
        np.testing.assert_allclose(field[:, 0], field[:, 1], rtol=1e-9, atol=1e-11)


def test_meyerhofs_bearing_factor():
    """15.67 and 93.69 are in the textbook tables of Meyerhof's factors."""
    assert meyerhof.bearing_factor([0, 30, 40]) == pytest.approx([0, 15.67, 93.69], abs=0.005)
    assert meyerhof.bearing_factor(44) == pytest.approx(211, abs=0.5)


def test_the_papers_estimated_ultimate_loads():
    eccentricity = np.array([0, 0.24, -0.48])
    pressure = meyerhof.ultimate_pressure(1.9 * TF, 110, 1.2, eccentricity)
    load = pressure * (1.2 - 2 * abs(eccentricity)) * 0.6
    assert load / TF == pytest.approx([90.6, 32.1, 3.6], rel=0.02)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Footing(0, 400, 2, 3), "subgrade modulus K is 0"),
        (lambda: Footing(1, np.inf, 2, 3), "q_u is inf"),
        (lambda: respond(FOOTING, [1, -2]), "load is -2 kN"),
        (lambda: respond(FOOTING, 1, -1), "along the width is -1 m"),
        (lambda: respond(FOOTING, 1, 0, 1.6), "along the length is 1.6 m"),
        (lambda: contact_pressure(FOOTING, respond(FOOTING, 1), 1.1, 0), "on the base"),
        (lambda: wall.eccentricity_at_collapse(FOOTING, 2400), "below 2400 kN"),
        (lambda: wall.eccentricity_at_tilt(FOOTING, 0, 0.01), "weight is 0 kN"),
        (lambda: wall.eccentricity_at_tilt(FOOTING, 1, np.nan), "tilt is nan"),
        (lambda: meyerhof.bearing_factor(65), "friction angle is 65"),
        (lambda: meyerhof.ultimate_pressure(18, 100, 1.2, 0.6), "short of the edge"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()
