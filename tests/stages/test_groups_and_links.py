"""Pools by group, calibration by date, and links between campaigns."""

import numpy as np
import pytest

from campaigns import SUBGRADE, K, codes, fitted, plate, put, rows
from groundfit.readers.particulars import date_of, particulars

LAYERS = {
    "A": plate(1.0, Layer="Capping"),
    "B": plate(1.21, Layer="capping"),
    "C": plate(2.0, Layer="Sub-base"),
    "D": plate(2.42, Layer="Subbase"),
}
SIGNALS = "pressure (mV),settlement (mm)\n" + rows()
LINKED = SUBGRADE + '[sensors.pressure]\ncalibration = "cell"\n'
SENSOR = 'fit = "sensor"\nsettings = { degree = 1 }\n'


def test_layers_are_pooled_apart(tmp_path):
    run = fitted(tmp_path, SUBGRADE, LAYERS | {"E": plate(3, Layer="Base")})
    assert [(pool.group, pool.members, pool.mean.value) for pool in run.pools()] == [
        ({"layer": "Capping"}, ["A", "B"], pytest.approx(1.1 * K)),
        ({"layer": "Sub-base"}, ["C", "D"], pytest.approx(2.2 * K)),
    ]
    assert {(each.group["layer"], *each.tests) for each in run.stored.not_pooled} == {("Base", "E")}
    (pool,) = fitted(tmp_path, "group_by = []\n" + SUBGRADE, {}).pools()
    assert (pool.group, pool.tests) == ({}, 5)


def test_only_a_setting_that_touches_a_result_divides_its_pool(tmp_path):
    files, table = {"A": plate(), "B": plate(1.1), "C": plate(1.2)}, SUBGRADE + "[tests.B]\n"
    run = fitted(tmp_path, table + 'settings = { soil = "sand", load_accuracy = "2 %" }', files)
    assert [len(run.pools(name)) for name in ("k_plate", "k30")] == [1, 1]
    run = fitted(tmp_path, table + 'settings.secant_settlement = "2 mm"', {})
    (why,) = (each for each in run.stored.not_pooled if each.result == "k_plate")
    assert (run.pools(), why.setting, why.tests) == ([], "secant_settlement", ["B"])
    assert '2 mm in "B", and 1.25 mm in "A"' in why.reason


def test_curves_of_different_forms_are_not_pooled(tmp_path):
    config = 'fit = "hyperbola"\n[settings]\nplate_diameter = "300 mm"\n'
    stiffening = "pressure (kPa),settlement (mm)\n" + "".join(
        f"{p},{p / (100 + p / 4):.4f}\n" for p in range(0, 400, 50)
    )
    run = fitted(tmp_path, config, {"A": plate(), "B": plate(1.1), "C": stiffening})
    assert run["A"].values["form"] != run["C"].values["form"]
    assert all("C" not in pool.members for pool in run.stored.campaign_values)


def test_a_design_value_carries_the_doubts_and_cautions_of_its_tests(tmp_path):
    (pool,) = fitted(tmp_path, SUBGRADE, {"A": plate(), "B": plate(1000)}).pools()
    assert "The readings of B are doubtful." in pool.warnings


def test_the_instruments_error_does_not_average_out(tmp_path):
    config = SUBGRADE + 'load_accuracy = "2 %"\ngauge_accuracy = "0 mm"'
    (pool,) = fitted(tmp_path, config, {name: plate(Note=name) for name in "ABCD"}).pools()
    assert np.log([pool.mean.low / K, pool.mean.high / K]) == pytest.approx([-0.02, 0.02], rel=0.01)


def run_of(factor, **facts):
    above = "".join(f"{name.replace('_', ' ')}: {text}\n" for name, text in facts.items())
    return f"{above}reading (mV),reference (kPa)\n" + "".join(
        f"{n},{factor * n + 0.01 * (-1) ** (n // 50):g}\n" for n in range(0, 300, 50)
    )


RUNS = {
    "2025": run_of(1.0, Date="2025-01-10", Valid_until="2025-12-31"),
    "2026": run_of(1.1, Calibration_date="2026-02-01", Valid_until="31.01.2027"),
}


