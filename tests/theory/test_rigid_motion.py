"""Rigid motion. Readings are made from a known motion by u = translation + rotation × position."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundfit.errors import InputError
from groundfit.theory.rigid_motion import Gauge, faulty_gauge, fit_motion, suspect_gauges

CORNERS = [Gauge(0.55, 0.25), Gauge(-0.55, 0.25), Gauge(-0.55, -0.25), Gauge(0.55, -0.25)]
SIDES = [
    *(Gauge(0.6, y, "x", 0.2) for y in (-0.25, 0.25)),
    *(Gauge(x, 0.3, "y", 0.2) for x in (-0.5, 0.5)),
]
RIG = CORNERS + SIDES
MOTION = np.array([4e-3, 2e-3, -1e-3, 5e-4, -3e-4, 7e-4])
STEPS = np.array([[0.0], [1.0], [2.0]])


def read(gauges, motion=MOTION):
    """In right-handed axes with z upward, so that settlement is -z."""
    settlement, tilt_x, tilt_y, sway_x, sway_y, twist = motion
    axes = {"x": [1, 0, 0], "y": [0, 1, 0], "vertical": [0, 0, -1]}
    turned = np.cross([-tilt_y, tilt_x, twist], [[g.x, g.y, g.height] for g in gauges])
    moved = np.array([sway_x, sway_y, -settlement]) + turned
    return (moved * [axes[gauge.direction] for gauge in gauges]).sum(axis=1)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.floats(-0.01, 0.01), min_size=6, max_size=6), st.sets(st.sampled_from(RIG)))
def test_any_gauges_give_the_true_component_or_none(motion, missing):
    readings = np.where([gauge in missing for gauge in RIG], np.nan, read(RIG, motion))
    found = np.array(fit_motion(RIG, readings)[:6])
    assert (np.isnan(found) | (abs(found - motion) < 1e-14)).all()
    assert len(missing) > 1 or not np.isnan(found).any()


@pytest.mark.parametrize(
    ("gauges", "fixed"),
    [
        (RIG, [0, 1, 2, 3, 4, 5]),
        (CORNERS, [0, 1, 2]),
        ([Gauge(0, 0)], [0]),
        ([Gauge(0.5, 0)], []),
        ([Gauge(0.5, 0), Gauge(-0.5, 0)], [0, 1]),
        (CORNERS[:2], [1]),
        (CORNERS[::2], [0]),
        (SIDES, [5]),  # above the base, sway cannot be told from tilt
        ([*CORNERS, SIDES[0]], [0, 1, 2]),  # nor, off the axis, from twist
        ([Gauge(0, 0, "x", 0.1), Gauge(0, 0, "x", 2)], [1, 3]),
    ],
)
def test_what_the_gauges_cannot_fix_is_nan(gauges, fixed):
    expected = np.where(np.isin(range(6), fixed), MOTION, np.nan)
    np.testing.assert_allclose(fit_motion(gauges, read(gauges))[:6], expected, rtol=1e-12)


def test_gauges_in_line_but_for_rounding_fix_no_tilt():
    gauges = [Gauge(-0.5, -0.25), Gauge(0.167, 0.083), Gauge(0.5, 0.25)]
    motion = fit_motion(gauges, read(gauges) + np.array([0, 1e-5, 0]))
    assert np.isnan([motion.tilt_x, motion.tilt_y]).all()
    assert motion.settlement == pytest.approx(MOTION[0], abs=1e-5)


def test_steps_with_missing_readings():
    readings = STEPS * read(CORNERS)
    readings[0], readings[1, 2] = np.nan, np.nan
    motion = fit_motion(CORNERS, readings)
    np.testing.assert_allclose(motion.tilt_x, [np.nan, 2e-3, 4e-3])
    np.testing.assert_allclose(motion.misfit, 0 * readings, atol=1e-16)
    np.testing.assert_allclose(motion.redundancy[1:], [[0, 0, np.nan, 0], [0.25] * 4])
    assert fit_motion(CORNERS, np.empty((0, 4))).settlement.shape == (0,)


def test_four_corners_show_a_fault_but_not_whose():
    """By hand: the one pattern that a plane cannot fit is (1, -1, 1, -1) / 4."""
    readings = read(CORNERS) + np.array([1e-3, 0, 0, 0])
    assert fit_motion(CORNERS, readings).misfit == pytest.approx(np.array([1, -1, 1, -1]) / 4000)
    assert suspect_gauges(CORNERS, readings, 2e-5) == [0, 1, 2, 3]
    assert faulty_gauge(CORNERS, readings, 2e-5) is None


@pytest.mark.parametrize("stuck", range(6))
def test_six_gauges_name_the_stuck_one(stuck):
    gauges = [*CORNERS, Gauge(0, 0.25), Gauge(0, -0.25)]
    readings = STEPS * read(gauges) + np.random.default_rng(stuck).uniform(-5e-6, 5e-6, (3, 6))
    assert faulty_gauge(gauges, readings, 2e-5) is None
    readings[:, stuck] = 0
    assert faulty_gauge(gauges, readings, 2e-5) == stuck


def test_a_centre_gauge_cannot_tell_opposite_corners_apart():
    gauges = [*CORNERS, Gauge(0, 0)]
    assert suspect_gauges(gauges, read(gauges) + 1e-3 * np.eye(5)[0], 2e-5) == [0, 2]


def test_two_faults_name_no_gauge():
    gauges = [*CORNERS, Gauge(0, 0.25), Gauge(0, -0.25)]
    readings = read(gauges) + np.array([1e-3, 0, 0, 0, 0, 3e-3])
    assert suspect_gauges(gauges, readings, 2e-5) == []


@pytest.mark.parametrize(
    "call",
    [
        lambda: fit_motion([], []),
        lambda: fit_motion(CORNERS, [1, 2, 3]),
        lambda: fit_motion(CORNERS, [1, 2, 3, np.inf]),
        lambda: fit_motion([Gauge(np.nan, 0)], [1]),
        lambda: fit_motion([Gauge(0, 0, "up")], [1]),
        lambda: faulty_gauge(CORNERS, [1, 2, 3, 4], 0),
    ],
)
def test_refusals(call):
    with pytest.raises(InputError):
        call()
