"""The bearing pressure of a sand wall in soft clay, as a polynomial."""

import numpy as np

from groundfit import units
from groundfit.errors import InputError, Note
from groundfit.models.declaration import Estimates, Model, Prediction, need
from groundfit.models.solution import Law, Points, Solution, Solve
from groundfit.models.starts import linear_starts, require_points
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory.bearing import bearing_pressure

_INPUTS = (
    Quantity("confining_pressure", "Pc: surcharge on the clay", "kPa", "not negative"),
    Quantity("undrained_strength", "Cu: strength of the clay", "kPa"),
)
_BEARING = Quantity("bearing_pressure", "Ps: pressure on the wall at failure", "kPa")
_CONSTANTS = (
    Quantity("a1", "factor of Pc", "1", "any"),
    Quantity("a2", "factor of Pc²", "1/kPa", "any"),
    Quantity("a3", "factor of Cu", "1", "any"),
    Quantity("a4", "constant term", "kPa", "any"),
)


def _evaluate(at: Points, by: Values) -> Array:
    constants = (by[constant.name] for constant in _CONSTANTS)
    return bearing_pressure(at["confining_pressure"], at["undrained_strength"], *constants)


_LAW = Law(
    "P_s = a_1 P_c + a_2 P_c^2 + a_3 C_u + a_4",
    _BEARING.name,
    tuple(role.name for role in _INPUTS),
    _evaluate,
)


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    confining, strength = points["confining_pressure"], points["undrained_strength"]
    remedy = "Test at three or more confining pressures, each on two or more clay strengths."
    require_points(strength > 0, 5, "row", remedy)
    terms = {"a1": confining, "a2": confining**2, "a3": strength, "a4": np.ones(strength.size)}
    starts = linear_starts(terms, points["bearing_pressure"])
    if starts is None:
        raise InputError("these rows cannot tell the four terms of the law apart.", remedy)
    return solve(_LAW, points, starts)


def _review(points: Points, results: Estimates, settings: Values) -> list[Note]:
    return [
        Note(
            f"The rows do not show that {role.name} raises the bearing pressure: the interval of "
            f"{name} reaches zero. Test over a wider range of it.",
            "caution",
        )
        for name, role in zip(("a1", "a3"), _INPUTS, strict=True)
        if (low := results[name].low) is not None and low <= 0
    ]


def _predict(values: Values) -> Prediction:
    need(values, *_CONSTANTS, *_INPUTS)
    if values["a2"] < 0 and values["confining_pressure"] > (
        peak := -values["a1"] / (2 * values["a2"])
    ):
        raise InputError(
            f"the law peaks at a confining pressure of {units.show(peak, 'kPa')}, and has no "
            "meaning beyond it.",
            "Set a smaller confining_pressure.",
        )
    pressure = float(_evaluate(values, values))
    if pressure <= 0:
        raise InputError(
            "the law gives no positive bearing pressure here.", "Stay within the tested range."
        )
    return {"bearing_pressure": pressure}, []


MODEL = Model(
    name="bearing-polynomial",
    summary="Bearing pressure of a sand wall from confining pressure and clay strength",
    source="Matsuo, Asaoka and Saisho, on the bearing capacity of a sand wall in soft clay",
    valid_for="the tested rig only, up to the peak at Pc = -a1 / (2 a2). a2 has a dimension, "
    "so the law does not scale to the field",
    readings="rows",
    roles=(*_INPUTS, _BEARING),
    constants=_CONSTANTS,
    headline=("a1", "a2", "a3", "a4"),
    law=lambda settings: _LAW,
    calibrate=_calibrate,
    review=_review,
    predict=_predict,
)
