"""What is still to come, and when. The made-up records follow closed forms with a known end."""

import csv
import json
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from validation import soft_ground
from validation.families import settlement as scoring

import groundfit
from groundfit.report.panels import panels_of
from plate_files import table

DAY, YEAR = 86400, 365.25 * 86400
MODEL, HEADER = "settlement-time", "time (d),settlement (mm)"
DAYS = np.arange(0.0, 211, 14)
FINALS = ("expected_final_settlement", "final_settlement", "final_settlement_asaoka")


def terzaghi(days):
    """Toward 1000 mm, with T = 1 after 420 days."""
    return 1000 * soft_ground.terzaghi(np.asarray(days) / 420)


@pytest.fixture
def fit(write):
    def fitted(settlement, days=DAYS, **settings):
        file = write("rod.csv", table(HEADER, days, settlement))
        return groundfit.fit(MODEL, file, **settings)[0]

    return fitted


@pytest.fixture
def dated(write):
    def file(extra_header="", extra_cell=""):
        rows = (f"{date(2026, 1, 1) + timedelta(d)},{terzaghi(d):.1f}{extra_cell}" for d in DAYS)
        return write("dated.csv", "\n".join([f"date,settlement (mm){extra_header}", *rows, ""]))

    return file


def ends(estimate):
    return estimate.low, estimate.value, estimate.high


def codes(result):
    return {finding.code for finding in result.findings}


def test_terzaghi_at_three_quarters(fit):
    result = fit(terzaghi(DAYS), target_time="420 d")
    final, last = result["expected_final_settlement"], terzaghi(DAYS[-1]) / 1000
    assert final.value == approx(1.0, rel=0.05) and final.low < 1.0 < final.high
    assert result["remaining_settlement"].value == approx(final.value - last)
    assert result["remaining_settlement"].high == approx(final.high - last)
    assert result["degree_of_consolidation"].value == approx(0.764, abs=0.04)
    assert result["forecast_settlement"].value == approx(0.931, abs=0.02)
    assert final.basis == result["forecast_settlement"].basis == "extrapolated"
    assert result["creep_rate"].value is None
    assert not any("No value for" in text for text in result.warnings)


@pytest.mark.parametrize(
    "law",
    [lambda d: 30 * np.sqrt(d), lambda d: 80 * np.log1p(d / 5), lambda d: 2.0 * d],
    ids=["square root", "logarithm", "straight"],
)
def test_a_record_that_does_not_level_off_has_a_forecast_and_an_open_final_value(fit, law):
    result = fit(law(DAYS), target_time="420 d")
    forecast, final = result["forecast_settlement"], result["expected_final_settlement"]
    assert forecast.low < law(420) / 1000 < forecast.high
    assert final.high is None and final.low >= law(DAYS[-1]) / 1000
    assert final.value is None or final.value >= forecast.value
    assert result.fit.verdict_on("expected_final_settlement") == "caution"


@pytest.mark.parametrize("seed", range(6))
def test_no_final_value_lies_below_a_reading(fit, seed):
    noise = np.random.default_rng(seed).normal(0, 4, DAYS.size)
    settlement = terzaghi(DAYS * (1 + seed**2)) + noise
    result = fit(settlement)
    for name in FINALS:
        assert (result[name].value or result[name].low or 9) >= settlement.max() / 1000 - 1e-9
    assert result["degree_of_consolidation"].value <= 1


def test_the_classical_values_disagree_on_an_exponential(fit):
    result = fit(800 * (1 - np.exp(-DAYS / 100)))
    (finding,) = (each for each in result.findings if each.code == "methods-disagree")
    assert (finding.level, finding.results) == ("caution", FINALS[1:])
    assert result["expected_final_settlement"].value == approx(0.8, rel=0.03)


def test_ground_that_heaves_has_no_final_value(fit):
    result = fit(np.append(0, 500 - terzaghi(DAYS[:-1]) / 20), stage_start="14 d")
    assert result["expected_final_settlement"].value is None
    assert "not-settling" in codes(result)


def test_cv_from_asaoka_needs_a_drainage_path(fit):
    days = np.arange(0.0, 601, 30)
    settlement = 500 * (1 - 0.9 ** (days / 30))
    assert fit(settlement, days, drainage_path="5 m")["cv"].value * YEAR == approx(12.99, rel=1e-3)
    assert "drainage_path" not in str(fit(settlement, days).warnings)
    asked = fit(settlement, days, **{"accept.cv": "at least 1 m2/yr"})
    assert "Set drainage_path" in str(asked.warnings)


def test_cv_of_terzaghis_curve_is_right_from_its_second_half_and_doubted_before(fit):
    days = np.arange(0.0, 500, 14)
    assert "cv-too-early" in codes(fit(terzaghi(days), days, drainage_path="5 m"))
    late = fit(terzaghi(days), days, drainage_path="5 m", stage_start="140 d")
    assert late["cv"].value == approx(25 / (420 * DAY), rel=0.01)
    assert "cv-too-early" not in codes(late)


def test_the_target_is_a_date_or_a_time_in_a_setting_or_a_column(dated):
    def forecast(file, **settings):
        return groundfit.fit(MODEL, file, **settings)[0]["forecast_settlement"]

    expected = forecast(dated(), target_time="365 d")
    assert expected.value == approx(terzaghi(365) / 1000, rel=0.02)
    assert forecast(dated(), target_time="2027-01-01") == expected
    assert forecast(dated(",target_time (d)", ",365")) == expected
    assert forecast(dated(",target_time", ",2027-01-01")) == expected
    assert forecast(dated(",Target time", ",2027-01-01")) == expected


