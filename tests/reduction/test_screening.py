"""The screening of the readings. All data is made up, but for that of the fixture `public`.

Each expected line, load and size is the one with which the made-up fault was put in.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from validation.families.screening import REAL, real_fits, repeated_load_fits
from validation.slips import trials
from validation.sound_tests import SOUND_TESTS

import groundfit
from groundfit.models import FITTED

PRESSURE = 40.0 * np.arange(9)
SETTLEMENT = np.round(PRESSURE / 90 / (1 - PRESSURE / 600), 2)
DAYS = 10.0 * np.arange(25)
FILL = np.round(600 * -np.expm1(-DAYS / 110))
DIN_PRESSURE = [10, 80, 160, 250, 330, 420, 500, 250, 125, 10, 80, 160, 250, 330, 420]
DIN_SETTLEMENT = (
    np.array([0, 60, 120, 180, 230, 280, 320, 300, 270, 190, 215, 240, 265, 285, 305]) / 100
)
PLATE = {"plate_diameter": "300 mm"}
WALL = {"clay": "soft", "confining_pressure": "2 kPa", "failure_settlements": "5 mm"}


def fit(model, cause, effect, headers=("pressure (kPa)", "settlement (mm)"), **chosen):
    """A DataFrame's first row is line 1."""
    frame = pd.DataFrame(dict(zip(headers, (cause, effect), strict=True)))
    return groundfit.fit(model, frame, **chosen)[0]


def timed(days, settlement, **chosen):
    return fit("settlement-time", days, settlement, ("time (d)", "settlement (mm)"), **chosen)


def doubts(result):
    found = result.fit.findings
    return {f.code: f.lines for f in found if f.readings != "sound" or f.code == "possible-slip"}


def changed(values, row, value):
    return np.where(np.arange(len(values)) == row, value, values)


@pytest.mark.parametrize(
    ("loads", "settlements", "failed"),
    [
        ([300, 270, 240], [12, 21, 35], [8, 9, 10, 11]),
        ([320, 320], [19, 48], [8, 9, 10]),
        ([320, 320, 160, 0], [19, 48, 46, 42], [8, 9, 10]),
        ([360, 180, 0], [45, 43, 39], [9]),
        ([360, 400], [45, 95], [9, 10]),
        ([319, 321, 318], [20, 41, 66], [8, 9, 10, 11]),
        ([324, 319, 290], [10, 14, 22], [9, 10, 11]),
        ([160, 0, 100, 200, 300, 300, 300], [7, 5, 5.6, 6.3, 7.3, 20, 50], [13, 14, 15]),
        ([160, 0, 100, 200, 300, 270, 240], [7, 5, 5.6, 6.3, 7.3, 20, 50], [13, 14, 15]),
        ([240, 160, 0], [7.7, 7.2, 5], []),
        ([320, 320], [7.9, 8.0], []),
    ],
    ids=[
        "peak", "plunge", "plunge and unloading", "plunging step", "plunging inner step",
        "plunge under a wandering load", "rounded peak",
        "plunge in reloading", "peak in reloading", "unloading with creep", "creep",
    ],
)  # fmt: skip
def test_a_failure_that_several_readings_show_is_marked_and_sound(loads, settlements, failed):
    load = np.append(PRESSURE, loads)
    result = fit("hyperbola", load, np.append(SETTLEMENT, settlements))
    points = result.points()
    assert (np.flatnonzero(points["failed"]).tolist(), doubts(result)) == (failed, {})
    if failed:
        assert result.fit.failure.value == load[failed].max()
        assert (
            points["settlement"][failed[0]] == np.append(SETTLEMENT, settlements)[failed[0]] / 1000
        )


@pytest.mark.parametrize("load", [360, 320, 280])
def test_a_failure_on_the_last_reading_alone_is_a_doubt(load):
    result = fit("hyperbola", np.append(PRESSURE, load), np.append(SETTLEMENT, 70))
    assert doubts(result) == {"failure-on-one-reading": (10,)}


def test_a_hyperbola_that_is_loaded_nearly_to_its_limit_has_not_plunged():
    pressure = 95.0 * np.arange(7)
    result = fit("hyperbola", pressure, pressure / 90 / (1 - pressure / 600))
    assert (result["ultimate"].value, doubts(result)) == (pytest.approx(600), {})


