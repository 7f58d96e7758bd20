"""A test says what was asked, and what happened. Expected values are worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from validation.cases import fit_points

import groundfit
from groundfit.models.plate.load_curve import LoadCurve
from groundfit.models.plate.subgrade.secants import least_modulus

LOAD = np.arange(0.0, 1501, 150)
SOFTENING = LOAD / 250 / (1 - LOAD / 2400)
ROCK = pd.DataFrame({"pressure (kPa)": np.arange(0, 501, 100), "settlement (mm)": np.arange(6) / 8})
"""It settles 0.625 mm under 500 kPa, so 1.25 mm takes more: k is at least 400 MN/m³."""
SAND = pd.DataFrame(
    {"pressure (kPa)": np.arange(0, 501, 100), "settlement (mm)": [0, 1, 2.2, 3.6, 5.4, 7.6]}
)
FITTED = {"chin", "decourt", "hansen", "de_beer", "tangents", "van_der_veen", "creep_knee"}


def fit(model, table, **settings):
    return groundfit.fit(model, table, **settings)[0].fit


def pile(load=LOAD, settlement=SOFTENING):
    return pd.DataFrame({"load (kN)": load, "settlement (mm)": np.round(settlement, 2)})


def test_a_pile_that_passed_shows_no_fitted_criterion_but_keeps_them():
    found = fit("failure-load", pile(), working_load="750 kN")
    assert found.main == ["peak", "working_settlement", "greatest_settlement"]
    assert found["chin"].value == approx(2400, rel=0.01) and found["tangents"].value
    assert (found.verdict, found.method) == ("good", "Values read off the curve")


@pytest.mark.parametrize(
    ("setting", "name", "title"),
    [
        ({"accept.chin": "at least 2000 kN"}, "chin", "Chin"),
        ({"criterion": "decourt"}, "decourt", "Decourt"),
        ({"tangent_points": 3}, "tangents", "yield: Tangents"),
    ],
)
def test_a_limit_or_a_setting_asks_for_a_criterion(setting, name, title):
    found = fit("failure-load", pile(), **setting)
    assert FITTED.intersection(found.main) == {name} and title in found.method


def test_a_pile_that_failed_shows_its_criteria_and_no_yield_point_is_a_failure():
    found = fit("failure-load", pile([*LOAD, 1400, 1300], [*SOFTENING, 30, 45]))
    assert found["peak"].value == 1500 and {"chin", "tangents"} <= set(found.main)
    assert found.verdict == "good"
    results = groundfit.results.model_of(found).results
    assert not any("ailure" in results[n].title for n in ("tangents", "de_beer", "creep_knee"))


def test_an_elastic_pile_is_good_and_passes_by_its_bound():
    found = fit("failure-load", pile(LOAD, LOAD / 300), **{"accept.peak": "at least 1400 kN"})
    assert (found.verdict, found["peak"].value, found["peak"].low) == ("good", None, 1500)
    assert found.acceptance[0].outcome == "pass"


def test_a_far_criterion_lowers_the_verdict_only_if_it_is_asked_for():
    table = pile(LOAD, LOAD / 100 / (1 - LOAD / 5000))
    unasked = fit("failure-load", table)
    assert (unasked.verdict, unasked.verdict_on("chin")) == ("good", "caution")
    assert fit("failure-load", table, **{"accept.chin": "at least 3 MN"}).verdict == "caution"


def test_the_scatter_of_a_straight_curve_is_not_stiffening():
    settlement = LOAD / 500 + np.array([0, 3, -3, 2, -4, 1, 4, -3, 0, 4, -3]) / 100
    assert fit("forecast", pile(LOAD, settlement), target_settlement="4 mm").verdict == "good"


def test_no_real_pile_is_marked_down_for_being_straight(public):
    """The curves that stay within 5 % of a line through the origin."""
    count = 0
    for _, rows in pd.read_csv(public / "load-curves/more_piles.csv").groupby("test"):
        load, settlement = rows.iloc[:, 1:3].to_numpy(float).T * [[1], [1e-3]]
        line = load * (load @ settlement) / (load @ load)
        if np.abs(settlement - line).max() <= 0.05 * settlement.max():
            points, count = {"load": load, "settlement": settlement}, count + 1
            target = {"target_settlement": 1.5 * settlement.max()}
            assert fit_points("failure-load", points, {}).verdict == "good"
            assert fit_points("forecast", points, target).verdict == "good"
    assert count


def test_ground_too_stiff_for_the_secant_has_bounds_that_pass_their_limits():
    limits = {"accept.k_plate": "at least 300 MN/m3", "accept.cbr": "at least 30 %"}
    footing = {"soil": "clay", "footing_width": "3 m", "footing_pressure": "200 kPa"}
    found = fit("subgrade", ROCK, plate_diameter="300 mm", **footing, **limits)
    assert found.verdict == "good" and {check.outcome for check in found.acceptance} == {"pass"}
    least = {"k_plate": 4e5, "k30": 4e5, "k_footing": 4e4, "cbr": 6.1e-8 * (4e5 * 0.4568) ** 1.733}
    assert {name: found[name].low for name in least} == approx(least)
    assert found["footing_settlement"].high == approx(0.005)
    assert all(result.value is None for result in found.results.values())


def test_a_plate_that_rose_gives_no_bound():
    curve = LoadCurve(np.array([0, 100, 200.0]), np.array([0, -1e-5, 0]), np.arange(3), False)
    assert least_modulus(curve, 1.25e-3) is None


def test_a_bounded_plate_goes_through_a_campaign(call, write, tmp_path):
    for name, table, size in (("rock", ROCK, 300), ("a", SAND, 300), ("b", SAND, 600)):
        write(
            f"raw_data/site/{name}.csv", f"Plate diameter: {size} mm\n{table.to_csv(index=False)}"
        )
    write("configs/site.toml", 'fit = ["subgrade"]\n[settings]\nsoil = "sand"\n')
    assert call("run", tmp_path, "--jobs", 1).status == 0
    stored = groundfit.load_parameters(tmp_path / "processed/exports/site/parameters.json")
    assert [joint.members for joint in stored.joint_fits] == [["a", "b"]]


@pytest.mark.parametrize(
    ("model", "result"),
    [("subgrade", "k30"), ("subgrade", "k_footing"), ("allowable", "allowable")],
)
def test_a_result_without_its_soil_says_what_is_needed(model, result):
    found = fit(model, SAND, plate_diameter="600 mm", footing_width="2 m")
    (finding,) = (f for f in found.findings if f.code == "no-value" and result in f.results)
    assert "the soil is not stated" in finding.statement and "_" not in finding.statement
    assert finding.remedy == "Set soil = sand or clay."


@pytest.mark.parametrize(
    ("setting", "method"),
    [
        ({}, "Secant at 1.25 mm, after JIS A 1215 and DIN 18134"),
        ({"secant_settlement": "5 mm"}, "Secant at 5 mm"),
        ({"secant_pressure": "200 kPa"}, "Secant at 200 kPa"),
        ({"secant": "initial"}, "Initial tangent of a fitted hyperbola"),
    ],
)
def test_the_method_is_named_as_it_was_applied(setting, method):
    assert fit("subgrade", SAND, **setting).method == method