def test_targets_that_are_not_ahead(fit, dated):
    within = fit(terzaghi(DAYS), target_time="140 d")
    assert within["forecast_settlement"].value == approx(terzaghi(140) / 1000)
    assert "forecast-within-record" in codes(within)
    assert "forecast-far-ahead" in codes(fit(terzaghi(DAYS), target_time="30 yr"))
    with pytest.raises(groundfit.InputError, match="record has elapsed times"):
        fit(terzaghi(DAYS), target_time="2027-01-01")
    with pytest.raises(groundfit.InputError, match="lies before"):
        groundfit.fit(MODEL, dated(), target_time="2025-01-01")


def test_a_stored_fit_predicts_the_same_band(dated, write):
    fits = groundfit.fit(MODEL, dated(), target_time="2027-01-01")
    stored = write("a.json", fits.parameters.to_json())
    other = write("b.json", groundfit.fit(MODEL, dated(), target_time="3 yr").parameters.to_json())
    for found in (
        groundfit.predict(MODEL, parameters=stored),
        groundfit.predict(MODEL, parameters=other, target_time="2027-01-01"),
        groundfit.predict(MODEL, parameters=other, time="365 d"),
    ):
        for name in ("forecast_settlement", "expected_final_settlement", "remaining_settlement"):
            assert ends(found[name]) == approx(ends(fits[0][name]), rel=1e-9)
    assert found.plot().axes[0].get_title("left") == "Settlement and forecast"


def test_a_parameter_set_without_readings_predicts_by_its_hyperbola(fit, write):
    file = write("rod.csv", table(HEADER, DAYS, DAYS / (0.1 + DAYS / 400)))
    stored = json.loads(groundfit.fit(MODEL, file).parameters.to_json())
    for name in ("stage_times", "stage_settlements"):
        del stored["fits"][0]["settings"][name]
    old = write("old.json", json.dumps(stored))
    assert groundfit.predict(MODEL, parameters=old, time="360 d")["settlement"].value == approx(
        0.36
    )
    with pytest.raises(groundfit.InputError, match="Fit the record"):
        groundfit.predict(MODEL, parameters=old, target_time="360 d")


def test_the_answers_take_limits_and_reach_the_exports(call, write, tmp_path):
    write("raw_data/site/rod.csv", table(HEADER, DAYS, terzaghi(DAYS)))
    write(
        "configs/site.toml",
        f'fit = ["{MODEL}"]\n[settings]\ntarget_time = "2 yr"\n'
        'accept.remaining_settlement = "at most 100 mm"\n'
        'accept.degree_of_consolidation = "at least 40 %"\n',
    )
    call("run", tmp_path, "--until", "export", "--jobs", 1)
    exports = tmp_path / "processed/exports/site"
    (stored,) = groundfit.load_parameters(exports / "parameters.json").fits
    outcomes = {check.result: check.outcome for check in stored.acceptance}
    assert outcomes == {"remaining_settlement": "fail", "degree_of_consolidation": "pass"}
    with (exports / "parameters.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {"expected_final_settlement", "forecast_settlement"} <= cells


def test_the_first_figure_shows_the_forecast_at_its_target(fit):
    result = fit(terzaghi(DAYS), target_time="420 d")
    traces = {trace.label: trace for trace in panels_of(result._analysis)[0].traces}
    forecast = result["forecast_settlement"]
    assert (traces["forecast"].x[-1], traces["forecast"].y[-1]) == (420 * DAY, forecast.value)
    assert max(traces["95 % band"].y) == approx(forecast.high)


def check(score):
    assert score.held >= 0.9 and score.error <= 0.3 and score.span <= 2, str(score)


def test_forecasts_on_ground_that_follows_no_fitted_law():
    check(scoring.score([t for k in soft_ground.KINDS for t in scoring.simulated_forecasts(k, 4)]))


def test_forecasts_on_the_real_plates(public):
    check(
        scoring.score([t for f in scoring.REAL_STAGES for t in scoring.real_forecasts(public, f)])
    )


@pytest.mark.parametrize("end", [{}, {"stage_end": "2026-07-30"}], ids=["whole", "stage_end"])
def test_the_forecast_runs_on_from_the_readings_after_a_surcharge_is_reduced(write, end):
    days = np.arange(0, 211 + 28 * len(end), 14)
    settlement = np.where(days > 210, 2000, 900 * days / (days + 100)).round()
    dates = [date(2026, 1, 1) + timedelta(int(day)) for day in days]
    rows = (
        f"{a},{s},{5 if d < 80 else 4}" for a, s, d in zip(dates, settlement, days, strict=True)
    )
    file = write("rod.csv", "\n".join(["date,settlement (mm),fill height (m)", *rows, ""]))
    (result,) = groundfit.fit(MODEL, file, target_time="400 d", **end)
    assert result["forecast_settlement"].value == approx(0.72, rel=0.03)
    assert result["expected_final_settlement"].low >= 0.61
    assert "forecast-after-removal" in [finding.code for finding in result.findings]


def test_the_forecast_leaves_out_the_time_in_which_the_fill_rose(fit):
    def ramped(days):
        ages = np.maximum(np.subtract.outer(days, np.arange(0, 100, 5)), 0)
        return 800 * -np.expm1(-ages / 60).mean(axis=-1)

    days = np.arange(0.0, 161, 10)
    forecast = fit(ramped(days).round(), days, target_time="300 d")["forecast_settlement"]
    to_come = ramped(300) - ramped(160)
    assert 1000 * forecast.value == approx(ramped(300), abs=0.4 * to_come)
