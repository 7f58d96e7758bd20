"""The parts of an interval, against closed forms, and what the verdict counts."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from validation.cases import coverage
from validation.families.budget import COUNT, EXACT, FAMILIES

import groundfit
from conftest import ROOT
from groundfit.calibration.fitting import fit_curve
from groundfit.calibration.verdicts import counted, without_unusable
from groundfit.findings import Finding
from groundfit.models.base.solution import Estimate
from groundfit.results import UsedCalibration
from groundfit.settings import Linked

SETTLEMENT = np.linspace(0, 2, 9)
NO_ERRORS = {"load_accuracy": "0 %", "gauge_accuracy": "0 mm"}


def hyperbola(factors=(1,), noise=0.0, **settings):
    """From 300 kPa/mm toward 600 kPa, to 2 mm."""
    pressure = SETTLEMENT / (SETTLEMENT / 600 + 1 / 300) * (1 + noise * np.cos(2.4 * np.arange(9)))
    columns = {"settlement (mm)": SETTLEMENT}
    tests = (
        pd.DataFrame({"test": f"T{n}", "pressure (kPa)": factor * pressure} | columns)
        for n, factor in enumerate(factors)
    )
    return groundfit.fit("hyperbola", pd.concat(tests), **settings)


def shares(result):
    return {part: size / result.value for part, size in result.budget.items() if size > 1e-7}


def test_an_exact_hyperbola_has_only_its_instruments_errors():
    (fit,) = hyperbola()
    assert shares(fit["ultimate"]) == approx({"load": 0.01}, rel=1e-3)
    assert (fit["ultimate"].low, fit["ultimate"].high) == approx((594, 606), rel=1e-5)
    assert fit["lambda2"].high / fit["lambda2"].value - 1 == approx(0.01414, rel=1e-3)


def test_the_instruments_widen_the_interval_and_leave_the_stderr():
    found, exact = (hyperbola(noise=0.002, **more)[0]["ultimate"] for more in ({}, NO_ERRORS))
    assert (found.value, found.stderr) == (exact.value, exact.stderr)
    assert found.high - found.value == approx(
        math.hypot(exact.high - exact.value, found.value / 100), rel=1e-4
    )


def test_a_ratio_of_two_moduli_gets_nothing_from_either_instrument():
    (fit,) = groundfit.fit("strain-modulus", ROOT / "raw_data/example-strain-moduli/Ev 1.csv")
    assert fit["ev2"].budget["load"] == approx(fit["ev2"].value / 100, rel=1e-3)
    assert fit["ev_ratio"].budget.keys() == {"scatter"}


def test_a_mean_over_tests_keeps_the_instruments_part_whole():
    values = hyperbola([1] * 8).parameters.campaign_values
    (mean,) = (value.mean for value in values if value.result == "ultimate")
    assert mean.high == approx(606, rel=1e-3)


def test_a_prediction_from_a_stored_set_holds_the_instruments_too():
    """At 1 mm the pressure is 200 kPa, and changes by 2/3 % with 1 % of settlement."""
    stored = hyperbola().parameters
    found = groundfit.predict("hyperbola", parameters=stored, settlement="1 mm")["pressure"]
    assert shares(found) == approx({"load": 0.01, "gauges": 0.02 / 3}, rel=1e-3)


def test_a_calibration_is_an_error_of_scale():
    used = UsedCalibration.model_construct(
        role="load", campaign="cell", test="run", relative_error=0.002, degrees_of_freedom=5
    )
    fit = fit_curve(replace(hyperbola(**NO_ERRORS)[0]._curve, calibrations=[used]))
    assert shares(fit["ultimate"]) == approx({"calibration": 2.571 * 0.002}, rel=1e-3)


def test_a_constant_fixed_by_a_link_passes_its_error_to_the_others():
    """The expected change comes from a whole new fit."""
    curve = hyperbola(**NO_ERRORS, **{"fix.lambda1_prime": f"{1 / 600} 1/kPa"})[0]._curve
    link = Linked(1 / 600, 1e-6, 5, "a campaign")
    fit = fit_curve(replace(curve, links={"fix.lambda1_prime": link}))
    moved = curve.settings | {"fix.lambda1_prime": 1 / 600 + 2.571e-6}
    change = fit_curve(replace(curve, settings=moved))["lambda2"].value - fit["lambda2"].value
    assert fit["lambda2"].budget["linked"] == approx(abs(change), rel=0.01)
    assert fit["ultimate"].basis == "fixed"
    assert shares(fit["ultimate"]) == approx({"linked": 600 * 2.571e-6}, rel=1e-3)


def test_without_the_budget_a_precise_test_misses_the_truth():
    repeated = FAMILIES[2]
    unaware = replace(repeated, settings={**repeated.settings, **EXACT})
    assert coverage(unaware, COUNT, 40).held["eps_m"] < 0.8
    assert coverage(repeated, COUNT, 40).held["eps_m"] >= 0.85


@pytest.mark.parametrize(
    ("level", "results", "counts", "keeps_value"),
    [
        ("caution", (), True, True),
        ("caution", ("main", "other"), True, True),
        ("caution", ("other",), False, True),
        ("caution", ("constant",), False, True),
        ("doubtful", ("other",), True, True),
        ("unusable", ("constant",), True, True),
        ("unusable", ("other",), False, False),
    ],
)
def test_the_verdict_judges_the_main_results(level, results, counts, keeps_value):
    findings = [Finding("code", "text", level, results=results)]
    reasons = counted(findings, ["main"], ["constant"])
    other = without_unusable({"other": Estimate(1.0, "m")}, findings, reasons)["other"]
    assert (bool(reasons), other.value is not None) == (counts, keeps_value)