@pytest.mark.parametrize("row", [1, 2, 5, 8])
@pytest.mark.parametrize("factor", [0.1, 10])
@pytest.mark.parametrize("column", [0, 1])
def test_a_lost_decimal_point_is_named_and_excluding_it_mends_the_test(row, factor, column):
    table, headers = [PRESSURE, SETTLEMENT], ("load (kN)", "settlement (mm)")
    table[column] = changed(table[column], row, factor * table[column][row])
    try:
        said = fit("hyperbola", *table, headers).warnings
    except groundfit.InputError as error:
        said = [str(error)]
    assert any(f"line {row + 1} " in text or f"line {row + 1})" in text for text in said)
    mended = fit("hyperbola", *table, headers, exclude=f"{row + 1}: mistyped")
    assert (mended["ultimate"].value, doubts(mended)) == (pytest.approx(600, rel=0.02), {})


@pytest.mark.parametrize(
    ("model", "chosen"), [("subgrade", PLATE), ("failure-load", {}), ("wall-test", WALL)]
)
@pytest.mark.parametrize(
    ("pressure", "settlement", "found"),
    [
        (changed(PRESSURE, 6, 204), SETTLEMENT, {"stray-reading": (7,)}),
        (changed(PRESSURE, 8, 302), SETTLEMENT, {"stray-reading": (9,)}),
        (PRESSURE, changed(SETTLEMENT, 2, 1.30), {"possible-slip": (3,)}),
        (PRESSURE, changed(SETTLEMENT, 8, 11), {"last-reading": (9,)}),
        (PRESSURE, SETTLEMENT - 1.0 * (PRESSURE > 190), {"settlement-falls": (5, 6)}),
        (PRESSURE, SETTLEMENT + 2.0 * (PRESSURE > 150), {"step-in-record": (5,)}),
        (PRESSURE + 25, SETTLEMENT, {"load-at-first-row": (1,)}),
        (PRESSURE / 1000, SETTLEMENT, {"unlikely-size": (8,)}),
    ],
)
def test_every_model_gets_the_same_findings(model, chosen, pressure, settlement, found):
    assert doubts(fit(model, pressure, settlement, **chosen)) == found


@pytest.mark.parametrize(("row", "load"), [(2, 180), (6, 214), (8, 190)])
def test_a_spike_is_not_the_peak_of_a_pull_test(row, load):
    moved = [0, 1, 2, 3, 5, 7, 10, 14, 20, 26, 32, 40]
    loads = changed([0, 26, 50, 72, 107, 129, 142, 137, 120, 103, 88, 73], row, load)
    result = fit("uplift", loads, moved, ("load (kN)", "displacement (mm)"))
    assert any(row + 1 in lines for lines in doubts(result).values())


def test_smoothing_a_log_does_not_lift_the_peak_at_a_sudden_break():
    moved = np.linspace(0, 20, 4000)
    load = np.where(moved < 15, 100 * np.tanh(moved / 4), 30)
    load += np.random.default_rng(0).normal(0, 0.2, load.size)
    result = fit("uplift", load, moved, ("load (kN)", "displacement (mm)"))
    assert (result["capacity"].value, doubts(result)) == (pytest.approx(100, rel=0.01), {})


def test_the_first_reading_of_a_reloading_is_never_to_be_excluded():
    result = fit("strain-modulus", DIN_PRESSURE, changed(DIN_SETTLEMENT, 9, 2.6), **PLATE)
    (text,) = (f.text for f in result.fit.findings if f.code == "settlement-falls")
    assert "line 10 (10 kPa, 2.6 mm) is the most likely" in text
    assert "Do not exclude it" in text


def test_a_reloading_may_start_well_below_the_curve_of_its_other_readings():
    settlement = np.append(DIN_SETTLEMENT[:9], [1.65, 2.15, 2.4, 2.65, 2.85, 3.05])
    assert doubts(fit("strain-modulus", DIN_PRESSURE, settlement, **PLATE)) == {}


def test_a_slip_among_the_readings_of_one_step_is_named():
    settlement = np.repeat(SETTLEMENT, 3)
    result = fit("hyperbola", np.repeat(PRESSURE, 3), changed(settlement, 13, 4.22))
    assert doubts(result) == {"settlement-falls": (14, 15)}


