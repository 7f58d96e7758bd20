"""One pass of the rules, and exclusions. Each expected line is the one given the made-up fault."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from validation.mishaps import MISHAPS

import groundfit
from conftest import ROOT
from groundfit.reduction.screening import rules, screen

LOAD = 40.0 * np.arange(9)
SETTLEMENT = np.round(LOAD / 90 / (1 - LOAD / 600), 2)
UNLOADED = np.append(LOAD, [240, 160, 80, 0]), np.append(SETTLEMENT, [7.3, 6.8, 6.1, 5.0])
MODELS = {
    "subgrade": {"plate_diameter": "300 mm"},
    "hyperbola": {},
    "failure-load": {},
    "wall-test": {"clay": "soft", "confining_pressure": "2 kPa", "failure_settlements": "5 mm"},
}


def fit(model, load, settlement, header="pressure (kPa)", **chosen):
    """A DataFrame's first row is line 1."""
    columns = settlement if isinstance(settlement, dict) else {"settlement (mm)": settlement}
    frame = pd.DataFrame({header: load, **columns})
    return groundfit.fit(model, frame, **MODELS[model], **chosen)[0]


def doubts(result):
    return [(f.code, f.lines) for f in result.findings if f.readings != "sound"]


def changed(values, row, value):
    return np.where(np.arange(len(values)) == row, value, values)


@pytest.mark.parametrize("model", MODELS)
def test_a_knocked_dial_is_the_same_doubt_under_every_model(model):
    dials = {f"dial {n} (mm)": SETTLEMENT + 1.5 * (n == 2) * (LOAD > 150) for n in (1, 2, 3)}
    assert doubts(fit(model, LOAD, dials)) == [("gauge-knocked", (5,))]


@settings(max_examples=25)
@given(st.integers(6, 12), st.floats(0.2, 0.8), st.integers(0, 99))
def test_a_tenfold_next_to_last_settlement_is_blamed_alone(steps, reach, seed):
    share = np.arange(steps + 1) / steps
    noise = 1 + np.random.default_rng(seed).normal(0, 0.005, share.size)
    settlement = np.round(5 * share / (1 - reach * share) * noise, 2)
    result = fit("hyperbola", 600 * share, changed(settlement, steps - 1, 10 * settlement[-2]))
    assert [lines for _, lines in doubts(result)] == [(steps,)]
    assert result.fit.failure is None


@pytest.mark.parametrize("unit", ["kN", "kips", "tf"])
def test_exchanged_digits_are_found_in_any_unit(unit):
    result = fit("hyperbola", changed(LOAD, 6, 204), 2 * SETTLEMENT, f"load ({unit})")
    assert doubts(result) == [("stray-reading", (7,))]


def test_an_exclusion_elsewhere_switches_no_rule_off():
    result = fit("hyperbola", changed(LOAD, 4, 120), SETTLEMENT, exclude="99: no such line")
    assert doubts(result) == [("repeated-reading", (4, 5))]


@pytest.mark.parametrize(
    ("row", "value"), [(12, -5.0), (12, 0.5), (12, 50.0), (10, 0.68), (10, 8.6), (11, 1.6)]
)
def test_a_slip_in_the_unloading_is_blamed(row, value):
    load, settlement = UNLOADED
    assert doubts(fit("failure-load", load, settlement)) == []
    (first, *_) = doubts(fit("failure-load", load, changed(settlement, row, value)))
    assert first[1] == (row + 1,)


def test_confirming_one_slip_does_not_hide_another():
    settlement = np.round(np.arange(14) / 2 / (1 - np.arange(14) / 30), 2)
    settlement[[3, 10]] *= 0.1
    result = fit("hyperbola", 30.0 * np.arange(14), settlement, confirm="4: as on the field sheet")
    assert (11,) in [lines for _, lines in doubts(result)]


def test_a_change_within_the_last_digit_is_no_doubt():
    settlement = np.array([0, 1, 1, 3, 2, 4, 4, 6, 7]) / 100
    assert doubts(fit("hyperbola", LOAD / 4, settlement)) == []


_SHAPES = (
    lambda share, bend: share / (1 - bend * share),
    lambda share, bend: share / (bend + share),
    lambda share, bend: share ** (2 * bend + 0.3),
    lambda share, bend: share + 2 * bend * np.maximum(share - 0.5, 0),
)