def test_each_test_takes_the_run_that_was_valid_on_its_date(tmp_path):
    put(tmp_path, "cell", SENSOR, RUNS)
    dates = {
        "old": "2025-12-31",
        "new": "2026-02-01",
        "between": "2026-01-15",
        "either order": "03/04/2025",
        "ambiguous": "01/03/2026",
        "corrected": "2026-06-01",
    }
    files = {name: f"Date: {day}\n{SIGNALS}" for name, day in dates.items()} | {"none": SIGNALS}
    files["two"] = f"test,date,{SIGNALS.splitlines()[0]}\n" + "".join(
        rows(form=f"{name},{day}," + "{p:g},{s:g}")
        for name, day in [("P", "2025-05-01"), ("Q", "2026-05-01")]
    )
    run = fitted(tmp_path, LINKED + "[tests.corrected]\nfacts.date = 2025-06-01", files)
    found = {
        fit.test: (round(fit["k_plate"].value / K, 2), fit.calibrations[0].valid, fit.readings)
        for fit in run.stored.fits
    }
    assert found == {
        "old": (1.0, True, "sound"),
        "new": (1.1, True, "sound"),
        "between": (1.0, False, "doubtful"),
        "either order": (1.0, True, "sound"),
        "ambiguous": (1.1, None, "doubtful"),
        "corrected": (1.0, True, "sound"),
        "none": (1.1, None, "doubtful"),
        "P": (1.0, True, "sound"),
        "Q": (1.1, True, "sound"),
    }
    (used,) = run["new"].calibrations
    assert (used.test, used.date, used.valid_until) == ("2026", "2026-02-01", "2027-01-31")
    # A straight line's error at x: s √(1/n + (x - mean)² / Sxx), from any textbook.
    x = np.arange(0, 300, 50)
    scatter = np.sqrt(np.polyfit(x, 0.01 * (-1.0) ** np.arange(6), 1, full=True)[1][0] / 4)
    error = scatter * np.sqrt(1 / 6 + (200 - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
    assert used.relative_error == pytest.approx(error / 220, rel=0.01)


def test_an_expired_calibration_is_a_doubt_and_a_new_one_changes_no_old_test(tmp_path):
    put(tmp_path, "cell", SENSOR, {"2025": RUNS["2025"]})
    files = {"old": f"Date: 2025-06-01\n{SIGNALS}", "new": f"Date: 2026-06-01\n{SIGNALS}"}
    before = fitted(tmp_path, LINKED, files)
    assert "until 2025-12-31" in codes(before["new"])["calibration-not-valid"].statement
    put(tmp_path, "cell", SENSOR, RUNS)
    after = fitted(tmp_path, LINKED, {})
    assert (after["old"], after["new"].readings) == (before["old"], "sound")


def test_runs_without_dates_must_be_chosen_by_name(tmp_path):
    put(tmp_path, "cell", SENSOR, {"a": run_of(1.0), "b": run_of(1.1)})
    assert "Choose one" in fitted(tmp_path, LINKED, {"A": SIGNALS}).summary.refused[0]


HYPERBOLA = 'fit = "hyperbola"\n[settings]\nplate_diameter = "300 mm"\n'


def test_a_constant_can_be_linked(tmp_path):
    put(tmp_path, "one", HYPERBOLA, {"first": plate(1.02)})
    source = fitted(tmp_path, HYPERBOLA, {"A": plate(1.02)})["A"]
    name = next(iter(source.parameters))
    fit = fitted(tmp_path, HYPERBOLA + f'fix.{name} = {{ campaign = "one" }}', {"A": plate()})["A"]
    assert fit[name].value == pytest.approx(source[name].value)
    assert fit.settings[f"fix.{name}"].origin == 'campaign "one", test "first"'


@pytest.mark.parametrize(
    ("source", "text", "cause"),
    [
        (SUBGRADE, plate(), "Its results are: k_plate"),
        ('fit = "hyperbola"', plate().replace("pressure (kPa)", "load (kN)"), "needs a value in"),
    ],
    ids=["missing", "unit"],
)
def test_a_link_to_a_result_that_cannot_serve_is_refused(tmp_path, source, text, cause):
    put(tmp_path, "one", source, {"first": text})
    run = fitted(tmp_path, HYPERBOLA + 'fix.lambda2 = { campaign = "one" }', {"A": plate()})
    assert cause in run.summary.refused[0]


@pytest.mark.parametrize(
    ("tables", "link", "expected"),
    [
        ("", "", 'group = { layer = "Capping" }'),
        ("", ', group.layer = "Sub-base"', 2.2),
        ('C.withdrawn = "x"\nD.withdrawn = "x"\nB.retest_of = "A"', "", 1.21),
        ('C.withdrawn = "x"', ', test = "C"', "is withdrawn"),
    ],
)
def test_a_link_takes_one_group_and_only_tests_that_count(tmp_path, tables, link, expected):
    put(tmp_path, "one", f"{SUBGRADE}[tests]\n{tables}", LAYERS)
    config = f'{SUBGRADE}fix.k_plate = {{ campaign = "one"{link} }}'
    run = fitted(tmp_path, config, {"A": plate()})
    if isinstance(expected, str):
        assert expected in run.summary.refused[0]
    else:
        assert run["A"].values["fix.k_plate"] == pytest.approx(expected * K)


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2026-03-04 10:30", "2026-03-04"),
        ("4 March 2026", "2026-03-04"),
        ("04.03.2026", "2026-03-04"),
        ("13/04/2026", "2026-04-13"),
        ("2026年3月4日", "2026-03-04"),
        ("03/04/2026", "None"),
        ("13/04/26", "None"),
        ("2026-02-30", "None"),
        ("spring", "None"),
    ],
)
def test_only_a_certain_date_is_one(text, day):
    assert str(date_of(text)) == day


def test_a_chainage_is_in_metres():
    texts = ["1+250", "CH 1+250.0", "1250", "1.25 km", "12+50", "near the bridge"]
    assert [particulars({"chainage": text}).chainage for text in texts] == [1250] * 4 + [None] * 2
