"""Constants and intervals against NIST's certified values, scipy and closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from validation.families.sensor import certified

import groundfit
from groundfit.calibration.fitting import fit_curve
from groundfit.calibration.intervals import estimates
from groundfit.calibration.predictions import half_widths
from groundfit.models import find_model
from groundfit.models.base.solution import Solution
from groundfit.settings import Linked

CYCLES = np.array([5, 10, 20, 40, 60, 90.0])
SETTLED = np.array([1.17, 1.85, 3.33, 4.62, 5.55, 5.78]) / 1000
READING = np.arange(8.0)
REFERENCE = np.array([0.3, 10.1, 19.6, 30.4, 40.1, 49.5, 60.6, 69.8])


def repeated(cycles, settled, **settings):
    data = pd.DataFrame({"cycle": cycles, "settlement (m)": settled})
    return groundfit.fit("repeated-load", data, stress="100 kPa", **settings)


def plate(model, pressure, settlement, **settings):
    data = pd.DataFrame({"pressure (kPa)": pressure, "settlement (mm)": settlement})
    return groundfit.fit(model, data, **settings)


def sensor(reading=READING, reference=REFERENCE, **settings):
    data = pd.DataFrame({"reading (m)": reading, "reference (kN)": reference})
    return groundfit.fit("sensor", data, **settings)


def test_misra1d_as_a_hyperbola(public):
    x, y, (b1, b2), (deviation, _) = certified(public, "Misra1d")
    fit = plate("hyperbola", x, 1000 * y, form="stiffening")[0]
    assert [fit["lambda1"].value, fit["lambda2"].value] == pytest.approx(
        [1 / b1, 1 / (b1 * b2)], rel=1e-6
    )
    assert fit["lambda1"].stderr == pytest.approx(deviation / b1**2, rel=1e-6)


@pytest.mark.parametrize("name", ["BoxBOD", "Misra1a"])
def test_boxbod_and_misra1a_as_repeated_load(public, name):
    x, y, (b1, b2), deviations = certified(public, name)
    fit = repeated(x, y)[0]
    assert [fit["eps_m"].value, fit["A"].value] == pytest.approx([b1, 100 / np.expm1(b2)], rel=1e-6)
    slopes = np.array([1, 100 * np.exp(b2) / np.expm1(b2) ** 2])
    assert [fit["eps_m"].stderr, fit["A"].stderr] == pytest.approx(deviations * slopes, rel=1e-6)


def test_pontius_as_a_sensor(public):
    x, y, values, deviations = certified(public, "Pontius")
    found = [sensor(x, y)[0][name] for name in ("c0", "c1", "c2")]
    assert [result.value for result in found] == pytest.approx(values, rel=1e-6, abs=0)
    assert [result.stderr for result in found] == pytest.approx(deviations, rel=1e-6, abs=0)


def brute_force(cycles, settled):
    """The extent of the grid points that an F test does not reject, for eps_m and for A."""
    limits, resistances = np.geomspace(2e-3, 3e-2, 1500), np.geomspace(1e3, 2e4, 1500)
    shapes = 1 - (resistances / (100 + resistances))[:, None] ** cycles
    squares = (
        np.outer(limits**2, np.sum(shapes**2, axis=1))
        - 2 * np.outer(limits, shapes @ settled)
        + settled @ settled
    )
    freedom = cycles.size - 2
    rows, columns = np.nonzero(
        squares <= squares.min() * (1 + stats.f.ppf(0.95, 1, freedom) / freedom)
    )
    return [limits[rows].min(), limits[rows].max()], [
        resistances[columns].min(),
        resistances[columns].max(),
    ]


@pytest.mark.parametrize("count", [5, 6])
def test_profiles_match_a_search_of_a_grid(count):
    fit = repeated(CYCLES[:count], SETTLED[:count])[0]
    for name, ends in zip(
        ("eps_m", "A"), brute_force(CYCLES[:count], SETTLED[:count]), strict=True
    ):
        assert [fit[name].low, fit[name].high] == pytest.approx(ends, rel=4e-3)


def test_settlement_that_does_not_level_off_bounds_eps_m_from_below_only():
    cycles, settled = np.arange(1, 7.0), np.array([1.0, 2.1, 2.9, 4.1, 4.8, 5.9]) / 1000
    results = repeated(cycles, settled, **{"min.eps_m": "0 mm"})
    limit = results[0]["eps_m"]
    assert (limit.high, results[0].verdict) == (None, "unusable")

    def squares(log_resistance):
        share = 1 / (1 + 100 * np.exp(-log_resistance))
        return np.sum((limit.low * (1 - share**cycles) - settled) ** 2)

    at_bound = optimize.minimize_scalar(squares, bounds=(3, 12)).fun
    assert at_bound / results[0].fit.scatter ** 2 - 4 == pytest.approx(
        stats.f.ppf(0.95, 1, 4), rel=0.01
    )


def test_a_prediction_from_poorly_determined_constants_is_as_sure_as_the_readings():
    # Within the test, any law that follows the readings has about the band of a parabola.
    cycles, settled = np.arange(1, 7.0), np.array([1.1, 1.9, 3.0, 3.5, 4.5, 4.9]) / 1000
    stored = repeated(cycles, settled).parameters
    result = groundfit.predict("repeated-load", parameters=stored, cycle=6)["settlement"]
    terms = np.column_stack([cycles, cycles**2])
    squares = np.linalg.lstsq(terms, settled)[1][0]
    leverage = terms[-1] @ np.linalg.solve(terms.T @ terms, terms[-1])
    half_width = stats.t.ppf(0.975, 4) * np.sqrt(squares / 4 * leverage)
    assert [result.value - result.low, result.high - result.value] == pytest.approx(
        [half_width] * 2, rel=0.15
    )


def test_a_nearly_straight_curve_bounds_the_ultimate_from_below_only():
    pressure, settlement = np.arange(1, 7) * 50.0, np.array([1.0, 2.1, 2.9, 4.2, 5.0, 6.2])
    best, covariance = optimize.curve_fit(
        lambda s, a, b: s / (a * s + b), settlement, pressure, (0, 0.02)
    )
    fit = plate("hyperbola", pressure, settlement)[0]
    highest = best[0] + stats.t.ppf(0.975, 4) * covariance[0, 0] ** 0.5
    assert fit["lambda1_prime"].high == pytest.approx(highest, rel=1e-3)
    assert (fit["ultimate"].value, fit["ultimate"].low, fit["ultimate"].high) == (None, 300, None)


def test_bands_and_predictions_of_a_straight_line_match_the_textbook():
    results, at = sensor(degree=1), np.array([0.0, 3.5, 10.0])
    line = stats.linregress(READING, REFERENCE)
    deviation = np.std(REFERENCE - line.intercept - line.slope * READING, ddof=2)
    leverage = 1 / 8 + (at - 3.5) ** 2 / 42
    law, new = (stats.t.ppf(0.975, 6) * deviation * np.sqrt(leverage + one) for one in (0, 1))
    fit = results[0].fit
    bands = half_widths(fit, find_model("sensor").law(fit.values), {"reading": at})
    np.testing.assert_allclose(bands, [law, new], rtol=1e-5)
    found = groundfit.predict("sensor", parameters=results.parameters, reading="10 m")["reference"]
    assert [found.value - found.low, found.high - found.value] == pytest.approx([law[2]] * 2)


def secant(**settings):
    settlement = [0, 0.5, 1.05, 1.5, 2.2, 2.8, 3.6]
    return plate(
        "subgrade",
        np.arange(7) * 40,
        settlement,
        plate_diameter="600 mm",
        soil="clay",
        footing_width="2 m",
        **settings,
    )


def test_the_size_correction_scales_the_interval_in_a_fit_and_in_a_prediction():
    # Terzaghi's modulus of clay falls in proportion to the width.
    results = secant()
    wider = groundfit.predict("subgrade", parameters=results.parameters, footing_width="3 m")
    k_plate = np.array([results[0]["k_plate"].low, results[0]["k_plate"].high])
    for result, width in (
        (results[0]["k30"], 0.3),
        (results[0]["k_footing"], 2),
        (wider["k_footing"], 3),
    ):
        assert [result.low, result.high] == pytest.approx(k_plate * 0.6 / width)


@pytest.mark.parametrize("control", [{"weights": "relative"}, {"error_on": "settlement"}])
def test_a_control_does_not_narrow_the_interval_of_a_secant(control):
    # No other curve lies nearer to the pressures than that of plain least squares, found by scipy.
    settlement, pressure = np.array([0.5, 1.05, 1.5, 2.2, 2.8, 3.6]), np.arange(1, 7) * 40
    misses = optimize.least_squares(
        lambda c: settlement / (c[0] * settlement + c[1]) - pressure, [0.001, 0.01]
    ).fun
    least = np.linalg.norm(misses) / np.sqrt(6 - 2) * np.hypot(0.25, 0.2) / 0.45 / 0.00125
    assert 1 <= secant(**control)[0]["k_plate"].stderr / least < 2


def test_a_linked_setting_adds_its_error_in_quadrature():
    (result,) = secant()
    linked = replace(result._curve, links={"footing_width": Linked(2.0, 0.1, 5, "a campaign")})
    plain, found = result["k_footing"], fit_curve(linked)["k_footing"]
    assert found.stderr == pytest.approx(np.hypot(plain.stderr, plain.value * 0.1 / 2))


def test_each_part_of_a_sum_keeps_its_own_degrees_of_freedom():
    parts = Solution({"a": 1.0}, np.eye(1), {"a": 2}) + Solution(
        {"b": 1.0}, 9 * np.eye(1), {"b": 50}
    )
    total = estimates(parts, lambda by: {"sum": by["a"] + by["b"]}, {"sum": "1"})["sum"]
    assert total.high - 2 == pytest.approx(np.hypot(4.303, 3 * 2.009), rel=1e-3)  # Student's table