@settings(max_examples=40)
@given(st.sampled_from(_SHAPES), st.floats(0.2, 0.85), st.integers(4, 14))
def test_a_curve_without_a_slip_is_sound_whatever_its_law(shape, bend, steps):
    share = np.arange(steps + 1) / steps
    assert doubts(fit("failure-load", 500 * share, np.round(6 * shape(share, bend), 2))) == []


def test_a_yield_point_is_no_failure():
    settlement = np.array([0, 0.4, 0.8, 1.2, 1.6, 5.1, 8.6, 12.1, 15.6])
    result = fit("failure-load", LOAD, settlement)
    assert (result.fit.failure, doubts(result)) == (None, [])


def test_rules_give_only_the_codes_that_they_declare(monkeypatch):
    given, settle = [], screen._by_precedence
    monkeypatch.setattr(
        screen, "_by_precedence", lambda found, points: given.extend(found) or settle(found, points)
    )
    for row in range(1, 13):
        for factor in (0.1, 1.5, -1):
            fit("failure-load", UNLOADED[0], UNLOADED[1] * changed(np.ones(13), row, factor))
    assert len({finding.code for _, finding in given}) > 3
    assert all(finding.code in rule.codes for rule, finding in given)


def test_excluding_one_timed_reading_keeps_its_step():
    file = ROOT / "raw_data/example-plates/PLT 1.csv"
    (whole,), (part,) = (
        groundfit.fit("subgrade", file, **more) for more in ({}, {"exclude": "18: x"})
    )
    assert part.fit.points == whole.fit.points
    assert part["k_plate"].value == pytest.approx(whole["k_plate"].value, rel=0.005)


def test_the_reading_before_an_excluded_last_one_ends_the_step():
    timed = np.repeat(SETTLEMENT, 2) * np.tile([0.99, 1], 9)
    result = fit("hyperbola", np.repeat(LOAD, 2), changed(timed, 7, 16.7), exclude="8: misread")
    points = result.points()
    assert doubts(result) == []
    assert points["source_row"][points["used"]].tolist() == [2, 4, 6, 7, 10, 12, 14, 16, 18]
    assert points["source_row"][points["excluded"] == "misread"].tolist() == [8]


def test_the_zero_row_can_only_be_excluded_with_the_gauges_zeros():
    dial = {"dial (mm)": changed(5 + SETTLEMENT, 0, 5.3)}
    with pytest.raises(groundfit.InputError, match=r"(?s)line 1: .*zero.*gauge_zeros"):
        fit("hyperbola", LOAD, dial, exclude="1: misread")
    result = fit("hyperbola", LOAD, dial, exclude="1: misread", gauge_zeros="5 mm")
    assert result["ultimate"].value == pytest.approx(600, rel=0.02)


def test_the_rule_in_the_docs_runs(monkeypatch):
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").partition("Adding a rule")[2]
    monkeypatch.setattr(rules, "RULES", list(rules.RULES))
    monkeypatch.setattr(screen, "RULES", rules.RULES)
    exec(page.split("```")[1].removeprefix("python"), {})
    assert doubts(fit("hyperbola", LOAD[:6], SETTLEMENT[:6])) == [("few-steps", (6,))]


@pytest.mark.parametrize("size", ["30 mm", "3000 mm"])
def test_a_plate_with_a_zero_too_few_or_too_many_is_doubted(size):
    frame = pd.DataFrame({"load (kN)": LOAD / 16, "settlement (mm)": SETTLEMENT})
    assert doubts(groundfit.fit("subgrade", frame, plate_diameter=size)[0]) == [
        ("unlikely-size", ())
    ]


def test_a_wrong_year_is_blamed_although_it_falls_outside_the_stage():
    days = 7 * np.arange(20)
    dates = (np.datetime64("2025-10-06") + days - 365 * (days == 91)).astype(str)
    settled = np.round(300 * -np.expm1(-days / 60))
    frame = pd.DataFrame(
        {"date": dates, "fill height (m)": np.minimum(days / 7, 4), "settlement (mm)": settled}
    )
    assert ("rows-out-of-order", (14,)) in doubts(groundfit.fit("settlement-time", frame)[0])


@pytest.mark.parametrize("name", MISHAPS)
def test_a_mishap_is_never_good(name):
    model, frame, chosen = MISHAPS[name]
    assert groundfit.fit(model, frame, **chosen)[0].verdict != "good"


def test_bedding_is_seen_on_a_curve_that_softens():
    pressure = 50.0 * np.arange(9)
    bedded = np.round(pressure / 100 / (1 - pressure / 700) + 0.4 * (pressure > 0), 2)
    assert "bedded in" in fit("subgrade", pressure, bedded).fit.reasons[0]
