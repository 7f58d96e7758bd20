"""The forecast, through the command line and on real curves whose last steps are hidden."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from validation.families.forecast import FAILURE, score, trials

import groundfit
from groundfit.report.panels import panels_of

LOADS = np.arange(0, 700, 100.0)
SETTLEMENTS = 10 * (LOADS / 600) ** 2
"""A power law in mm, whose exponent is 0.5 and whose last step is 600 at 10 mm."""


EXACT = {"load_accuracy": "0 %", "gauge_accuracy": "0 mm"}


def frame(loads=LOADS, settlements=SETTLEMENTS, header="pressure (kPa)"):
    return pd.DataFrame({header: loads, "settlement (mm)": settlements})


def forecast(target, *curve, **more):
    return groundfit.fit("forecast", frame(*curve), target_settlement=f"{target} mm", **more)[0]


def by_hand(reach, error=0.0):
    """The documented rule for that power law, at a multiple of its last settlement."""
    distance = math.log(reach)
    departure = (1 - math.exp(-1.5 * error)) / 1.5
    return 600 * math.exp(0.5 * 0.75 * math.tanh(distance / 0.75) + distance * departure)


def test_a_power_law_is_continued_with_a_fading_slope(call, write):
    file = write("a.csv", frame().to_csv(index=False))
    exact = [f"--set={name}={value}" for name, value in EXACT.items()]
    (fit,) = call("fit", "forecast", file, "--set=target_settlement=15 mm", *exact, "--json").json[
        "fits"
    ]
    # With no scatter of the steps, the band is that of the law's error: Student's t times 0.14.
    low, value, high = (fit["derived"]["pressure"][key] for key in ("low", "value", "high"))
    expected = [by_hand(1.5, sign * 1.9746 * 0.14) for sign in (-1, 0, 1)]
    assert [low, value, high] == pytest.approx(expected, rel=1e-5)
    assert value - low > high - value
    assert (fit["verdict"], fit["extrapolated"]) == ("good", ["pressure"])


def test_each_pile_takes_its_target_from_a_column_and_gives_a_load(call, write):
    piles = pd.concat(
        frame(header="load (kN)").assign(test=name, **{"target_settlement (mm)": target})
        for name, target in (("A", 12), ("B", 18))
    )
    fits = call("fit", "forecast", write("a.csv", piles.to_csv(index=False)), "--json").json["fits"]
    assert [fit["derived"]["load"]["value"] for fit in fits] == pytest.approx(
        [by_hand(1.2), by_hand(1.8)]
    )
    assert fits[0]["derived"]["load"]["unit"] == "kN"


def test_loads_at_one_target_are_pooled():
    piles = pd.concat(
        frame(LOADS * factor, header="load (kN)").assign(test=f"P{factor}") for factor in (1, 4)
    )
    (pooled,) = groundfit.fit(
        "forecast", piles, target_settlement="10 mm"
    ).parameters.campaign_values
    assert (pooled.result, pooled.mean.value) == ("load", pytest.approx(math.sqrt(600 * 2400)))


def test_a_target_within_the_test_is_interpolated_and_says_so():
    result = forecast((SETTLEMENTS[3] + SETTLEMENTS[4]) / 2)
    assert result["pressure"].value == pytest.approx(350)
    assert "interpolated" in result.warnings[0]
    assert (result.verdict, result.fit.extrapolated) == ("good", [])


@pytest.mark.parametrize(("target", "verdict"), [(20, "good"), (21, "caution"), (1e9, "unusable")])
def test_a_far_target_lowers_the_verdict(target, verdict):
    result = forecast(target, **EXACT)
    assert result.verdict == verdict
    assert 600 <= result["pressure"].low < result["pressure"].high < math.inf


def test_the_size_of_the_steps_hardly_matters():
    def on_a_hyperbola(loads):
        return forecast(15, loads, loads / 120 / (1 - loads / 1200))["pressure"]

    found = [on_a_hyperbola(np.linspace(0, 600, steps + 1)) for steps in (5, 10, 40)]
    # The hyperbola itself gives 720 kPa. One more step would be 720, 660 and 615.
    assert np.ptp([result.value for result in found]) < 0.01 * 720
    assert all(result.low < 720 < result.high for result in found)


def test_a_stiffening_curve_calls_for_caution():
    assert "stiffens" in forecast(12, LOADS, 10 * (LOADS / 600) ** 0.7).fit.reasons[0]


def test_nothing_is_forecast_past_a_peak_but_unloading_is_ignored():
    loads = np.append(LOADS, 500)
    assert forecast(18, loads, np.append(SETTLEMENTS, 16)).verdict == "unusable"
    unloaded = forecast(18, loads, np.append(SETTLEMENTS, 9.9))
    assert (unloaded.verdict, unloaded["pressure"]) == ("good", forecast(18)["pressure"])


def test_two_steps_may_show_one_settlement():
    assert forecast(12, LOADS, [0, 0.5, 2, 2, 5, 10, 10])["pressure"].value > 600


def test_too_few_steps_or_no_target_are_refused():
    with pytest.raises(groundfit.InputError, match="too few points"):
        forecast(15, LOADS[:3], SETTLEMENTS[:3])
    with pytest.raises(groundfit.InputError, match="target_settlement"):
        groundfit.fit("forecast", frame())


@pytest.mark.parametrize("target", [4, 13, 19])
def test_a_stored_forecast_gives_what_a_new_fit_would(call, write, target):
    measured = [0, 0.4, 1.1, 2.7, 4.3, 7.1, 10]
    file = write("a.csv", frame(LOADS, measured).to_csv(index=False))
    stored = write(
        "p.json", call("fit", "forecast", file, "--set", "target_settlement=15 mm", "--json").out
    )

    def predict(setting):
        return call("predict", "forecast", "--from", stored, "--set", setting, "--json").json[
            "values"
        ]

    expected = forecast(target, LOADS, measured)["pressure"]
    for name in ("settlement", "target_settlement"):
        found = predict(f"{name}={target} mm")["pressure"]
        assert found.pop("budget") == pytest.approx(expected.budget)
        assert found == pytest.approx({key: getattr(expected, key) for key in found})
    settlement = predict(f"pressure={expected.value} kPa")["settlement"]
    assert settlement["value"] == pytest.approx(target / 1000, rel=1e-6)


def test_the_figure_ends_on_the_reported_band():
    result = forecast(18)
    (panel,) = panels_of(result._analysis)
    (band,) = (trace for trace in panel.traces if trace.style == "band")
    low, high = np.split(band.x, 2)
    assert (low[-1], high[0]) == pytest.approx((result["pressure"].low, result["pressure"].high))
    assert np.all(np.diff(high[::-1] - low) > 0)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.floats(20, 200), st.floats(0.05, 8)), min_size=3, max_size=10))
def test_on_any_rising_curve_the_load_rises_and_the_band_widens(steps):
    loads, settlements = np.cumsum([(0, 0), *steps], axis=0).T
    # Nothing is forecast beyond a plunge.
    assume(not forecast(settlements[-1], loads, settlements).fit.failure)
    results = [
        forecast(reach * settlements[-1], loads, settlements, **EXACT)["pressure"]
        for reach in (1.01, 1.3, 2, 6)
    ]
    assert all(loads[-1] <= r.low <= r.value <= r.high < math.inf for r in results)
    assert np.all(np.diff([(r.value, r.high - r.low) for r in results], axis=0) > 0)


@pytest.mark.parametrize("kind", ["plates", "piles"])
def test_real_curves_two_steps_ahead(public, kind):
    # The expected loads are those that Wu and Xin measured.
    found = score(trials(public, 2, kinds=(kind,)))
    assert 0.90 <= found.held <= 0.98
    assert found.error <= 0.6 * found.hyperbola_error
    assert found.half_width <= 0.15


def test_real_piles_loaded_toward_failure(public):
    # The expected loads are those in Nejad and Jaksa's compilation.
    found = score([t for ahead in (1, 2, 3) for t in trials(public, ahead, kinds=(FAILURE,))])
    assert found.error <= 0.07
    assert abs(found.bias) <= 0.04
    assert found.held >= 0.90
    assert found.below <= 0.05


def test_the_readings_after_a_peak_are_the_answer():
    curve = np.append(LOADS, [560, 500]), np.append(SETTLEMENTS, [20, 40])
    within, beyond = forecast(30, *curve), forecast(50, *curve)
    assert (within["pressure"].value, within["pressure"].basis) == (pytest.approx(530), "measured")
    assert (beyond["pressure"].high, beyond.verdict) == (500, "unusable")
    assert not panels_of(beyond._analysis)[0].predicted_at


def test_a_forecast_names_the_last_reading():
    (finding,) = forecast(15).fit.findings
    assert (finding.code, finding.results) == ("rests-on-one-reading", ("pressure",))
