"""What a survey gives so far, and its verdict. The records follow closed forms."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from validation.families import settlement as scoring
from validation.soft_ground import DAY, terzaghi

import groundfit

DAYS = np.arange(0.0, 281, 14)
SO_FAR = ["greatest_settlement", "settlement_rate"]


def fit(settlement, days=DAYS, fill=None, **settings):
    columns = {"time (d)": days, "settlement (mm)": settlement}
    columns |= {} if fill is None else {"fill height (m)": fill}
    return groundfit.fit("settlement-time", pd.DataFrame(columns), **settings)[0].fit


def test_the_settlement_so_far_and_its_rate_are_measured():
    found = fit(800 * -np.expm1(-DAYS / 150))
    assert found["greatest_settlement"].value == approx(0.8 * -np.expm1(-280 / 150))
    # The last three readings have their middle on day 266.
    assert found["settlement_rate"].value * DAY == approx(0.8 / 150 * np.exp(-266 / 150), rel=0.01)
    assert {found[name].basis for name in SO_FAR} == {"measured"}


def test_an_excluded_reading_is_not_the_greatest():
    settlement = 800 * -np.expm1(-DAYS / 150)
    found = fit(np.append(settlement[:-1], 6760), exclude=f"{DAYS.size}: a slip of the pen")
    assert found["greatest_settlement"].value == approx(settlement[-2] / 1000)


def test_the_interval_of_the_rate_holds_the_scatter_of_the_survey():
    noises = np.random.default_rng(3).normal(0, 3, (30, DAYS.size))
    rates = [scoring._cut(DAYS * DAY, (2 * DAYS + n) / 1000, 1)[0][SO_FAR[1]] for n in noises]
    assert np.mean([rate.low <= 0.002 / DAY <= rate.high for rate in rates]) >= 0.9
    assert np.median([rate.stderr for rate in rates]) == approx(0.003 / 19.8 / DAY, rel=0.25)


@pytest.mark.parametrize("held", [0, 1], ids=["still rising", "two readings at the top"])
def test_a_fill_that_is_still_being_raised_is_not_refused(held):
    fill = np.minimum(np.arange(8.0), 7 - held)
    found = fit(np.arange(8) ** 2 * 7, np.arange(8) * 7, fill, target_time="1 yr")
    assert found["greatest_settlement"].value == approx(0.343)
    assert found["settlement_rate"].value * DAY == approx(0.013)
    assert found["expected_final_settlement"].value is found["forecast_settlement"].value is None
    assert any("three readings" in each.text for each in found.findings)


def test_a_slip_in_an_earlier_stage_is_not_the_settlement_so_far():
    settlement = np.where(DAYS == 28, 10, 1) * 800 * -np.expm1(-DAYS / 150)
    found = fit(settlement, fill=np.where(DAYS < 70, 2, 4))
    assert found["greatest_settlement"].value == approx(settlement[-1] / 1000)


def test_a_young_survey_is_good_and_its_rough_final_value_is_no_main_result():
    settlement = 1000 * terzaghi(DAYS / 2000)
    found = fit(settlement)
    assert (found.verdict, found.main) == ("good", SO_FAR)
    assert found.verdict_on("expected_final_settlement") == "caution"
    assert fit(settlement, **{"accept.remaining_settlement": "at most 2 m"}).verdict == "caution"


@pytest.mark.parametrize("power", [1, 1.5], ids=["steady", "speeding up"])
def test_a_survey_that_does_not_slow_down_is_still_cautioned(power):
    assert fit(500 * (DAYS / 280) ** power).verdict == "caution"


def test_a_classical_method_is_judged_only_where_it_is_asked_for():
    settlement = 600 * terzaghi(DAYS / 250)
    plain, asked = fit(settlement), fit(settlement, method="asaoka")
    assert (plain.verdict, asked.verdict) == ("good", "caution")
    assert "Asaoka" in asked.method and "Asaoka" not in plain.method
    hyperbolic = plain["final_settlement"]
    assert hyperbolic.low < 0.6 < 0.66 < hyperbolic.value
    assert plain.verdict_on("time_to_share") == "caution"


def test_sound_surveys_are_good():
    tables = [each.table for _, surveys in scoring.sound_surveys(2) for each in surveys]
    verdicts = [groundfit.fit("settlement-time", table)[0].verdict for table in tables]
    assert len(verdicts) == 16 and verdicts.count("good") >= 14
