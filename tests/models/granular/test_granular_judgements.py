"""Forecasts, main results and wording. The readings are made from closed forms, written here."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from validation.families.granular import cuts, score

import groundfit
from conftest import ROOT
from groundfit.report.answers import answer_names
from groundfit.theory.cyclic_forecast import trend_of

CYCLES = np.array([1.0, 2, 5, 10, 20, 30, 50, 70, 100])
GROUNDS = {
    "Mogami's": lambda cycle: 6 * (1 - np.exp(-cycle / 40)),
    "logarithmic": lambda cycle: 2 + 0.5 * np.log(cycle),
    "power": lambda cycle: 2 * cycle**0.15,
}


def repeated(settlement, cycle=CYCLES, model="repeated-load", **settings):
    level = {"stress": "100 kPa"} if model == "repeated-load" else {"energy": "30 J"}
    frame = pd.DataFrame({"cycle": cycle, "settlement (mm)": settlement})
    return groundfit.fit(model, frame, **level, **settings)[0]


def codes(result):
    return {finding.code for finding in result.findings}


@pytest.mark.parametrize("model", ["repeated-load", "repeated-impact"])
@pytest.mark.parametrize("ground", GROUNDS)
def test_the_band_holds_whichever_law_the_ground_follows(ground, model):
    law = GROUNDS[ground]
    result = repeated(law(CYCLES), model=model, target_cycle=1000)
    forecast = result["forecast_settlement"]
    assert forecast.low < law(100) / 1000 < forecast.value < forecast.high
    assert law(1000) / 1000 < forecast.high
    assert forecast.basis == "extrapolated" and not result.fit.cautions("forecast_settlement")
    if ground == "Mogami's":
        assert (forecast.value, result.verdict) == (approx(0.006), "good")


def test_the_target_may_be_a_column_or_a_count_that_was_reached():
    law = GROUNDS["logarithmic"]
    frame = pd.DataFrame({"cycle": CYCLES, "settlement (mm)": law(CYCLES), "target_cycle": 40})
    (result,) = groundfit.fit("repeated-load", frame, stress="100 kPa")
    forecast = result["forecast_settlement"]
    assert (forecast.value, forecast.basis) == (approx(law(40) / 1000, rel=1e-3), "measured")
    assert repeated(law(CYCLES))["forecast_settlement"].value is None


def test_a_layer_that_speeds_up_keeps_its_forecast_and_a_warning():
    result = repeated(CYCLES / 10 + (CYCLES / 50) ** 3, target_cycle=300)
    assert {"rate-rising", "forecast-only"} <= codes(result)
    assert (result.verdict, result["eps_m"].value) == ("caution", None)
    assert result["forecast_settlement"].value > 0.018
    axes = result.plot(panel="Readings").axes[0]
    assert axes.get_xscale() == "log" and axes.get_xlim()[1] > 300


@given(st.lists(st.floats(1e-5, 1), min_size=3, max_size=12), st.floats(1, 1e6))
def test_a_forecast_lies_in_its_band_and_not_below_the_last_reading(settlement, times):
    cycle = 2.0 ** np.arange(len(settlement))
    value, low, high = trend_of(cycle, np.array(settlement)).forecast(np.array(cycle[-1] * times))
    assert low < settlement[-1] <= value * (1 + 1e-12) and value <= high < np.inf


def test_the_forecast_on_real_tests(public):
    """A regression check only, since the constants were chosen on these tests."""
    found = score(cuts(public))
    assert found.errors[10] <= 0.04 and found.half_widths[10] <= 0.2 and found.held >= 0.9


@pytest.mark.parametrize(
    ("fixed", "code"), [("7 mm", "levels-off-lower"), ("5 mm", "limit-exceeded")]
)
def test_a_fixed_limit_is_judged_against_the_readings(fixed, code):
    result = repeated(6 * (1 - np.exp(-CYCLES / 12)), fix={"eps_m": fixed})
    (finding,) = (each for each in result.findings if each.code == code)
    assert "fixed eps_m" in finding.text and result.verdict != "good"
    assert not codes(result) & {"not-levelling-off", "far-extrapolation"}


@pytest.mark.parametrize(
    ("limits", "noise", "code", "says"),
    [
        ([6, 6, 6, 6], 0.002, "no-change-with-depth", "no change of eps_m"),
        ([6, 6, 6, 6], 0.06, "change-not-determined", "of A with depth is not determined"),
    ],
)
def test_no_change_with_depth_is_told_from_not_determined(limits, noise, code, says):
    cycle, scatter = np.tile(CYCLES, 4), np.random.default_rng(5).normal(1, noise, 4 * CYCLES.size)
    settlement = np.repeat(limits, CYCLES.size) * (1 - np.exp(-cycle / 25)) * scatter
    frame = pd.DataFrame(
        {
            "gauge_depth (cm)": np.repeat([0, 4, 8, 12], CYCLES.size),
            "cycle": cycle,
            "settlement (mm)": settlement,
        }
    )
    (joint,) = groundfit.fit("repeated-load", frame, stress="100 kPa").joint
    assert any(says in each.text for each in joint.findings if each.code == code), joint


def test_a_change_that_no_line_follows_is_still_a_change():
    (joint,) = groundfit.fit(
        "hyperbola", ROOT / "tests/data/cases/fits/change_with_depth.csv"
    ).joint
    assert any("lambda1_prime changes with depth" in text for text in joint.fit.reasons)


def static(action, bend, noise=0.0):
    level = np.arange(9) * 100.0
    settlement = level / 100 / (1 - bend * level / 800) + noise * np.sin(level)
    return groundfit.fit("hyperbola", pd.DataFrame({action: level, "settlement (mm)": settlement}))[
        0
    ]


@pytest.mark.parametrize(("bend", "noise"), [(0, 0), (0, 0.03), (0.1, 0.01), (-0.1, 0.01)])
def test_an_elastic_pile_is_a_good_test_with_a_lower_bound(bend, noise):
    result = static("load (kN)", bend, noise)
    assert (result.verdict, result["ultimate"].value) == ("good", None)
    assert result["ultimate"].low == approx(800, rel=0.011)
    assert "ultimate" in answer_names(result.fit)


def test_curves_of_different_forms_are_not_pooled():
    results = groundfit.fit("hyperbola", *(ROOT / "raw_data/example-gravel").iterdir())
    assert not results.parameters.campaign_values
    assert "form" in {each.setting for each in results.parameters.not_pooled}


def test_the_constants_of_the_fitted_form_lead():
    assert answer_names(static("pressure (kPa)", -1).fit) == ["lambda1", "lambda2"]
    assert answer_names(static("pressure (kPa)", 0.7).fit)[:2] == ["lambda1_prime", "lambda2_prime"]
