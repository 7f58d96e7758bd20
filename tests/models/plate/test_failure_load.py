"""Each curve is built from its criterion's own equation, so that the answer is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from groundfit.models.plate.failure_load.quantities import CRITERIA
from groundfit.theory.knee import best_knee
from plate_files import fitted, one, predicted, said, saved, sets, table, value

HEADER = "load (kN),settlement (mm)"
LOAD = np.arange(0.0, 801, 100)
HYPERBOLA = LOAD, LOAD / 100 / (1 - LOAD / 1000)
EVEN = np.array([0.0, 1, 2, 4, 7, 11, 16, 22])
CURVES = {
    "chin": (*HYPERBOLA, 1000),
    "decourt": (*HYPERBOLA, 1000),
    "hansen": (2000 * np.sqrt(EVEN / 40) / (1 + EVEN / 40), EVEN, 1000),
    "van_der_veen": (-1000 * np.expm1(-0.08 * EVEN), EVEN, 1000),
    "de_beer": (LOAD, 5 * np.maximum(LOAD / 450, (LOAD / 450) ** 3), 450),
    "tangents": (LOAD, LOAD / 100 + np.maximum(LOAD - 500, 0) / 20, 500),
    "tenth_of_width": (*HYPERBOLA, 600),
}


@pytest.mark.parametrize("name", CURVES)
def test_known_answer(call, write, name):
    load, settlement, expected = CURVES[name]
    file = write("pile.csv", table(HEADER, load, settlement))
    fit = one(call, "failure-load", file, "pile_diameter=150 mm")
    assert fit["derived"][name]["unit"] == "kN"
    assert value(fit, name) == approx(expected)
    assert (name in fit["extrapolated"]) == (expected > load.max())


@pytest.mark.parametrize("model", ["failure-load", "settlement-time"])
@pytest.mark.parametrize("restarts", [True, False])
def test_creep_knee(call, write, model, restarts):
    load, minutes = np.repeat(LOAD[1:], 5), np.tile([1.0, 2, 4, 8, 16], 8)
    rate = load / 1e4 + np.maximum(load - 450, 0) / 500
    time = minutes if restarts else minutes + 16 * (load / 100 - 1)
    columns = (np.append(0, c) for c in (time, load, load / 50 + rate * np.log10(minutes)))
    fit = one(call, model, write("timed.csv", table(f"time (min),{HEADER}", *columns)))
    assert value(fit, "creep_knee") == approx(450)
    if model == "settlement-time":
        assert fit["settings"]["step_creep_rates"]["value"] == approx(rate[::5] / 1000)
        assert value(fit, "creep_rate") == approx(rate[-1] / 1000)
        assert "still settling" in said(fit)


@pytest.mark.parametrize(
    "settlement",
    [LOAD / 100, np.sqrt(LOAD), LOAD / 100 + [0, 0.05, -0.04, 0.03, -0.06, -0.02, 0.04, 0, 0.08]],
    ids=["straight", "stiffening", "noisy"],
)
def test_no_failure_no_number(call, write, settlement):
    fit = one(call, "failure-load", write("pile.csv", table(HEADER, LOAD, settlement)))
    assert [value(fit, name) for name in CRITERIA] == [None] * 8
    assert fit["verdict"] == "good"
    assert "straight or stiffens" in said(fit)


@pytest.mark.parametrize("name", ["chin", "decourt", "hansen", "van_der_veen"])
def test_predict_returns_the_readings(call, write, name):
    load, settlement, _ = CURVES[name]
    file = write("pile.csv", table(HEADER, load, settlement))
    source, which = saved(write, fitted(call, "failure-load", file)), f"criterion={name}"
    found = predicted(call, "failure-load", which, f"load={load[4]} kN", source=source)
    assert found["settlement"] == approx(settlement[4] / 1000)
    found = predicted(call, "failure-load", which, f"settlement={settlement[4]} mm", source=source)
    assert found["load"] == approx(load[4])
    assert (
        call("predict", "failure-load", "--from", source, *sets(which, "load=1001 kN")).status == 1
    )


@settings(max_examples=40)
@given(st.floats(2.1, 8.9), st.floats(0, 5), st.floats(0.5, 20))
def test_two_lines_meet_where_they_were_joined(knee, slope, turn):
    x = np.arange(1.0, 11)
    assert best_knee(x, slope * x + turn * np.maximum(x - knee, 0)).x == approx(knee)


@pytest.mark.parametrize(
    ("file", "count"),
    [
        ("load-curves/plates.csv", 92),
        ("load-curves/piles.csv", 45),
        ("ags4/a96_plate_tests.ags", 7),
    ],
)
def test_real_curves_give_numbers_that_make_sense(call, public, file, count):
    fits = fitted(call, "failure-load", public / file)["fits"]
    assert len(fits) == count
    for fit in fits:
        greatest = next(iter(fit["valid_range"].values()))["high"]
        assert "No value" not in said(fit)
        for name in CRITERIA:
            if (found := value(fit, name)) is None:
                continue
            is_limit = name in ("chin", "decourt", "hansen", "van_der_veen")
            assert 0.95 <= found / greatest <= 5 if is_limit else 0 < found <= greatest
            assert (name in fit["extrapolated"]) == (found > greatest)
