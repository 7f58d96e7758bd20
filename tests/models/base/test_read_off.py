"""Expected values are worked out by hand from the stated accuracies."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from groundfit.models.base import read_off
from groundfit.settings import Quantity

INSTRUMENTS = {"load_accuracy": 1.0, "gauge_accuracy": 2e-5}
LOAD, SETTLEMENT = np.arange(0.0, 501, 100), np.array([0, 1, 2.2, 3.6, 5.5, 8]) / 1000


def half_width(read):
    return 1.96 * np.hypot(read.load_error, read.own_error)


def test_at_a_reading_only_the_instruments_count():
    read = read_off.load_at(LOAD, SETTLEMENT, 2.2e-3, INSTRUMENTS)
    # 1 % of 200, and 0.02 mm on a slope of 100 in 1.2 mm.
    assert (read.value, half_width(read)) == approx((200, np.hypot(2, 0.02 * 100 / 1.2)))


def test_a_million_readings_do_not_beat_the_load_cell():
    load = np.linspace(0, 500, 1_000_000)
    read = read_off.load_at(load, load / 1e5, 1.25e-3, {"load_accuracy": 1.0})
    assert half_width(read) == approx(0.01 * 125, rel=1e-3)


def test_the_curve_elsewhere_plays_no_part():
    other = np.append(SETTLEMENT[:-1], 0.08)
    assert read_off.load_at(LOAD, other, 1.5e-3, INSTRUMENTS) == read_off.load_at(
        LOAD, SETTLEMENT, 1.5e-3, INSTRUMENTS
    )


def test_the_load_cell_cancels_in_a_ratio_of_two_loads():
    found = {
        name: read_off.load_reading(LOAD, row, INSTRUMENTS) for name, row in [("a", 1), ("b", 4)]
    }
    gradient = np.array([1 / 100, -1 / 400])
    assert gradient @ read_off.as_solution(found).covariance @ gradient == approx(0, abs=1e-15)


def test_only_a_value_in_the_last_step_rests_on_one_reading():
    found = {
        Quantity(name, ""): read_off.movement_at(LOAD, SETTLEMENT, level, INSTRUMENTS)
        for name, level in (("early", 400), ("late", 450))
    }
    (finding,) = read_off.on_last_reading(found, np.arange(2, 8))
    assert (finding.results, finding.lines) == (("late",), (7,))


@settings(max_examples=50, derandomize=True)
@given(st.floats(0.2, 0.9), st.integers(4, 12), st.floats(0.02, 0.98))
def test_the_interval_holds_a_hyperbola_between_its_readings(reach, steps, place):
    load = np.linspace(0, reach, steps + 1)
    settlement = load / (1 - load)
    level = place * settlement[-1]
    read = read_off.load_at(load, settlement, level, {"load_accuracy": 1.0})
    assert abs(read.value - level / (1 + level)) <= half_width(read)
