"""A researcher's `lmfit.Model`. Expected values come from SciPy, NIST and closed forms."""

import math

import lmfit
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

import groundfit

PRESSURE = np.arange(9) * 50.0
NOISE = np.random.default_rng(3).normal(0, 0.004, PRESSURE.size)
SETTLEMENT = PRESSURE / 1e5 / (1 - PRESSURE / 600) * (1 + NOISE)
PLATE = pd.DataFrame({"pressure (kPa)": PRESSURE, "settlement (m)": SETTLEMENT})
CYCLES = np.array([1.0, 2, 5, 10, 20, 50, 100, 200, 500, 1000])


def hyperbola(settlement, a=1.0, b=1.0):
    return settlement / (a * settlement + b)


def power(settlement, k=1000.0, n=0.5):
    return k * settlement**n


def test_far_starts_reach_the_least_squares_fit_and_the_built_in_intervals():
    (own,), (built_in,) = (groundfit.fit(m, PLATE) for m in (lmfit.Model(hyperbola), "hyperbola"))
    best, covariance = optimize.curve_fit(hyperbola, SETTLEMENT[1:], PRESSURE[1:], (2e-3, 1e-5))
    assert [own["a"].value, own["b"].value] == approx(best, rel=1e-5)
    assert [own["a"].stderr, own["b"].stderr] == approx(np.diag(covariance) ** 0.5, rel=1e-3)
    expected = built_in["lambda1_prime"]
    assert [own["a"].low, own["a"].high] == approx([expected.low, expected.high], rel=1e-4)
    assert (own.verdict, own.fit.model, own["a"].unit) == ("good", "own hyperbola", "")


def test_the_wrong_law_is_outranked_and_a_slip_is_screened():
    (result,) = groundfit.fit(lmfit.Model(power), PLATE, response="pressure")
    assert (result.fit.laws[0].name, result.verdict) == ("hyperbola", "caution")
    slipped = PLATE.copy()
    slipped.iloc[4, 1] *= 10
    doubts = [
        {
            (f.code, f.lines)
            for f in groundfit.fit(model, slipped)[0].findings
            if f.readings != "sound"
        }
        for model in (lmfit.Model(power), "hyperbola")
    ]
    assert doubts[0] == doubts[1] != set()


def test_hints_start_bound_hold_and_tie():
    def law(settlement, k, n, m):
        return k * settlement ** (n + m)

    model = lmfit.Model(law)
    model.set_param_hint("k", value=100.0, max=2000.0)
    model.set_param_hint("n", value=0.25, vary=False)
    model.set_param_hint("m", expr="n")
    (result,) = groundfit.fit(model, PLATE)
    assert (result["k"].value, result["n"].value) == (approx(2000), 0.25)
    (result,) = groundfit.fit(model, PLATE, max={"k": 1e5})
    assert result["k"].value == approx(PRESSURE @ SETTLEMENT**0.5 / SETTLEMENT.sum())
    assert groundfit.fit(model, PLATE, fix={"k": 1500})[0]["k"].value == 1500
    assert model.param_hints["k"] == {"value": 100.0, "max": 2000.0}


def test_a_law_of_cycles_takes_the_stress_and_predicts():
    def law(cycle, stress, a=1e-3, b=0.5):
        return a * stress * cycle**b

    stress, cycle = np.repeat([100, 200], CYCLES.size), np.tile(CYCLES, 2)
    frame = pd.DataFrame(
        {"stress (kPa)": stress, "cycle": cycle, "settlement (m)": law(cycle, stress, 2e-5, 0.2)}
    )
    results = groundfit.fit(lmfit.Model(law), frame)
    assert list(results.table()["value"]) == approx([2e-5, 0.2] * 2)
    found = groundfit.predict(
        lmfit.Model(law), parameters=results.parameters, test=results[0].test, cycle=32
    )
    assert found["settlement"].value == approx(4e-3)


@pytest.mark.parametrize(
    ("role", "header"),
    [
        ("time", "time (s)"),
        ("energy", "energy (kN m)"),
        ("load", "load (kN)"),
        ("depth", "depth (m)"),
    ],
)
def test_other_columns_are_read_in_their_own_way(role, header):
    law = lmfit.models.ExpressionModel(f"a * {role}**b", independent_vars=[role])
    law.set_param_hint("a", value=1.0)
    law.set_param_hint("b", value=1.0)
    frame = pd.DataFrame({header: CYCLES, "settlement (m)": 1e-4 * CYCLES**0.7})
    (result,) = groundfit.fit(law, frame)
    assert [result["a"].value, result["b"].value] == approx([1e-4, 0.7])


def test_nists_certified_values(public):
    y, x = np.loadtxt(public / "nist" / "BoxBOD.dat", skiprows=60).T
    law = lmfit.Model(lambda cycle, b1=1.0, b2=1.0: b1 * (1 - np.exp(-b2 * cycle)))
    (result,) = groundfit.fit(law, pd.DataFrame({"cycle": x, "settlement (m)": y / 1e4}))
    assert [result["b1"].value, result["b2"].value] == approx([213.80940889e-4, 0.54723748542])


def test_results_keep_their_own_law_when_another_takes_its_name(tmp_path):
    first = groundfit.fit(lmfit.Model(lambda settlement, k=1.0: k * settlement**0.5), PLATE)
    groundfit.fit(lmfit.Model(lambda settlement, k=1.0: k * settlement), PLATE)
    compared = first[0].comparison()
    assert list(compared["computed"]) == approx(first[0]["k"].value * compared["settlement"] ** 0.5)
    assert "own_law" in repr(first) and "own_law" in first._repr_html_()
    assert first.plot(panel="computed against").axes[0].get_xlabel() == "Measured pressure (kPa)"
    with pytest.raises(groundfit.InputError, match="is not a model"):
        groundfit.fit("own_law", PLATE)


def scalar(settlement, k=1.0):
    return k * math.sqrt(settlement)


def undefined(settlement, k=1.0):
    return k * np.sqrt(settlement - 1)


def no_start(settlement, k_zero, k=1.0):
    return k_zero + k * settlement


def too_short(settlement, k=1.0):
    return k * settlement[1:]


@pytest.mark.parametrize(
    ("law", "given", "says"),
    [
        (lmfit.Model(scalar), {}, "the law scalar raised TypeError"),
        (lmfit.Model(undefined), {}, "the law undefined gives NaN"),
        (lmfit.Model(too_short), {}, "the law too_short"),
        (lmfit.Model(no_start), {}, '"k_zero" of the law no_start is not a role'),
        (lmfit.models.LinearModel(), {}, '"x" of the law linear is not a role'),
        (lmfit.Model(power), {"response": "presure"}, 'Did you mean "pressure"'),
        (lmfit.Model(power), {"response": "settlement"}, "both an argument"),
        (lmfit.Model(power), {"response": "load"}, "in terms of pressure"),
        (power, {}, r"lmfit.Model\(function\)"),
        ("hyperbola", {"response": "pressure"}, '"response" is not a setting'),
    ],
)
def test_a_law_that_cannot_be_used_is_refused_by_name(law, given, says):
    with pytest.raises(groundfit.InputError, match=says):
        groundfit.fit(law, PLATE, **given)
