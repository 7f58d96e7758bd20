"""What follows from the constants of the two classical methods, and from a stored fit."""

from functools import partial

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import settlement as say
from groundfit.findings.kinds import Kind
from groundfit.models.base.declaration import Absent, Derived, Predicted, Theories, one_of
from groundfit.models.base.roles import SETTLEMENT, TIME
from groundfit.models.base.solution import Law, Points
from groundfit.models.base.wording import about
from groundfit.models.settlement_time import forecast
from groundfit.models.settlement_time.results import FINALS, FORECAST, RESULTS, TIMES
from groundfit.models.settlement_time.settings import TARGET_TIME, target_seconds
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory import final_settlement as theory
from groundfit.theory.consolidation import cv_from_asaoka

_CONSTANTS = {"hyperbolic": ("a", "b"), "asaoka": ("b0", "b1", "interval")}


def known_methods(values: Values) -> list[str]:
    return [name for name, needed in _CONSTANTS.items() if all(n in values for n in needed)]


def _constants(method: str, values: Values) -> list[float]:
    return [values.get("s0", 0.0), *(values[name] for name in _CONSTANTS[method])]


def _final(method: str, values: Values) -> float | None:
    s0, first, second, *_ = _constants(method, values)
    if method == "hyperbolic":
        return s0 + 1 / second if second > 0 else None
    return first / (1 - second) if 0 < second < 1 and first / (1 - second) > s0 else None


def _time_at(method: str, settlement: float, values: Values) -> float:
    inverse = theory.hyperbolic_time if method == "hyperbolic" else theory.asaoka_time
    return float(values.get("t0", 0.0) + inverse(settlement, *_constants(method, values)))


def curve_of(method: str, points: Points, values: Values) -> Array:
    since = points["time"] - values.get("t0", 0.0)
    curve = theory.hyperbolic if method == "hyperbolic" else theory.asaoka
    return curve(np.where(since >= 0, since, np.nan), *_constants(method, values))


def _absent(kind: Kind, name: str, only_if_asked: bool = False) -> Absent:
    return Absent(about(kind, RESULTS[name]), only_if_asked=only_if_asked)


def _cv(values: Values) -> float | Absent:
    if "drainage_path" not in values:
        return _absent(say.NO_DRAINAGE_PATH, "cv", only_if_asked=True)
    if not 0 < values.get("b1", 0.0) < 1:
        return _absent(say.CV_NEEDS_ASAOKA, "cv")
    return cv_from_asaoka(values["b1"], values["interval"], values["drainage_path"])


def derive(values: Values) -> Derived:
    found: dict[str, float | Absent] = {"cv": _cv(values)}
    if TARGET_TIME.name not in values:
        found[FORECAST] = _absent(say.NO_TARGET_TIME, FORECAST, only_if_asked=True)
    elif "stage_times" not in values:
        found[FORECAST] = _absent(say.NO_FORECAST_YET, FORECAST)
    for method in known_methods(values):
        if (final := _final(method, values)) is None or final <= 0:
            continue
        found[FINALS[method]], target = final, values["share"] * final
        found[TIMES[method]] = (
            _time_at(method, target, values)
            if target >= values.get("s0", 0.0)
            else _absent(say.SHARE_PASSED, TIMES[method], only_if_asked=True)
        )
    return found


def law(values: Values) -> Law:
    method, equation = "hyperbolic", "s = s_0 + (t - t_0) / (a + b (t - t_0))"
    if known_methods(values) == ["asaoka"]:
        method, equation = "asaoka", "s_i = b_0 + b_1 s_previous"
    return Law(equation, "settlement", ("time",), partial(curve_of, method))


def theories(points: Points, values: Values) -> Theories:
    if len(known_methods(values)) < 2:
        return Theories()
    return Theories({"asaoka": curve_of("asaoka", points, values)})


def predict(values: Values) -> Predicted:
    """The forecast from a fit's readings, and a classical curve at a time or a settlement."""
    found, target = forecast.outlook_of(values), target_seconds(values)
    if found is None:
        if target is not None:
            raise InputError(
                "a forecast at target_time needs the readings that a fit records.",
                "Fit the record with this version and use --from, or set time instead.",
            )
        return _by_classical_method(values), []
    is_asked = SETTLEMENT.name in values or (TIME.name in values and _methods(values))
    classical = _by_classical_method(values) if is_asked else {}
    if target is None and values.get(TIME.name, -np.inf) >= found.time[0]:
        target = values[TIME.name]
    results, findings = forecast.answers(found, target)
    warnings = [each.text for each in findings if each.results == (FORECAST,)]
    return {**classical, **results}, warnings


def _methods(values: Values) -> list[str]:
    return [name for name in known_methods(values) if values["method"] in (name, "both")]


def _by_classical_method(values: Values) -> dict[str, float]:
    methods = _methods(values)
    if not methods or (final := _final(methods[0], values)) is None:
        raise InputError(
            "there are no constants that give a final settlement.",
            "Set a and b above zero, or b0, b1 and interval with method = asaoka, or use --from.",
        )
    method, start, s0 = methods[0], values.get("t0", 0.0), values.get("s0", 0.0)
    found = {FINALS[method]: max([final, *values.get("stage_settlements", ())])}
    if one_of(values, TIME, SETTLEMENT) == "time":
        if values["time"] < start:
            raise InputError(
                f"the law begins with its stage, at {units.show(start, 's')} of the record.",
                "Set a later time, counted as in the record.",
            )
        return {"settlement": float(curve_of(method, values, values))} | found
    if not s0 <= values["settlement"] < final:
        raise InputError(
            f"the law runs only from {units.show(s0, 'm')} toward {units.show(final, 'm')}.",
            "Set a settlement between them.",
        )
    return {"time": _time_at(method, values["settlement"], values)} | found
