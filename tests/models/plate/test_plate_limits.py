"""Readings at the edge of what each method can answer. Expected values are those of the laws."""

import numpy as np
import pytest
from pytest import approx

from plate_files import fitted, one, predicted, said, saved, table, value

PLATE = "pressure (kPa),settlement (mm)"
CYCLES = "cycle,settlement (mm)"
SIZE = "plate_diameter=300 mm"
STEPS = np.arange(11.0)


def test_one_load_step_gives_its_secant(call, write):
    """Sawaguchi and Takahashi: 1.39 kgf/cm² at 0.85 cm gives 1.635 kgf/cm³."""
    file = write("plate.csv", table("pressure (kgf/cm2),settlement (cm)", [0, 1.39], [0, 0.85]))
    fit = one(call, "subgrade", file, SIZE, "secant_settlement=0.85 cm")
    assert value(fit, "k30") == approx(1.635 * 9806.65, rel=1e-3)
    assert fit["verdict"] == "caution"
    assert value(fit, "k_initial") is None


def test_a_straight_curve_has_only_a_bound_of_its_failure_load(call, write):
    fit = one(call, "failure-load", write("plate.csv", table(PLATE, 100 * STEPS, 5 * STEPS)), SIZE)
    assert value(fit, "tenth_of_width") == approx(600)
    assert value(fit, "chin") is None
    assert (fit["verdict"], fit["derived"]["peak"]["low"]) == ("good", approx(1000))


@pytest.mark.parametrize(
    ("rows", "reason", "extrapolated"),
    [(12, "does not span", []), (13, "is extrapolated", ["ev2"]), (14, "no upper bound", [])],
)
def test_a_short_reloading_keeps_ev1_and_doubts_ev2(call, write, rows, reason, extrapolated):
    pressure = [10, 80, 160, 250, 330, 420, 500, 250, 125, 10, 80, 160, 250, 330]
    settlement = [0, 1.15, 2.09, 2.87, 3.25, 3.8, 4.21, 3.96, 3.71, 2.59, 3.23, 3.53, 3.79, 3.99]
    file = write("plate.csv", table(PLATE, pressure[:rows], settlement[:rows]))
    fit = one(call, "strain-modulus", file, SIZE)
    assert value(fit, "ev1") == approx(29020, rel=1e-3)
    assert (fit["verdict"], fit["extrapolated"]) == ("caution", extrapolated)
    assert reason in said(fit)


@pytest.mark.parametrize("settlement", [STEPS, STEPS**2], ids=["steady", "speeding up"])
def test_cycles_that_never_slow_down_have_no_limit(call, write, settlement):
    file = write("ballast.csv", table(CYCLES, STEPS, settlement))
    fit = one(call, "repeated-load", file, "stress=100 kPa")
    assert value(fit, "eps_m") is value(fit, "A") is None
    assert fit["verdict"] == "unusable"
    assert "not levelling off" in said(fit)


def test_another_stress_than_the_tested_one_is_an_extrapolation(call, write):
    file = write("ballast.csv", table(CYCLES, STEPS, 12 * (1 - (5 / 6) ** STEPS)))
    source = saved(write, fitted(call, "repeated-load", file, "stress=100 kPa"))
    assert not predicted(call, "repeated-load", "cycle=2", source=source)["said"]
    other = predicted(call, "repeated-load", "cycle=2", "stress=200 kPa", source=source)
    assert other["settlement"] == approx(0.012 * (1 - (5 / 7) ** 2))
    assert "extrapolation" in other["said"]


@pytest.mark.parametrize(
    ("model", "text", "settings", "limit"),
    [
        ("hyperbola", table(PLATE, 500 * STEPS / (STEPS + 5), STEPS), [], "ultimate"),
        (
            "impact",
            table("energy (J),settlement (mm)", STEPS, STEPS / (STEPS + 5)),
            [],
            "settlement_limit",
        ),
        ("repeated-impact", table(CYCLES, STEPS, 1 - 0.8**STEPS), ["energy=50 J"], "eps_m"),
    ],
    ids=["hyperbola", "impact", "repeated-impact"],
)
def test_a_limit_beyond_the_test_is_marked(call, write, model, text, settings, limit):
    fit = one(call, model, write("test.csv", text), *settings)
    assert (fit["verdict"], fit["extrapolated"]) == ("good", [limit])