def test_a_declared_seating_load_is_the_origin_without_a_doubt():
    result = fit("subgrade", PRESSURE + 25, SETTLEMENT, seating_pressure="25 kPa", **PLATE)
    assert (set(result.points()["origin"]), doubts(result)) == ({25.0}, {})


def test_bedding_is_named_and_only_corrected_on_request():
    straight = PRESSURE / 100
    bedded = straight + 0.5 * (PRESSURE > 0)
    named = fit("subgrade", PRESSURE, bedded, **PLATE)
    assert [(f.code, f.lines) for f in named.fit.findings if f.level != "note"] == [
        ("bedding", (2,))
    ]
    assert named.points()["settlement"].to_numpy() == pytest.approx(bedded / 1000)
    corrected = fit("subgrade", PRESSURE, bedded, correct_bedding=True, **PLATE)
    assert (corrected["k_plate"].value, doubts(corrected)) == (pytest.approx(1e5), {})


@pytest.mark.parametrize("shape", [PRESSURE**0.7, PRESSURE / (PRESSURE + 200)])
def test_ground_that_stiffens_has_no_bedding(shape):
    assert "bedding" not in fit("hyperbola", PRESSURE, 5 * shape / shape.max()).points()


@pytest.mark.parametrize(
    ("days", "settlement", "found"),
    [
        (DAYS, FILL, {}),
        (DAYS, FILL + 90 * (DAYS > 0), {}),
        (DAYS, FILL - 20 * (DAYS >= 150), {"step-in-record": (16,)}),
        (DAYS, changed(FILL, 9, 353), {"stray-reading": (10,)}),
        (changed(DAYS, 13, 153), FILL, {"rows-out-of-order": (14,)}),
        (np.delete(DAYS, range(6, 20)), np.delete(FILL, range(6, 20)), {"long-gap": (6, 7)}),
        (DAYS, FILL * 1000, {"unlikely-size": (24,)}),
    ],
)
def test_a_time_record(days, settlement, found):
    assert doubts(timed(days, settlement)) == found


def test_the_last_stage_starts_at_an_undeclared_lift_unless_it_is_set():
    lifted = FILL + 500 * -np.expm1(-np.maximum(DAYS - 120, 0) / 110)
    found = timed(DAYS, lifted)
    assert doubts(found) == {"undeclared-lift": (13,)}
    assert found["final_settlement_asaoka"].value == pytest.approx(1.1, rel=0.02)
    assert doubts(timed(DAYS, lifted, stage_start="120 d")) == {}
    assert timed(DAYS, lifted, stage_start="0 d").points()["used"].all()


def test_a_spike_in_a_long_log_is_named():
    days = np.linspace(0, 240, 5000)
    settlement = 600 * -np.expm1(-days / 110) + np.random.default_rng(0).normal(0, 0.5, days.size)
    assert doubts(timed(days, settlement)) == {}
    assert doubts(timed(days, changed(settlement, 3210, 900))) == {"stray-reading": (3211,)}


_CELLS = st.sampled_from([0.0, 0.0, 1e-9, 0.5, 1.0, 2.0, 3.0, 5.0, 8.0, 1e3, -1.0])


@settings(max_examples=60)
@given(st.lists(st.tuples(_CELLS, _CELLS), min_size=2, max_size=14), st.booleans())
def test_any_table_is_screened_or_refused(rows, is_summed):
    table = np.cumsum(rows, axis=0) if is_summed else np.array(rows)
    try:
        result = fit("wall-test", *table.T, **WALL)
    except groundfit.InputError as error:
        assert "a fault in groundfit" not in str(error)
        return
    assert all(1 <= line <= len(rows) for f in result.fit.findings for line in f.lines)
    assert result.verdict != "good" or result.fit.readings == "sound"


@pytest.mark.parametrize("row", [1, 4, 8])
def test_a_settlement_copied_from_the_row_above_is_named(row):
    result = fit("subgrade", PRESSURE, changed(SETTLEMENT, row, SETTLEMENT[row - 1]), **PLATE)
    assert doubts(result) == {"repeated-reading": (row + 1,)}


@pytest.mark.parametrize("row", [2, 10, 14])
def test_a_load_copied_from_the_row_above_is_named(row):
    pressure = changed(DIN_PRESSURE, row, DIN_PRESSURE[row - 1])
    result = fit("strain-modulus", pressure, DIN_SETTLEMENT, **PLATE)
    assert doubts(result)["repeated-reading"] == (row, row + 1)


