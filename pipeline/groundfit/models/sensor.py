"""A sensor's calibration polynomial, in whatever units its run was recorded."""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial import polynomial

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings.sensors import CALIBRATION_ERROR
from groundfit.models.base.declaration import Estimates, Model, Predicted, Predictor, one_of
from groundfit.models.base.solution import Law, Points, Solution, Solve
from groundfit.models.base.starting_values import linear_starts, require_points
from groundfit.settings import Choice, Quantity, Values

_NAMES = ("c0", "c1", "c2", "c3")
_LABELS = ("Offset", "Linear coefficient", "Quadratic coefficient", "Cubic coefficient")
_TERMS = ("c_0", "c_1 x", "c_2 x^2", "c_3 x^3")
_GREATEST_ERROR = 0.02
"""The share of the calibrated range by which a sound sensor may miss its polynomial."""


def _coefficients(values: Values) -> list[float]:
    return [values.get(name, 0.0) for name in _NAMES]


def _law(settings: Values) -> Law:
    return Law(
        "reference = " + " + ".join(_TERMS[: settings["degree"] + 1]),
        "reference",
        ("reading",),
        lambda points, constants: np.asarray(
            polynomial.polyval(points["reading"], _coefficients(constants))
        ),
    )


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    reading, names = points["reading"], _NAMES[: settings["degree"] + 1]
    remedy = "Calibrate at more levels, or lower the degree."
    require_points(np.isfinite(reading), len(names) + 1, "row", remedy)
    terms = {name: reading**power for power, name in enumerate(names)}
    starts = linear_starts(terms, points["reference"])
    if starts is None or not np.ptp(points["reference"]):
        raise InputError("the run has too few different levels for this degree.", remedy)
    return solve(_law(settings), points, starts)


def _review(points: Points, results: Estimates, settings: Values) -> list[Finding]:
    constants = {name: result.value for name, result in results.items() if result.value}
    residuals = points["reference"] - _law(settings).function(points, constants)
    misfit = float(np.abs(residuals).max() / np.ptp(points["reference"]))
    if misfit <= _GREATEST_ERROR:
        return []
    line = points["source_row"][np.argmax(np.abs(residuals))]
    return [CALIBRATION_ERROR(misfit=misfit, lines=[line])]


def _predict(values: Values) -> Predicted:
    if "c1" not in values:
        raise InputError("c1 is needed.", "Set c0, c1 and any higher terms, or use --from.")
    coefficients = _coefficients(values)
    if one_of(values, *MODEL.roles) == "reading":
        return {"reference": float(polynomial.polyval(values["reading"], coefficients))}, []
    roots = polynomial.polyroots(polynomial.polysub(coefficients, [values["reference"]]))
    real = roots[np.isreal(roots)].real
    if not real.size or not values["c1"]:
        raise InputError("no reading gives this reference value.", "Stay within the range.")
    # Of several roots, take the one nearest to what the linear term alone would give.
    linear = (values["reference"] - coefficients[0]) / values["c1"]
    return {"reading": float(real[np.argmin(np.abs(real - linear))])}, []


def _adapt(given: Mapping[str, str]) -> Model:
    reference = units.require(given.get("reference", given.get("c0", "")))
    if "reading" in given:
        reading = units.require(given["reading"])
    else:
        reading = reference.times(units.require(given.get("c1", "")), -1)
    return _declare(reading.base, reference.base)


def _declare(reading: str, reference: str) -> Model:
    divisor = f"({reading})" if not reading.isalpha() else reading
    per_power = [reference] + [
        reference if reading == "1" else f"{reference}/{units.raised(divisor, power)}"
        for power in range(1, len(_NAMES))
    ]
    return Model(
        name="sensor",
        title="Calibration of a sensor",
        summary="Calibration polynomial of a load cell, gauge or pressure cell",
        source="Least squares on the reference value",
        valid_for="the calibrated range. Both columns may be in any unit",
        readings="rows",
        roles=(
            Quantity(
                "reading",
                "value x that the sensor showed",
                reading,
                "any",
                any_unit=True,
                label="Sensor reading",
                symbol="x",
            ),
            Quantity(
                "reference",
                "true value, from the reference instrument",
                reference,
                "any",
                any_unit=True,
                label="Reference value",
            ),
        ),
        settings=(Choice("degree", "degree of the polynomial", (1, 2, 3), default=2),),
        constants=tuple(
            Quantity(
                name,
                f"coefficient of x^{power}" if power else "value at x = 0",
                unit,
                "any",
                label=_LABELS[power],
                symbol=f"c_{power}",
            )
            for power, (name, unit) in enumerate(zip(_NAMES, per_power, strict=True))
        ),
        law=_law,
        calibrate=_calibrate,
        review=_review,
        predictor=Predictor(_predict),
        adapt=_adapt,
    )


MODEL = _declare("1", "1")