@pytest.mark.parametrize(("knock", "expected"), [(0.0, {}), (1.0, {"gauge-knocked": (3,)})])
def test_a_knock_of_one_gauge_is_told_from_a_plate_that_tilts(knock, expected):
    dials = {f"dial {n} (mm)": SETTLEMENT * share for n, share in enumerate((0.7, 1.0, 1.3), 1)}
    dials["dial 1 (mm)"][2:] += knock
    frame = pd.DataFrame({"pressure (kPa)": PRESSURE, **dials}).round(2)
    assert doubts(groundfit.fit("subgrade", frame, **PLATE)[0]) == expected


def test_a_tenfold_last_stress_long_after_the_peak_is_doubted():
    strain = [0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 14, 15, 16]
    stress = [0, 19.5, 29.8, 33.9, 36.6, 34.9, 32.3, 27.9, 24.7, 19.9, 17.6, 16.1, 15.7, 15.8, 157]
    assert fit("unconfined", strain, stress, ("strain (%)", "stress (kPa)")).readings != "sound"


def test_uneven_steps_do_not_excuse_two_exchanged_loads():
    pressure = [0, 40, 60, 120, 100, 180, 200, 220, 240, 300, 320, 340]
    settlement = [0, 0.52, 0.78, 1.31, 1.58, 2.37, 2.57, 2.87, 3.46, 6.45, 7.49, 8.41]
    assert doubts(fit("subgrade", pressure, settlement, **PLATE)) == {"stray-reading": (4,)}


def test_a_lone_gauge_that_jumps_back_gets_one_finding():
    result = fit("subgrade", PRESSURE, SETTLEMENT - 1.5 * (PRESSURE > 150), **PLATE)
    assert doubts(result) == {"settlement-falls": (4, 5)}


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_a_pile_load_in_the_wrong_unit_is_doubted(factor):
    headers = ("load (kN)", "settlement (mm)")
    result = fit("failure-load", PRESSURE * factor, SETTLEMENT, headers, pile_diameter="400 mm")
    assert "unlikely-size" in doubts(result)


@pytest.mark.parametrize("seed", range(6))
def test_a_logged_ramp_is_averaged_and_keeps_its_greatest_settlement(seed):
    down, back = np.linspace(0, 60, 3000), np.linspace(1, 0, 600)
    load = 1500 * np.append(down / (8 + down), back * 60 / 68)
    load += np.random.default_rng(seed).normal(0, 3, load.size)
    result = fit(
        "failure-load", load, np.append(down, 55 + 5 * back), ("load (kN)", "settlement (mm)")
    )
    assert result["greatest_settlement"].value == pytest.approx(0.06, abs=2e-5)
    assert len(result.points()) > 50


def test_few_slips_that_spoil_a_result_are_good():
    """A slice of the run in validation/families/screening.py."""
    assert SOUND_TESTS.keys() == set(FITTED)
    spoilt = [trial for model in FITTED for trial in trials(model, 2) if trial.is_spoilt]
    assert len(spoilt) > 90
    assert sum(trial.is_missed for trial in spoilt) <= 0.03 * len(spoilt)


def test_real_tests_are_sound(public):
    curves, rougher, a96, _ = REAL.values()
    for files in (curves, rougher):
        assert np.mean([fit.readings == "sound" for fit in real_fits(public, files)]) >= 0.92
    assert sum(fit.readings == "sound" for fit in repeated_load_fits(public)) >= 14
    assert {fit.readings for fit in real_fits(public, a96)} == {"sound"}


def test_real_time_records_are_sound(public):
    columns = {"time": "#2", "settlement": "#7 (m)", "fill_height": "#8 (m)"}
    for file, chosen in (
        ("embankment/E790M.csv", {"columns": columns}),
        ("embankment/deltares.csv", {"stage_start": "379 d"}),
        ("embankment/deltares.csv", {"stage_start": "379 d", "stage_end": "545 d"}),
        ("oedometer/step.csv", {"columns": {"time": "#1", "settlement": "#2"}}),
    ):
        assert doubts(groundfit.fit("settlement-time", public / file, **chosen)[0]) == {}
