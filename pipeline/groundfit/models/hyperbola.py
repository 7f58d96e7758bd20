"""The hyperbolic law of pressure, or load, against settlement."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from groundfit import units
from groundfit.errors import InputError, Note
from groundfit.models.declaration import Absent, Derived, Estimates, Model, Prediction, one_of
from groundfit.models.drawing import Panel, Trace
from groundfit.models.roles import LOAD, LOAD_STEP_RIG, PRESSURE, SETTLEMENT
from groundfit.models.solution import Law, Points, Rival, Solution, Solve
from groundfit.models.starts import (
    MORE_STEPS,
    hyperbola_starts,
    power_rival,
    require_points,
    saturation_rival,
)
from groundfit.settings import Choice, Quantity, Values
from groundfit.theory.granular import hyperbola, inverse_hyperbola

_PAIRS = {"stiffening": ("lambda1", "lambda2"), "softening": ("lambda1_prime", "lambda2_prime")}
_STRAIGHT = 1e-3
"""A curve with a smaller λ1 [1/m] is straight to rounding: it would bend after a kilometre."""
_FAR = 2.0
"""An ultimate value beyond this multiple of the greatest applied one is mostly extrapolation."""


def _law(action: Quantity, settings: Values) -> Law:
    form = settings["form"]
    slope, intercept = _PAIRS[form]
    symbol = "p" if action is PRESSURE else "Q"
    if form == "softening":
        equation, x, y = f"{symbol} = s / (λ_1' s + λ_2')", SETTLEMENT.name, action.name
    else:
        equation, x, y = f"s = {symbol} / (λ_1 {symbol} + λ_2)", action.name, SETTLEMENT.name
    return Law(
        equation,
        y,
        (x,),
        lambda at, by: hyperbola(at[x], by[slope], by[intercept]),
        lambda at, by: hyperbola(at[y], *inverse_hyperbola(by[slope], by[intercept])),
    )


def fit_form(action: Quantity, form: str, points: Points, solve: Solve) -> Solution:
    law = _law(action, {"form": form})
    starts = hyperbola_starts(points[law.inputs[0]], points[law.response])
    solution = solve(law, points, dict(zip(_PAIRS[form], starts, strict=True)))
    return replace(solution, chosen={"form": form})


def _calibrate(action: Quantity, points: Points, settings: Values, solve: Solve) -> Solution:
    require_points(points[action.name] > 0, 3, "load step", MORE_STEPS)
    if settings["form"] != "auto":
        return fit_form(action, settings["form"], points, solve)
    softening = fit_form(action, "softening", points, solve)
    if softening.values["lambda1_prime"] > 0:
        return softening
    return fit_form(action, "stiffening", points, solve)


def _rivals(action: Quantity, settings: Values) -> list[Rival]:
    law = _law(action, settings)
    return [rival(law.inputs[0], law.response) for rival in (power_rival, saturation_rival)]


def _draw(action: Quantity, main: Panel, points: Points, values: Values) -> list[Panel]:
    greatest = points[action.name].max()
    if values.get("ultimate", np.inf) > _FAR * greatest:
        return [main]
    depth = [0, points["settlement"].max()]
    return [main.plus(Trace([values["ultimate"]] * 2, depth, "guide", "ultimate"))]


def _both_pairs(values: Values) -> dict[str, float]:
    given = [pair for pair in _PAIRS.values() if any(name in values for name in pair)]
    if len(given) != 1 or not all(name in values for name in given[0]):
        raise InputError(
            "exactly one pair of constants is needed.",
            "Set lambda1 and lambda2, or lambda1_prime and lambda2_prime, or use --from.",
        )
    (other,) = (pair for pair in _PAIRS.values() if pair not in given)
    known = {name: float(values[name]) for name in given[0]}
    return known | dict(zip(other, inverse_hyperbola(*known.values()), strict=True))


def _derive(values: Values) -> Derived:
    pairs = _both_pairs(values)
    if pairs["lambda1"] < -_STRAIGHT:
        return pairs | {"ultimate": 1 / pairs["lambda1_prime"]}
    return {**pairs, "ultimate": Absent("There is no ultimate value: the curve does not soften.")}


def _review(action: Quantity, points: Points, results: Estimates, settings: Values) -> list[Note]:
    bend, ultimate = results[_PAIRS[settings["form"]][0]], results["ultimate"].value
    greatest = float(points[action.name].max())
    show = partial(units.show, unit=action.unit, system=settings.get("display_units", "si"))
    spans_zero = bend.low is not None and bend.high is not None and bend.low <= 0 <= bend.high
    if spans_zero or abs(results["lambda1"].value or 0) <= _STRAIGHT:
        reason = (
            "The curve is straight within its scatter, so it fixes the initial stiffness and no "
            f"upper limit. Load beyond {show(greatest)}, until it bends."
        )
    elif ultimate is not None and ultimate > _FAR * greatest:
        reason = (
            f"The ultimate {action.name} is {ultimate / greatest:.1f} times the greatest applied, "
            f"so it is extrapolated. Load to at least {show(ultimate / _FAR)} to confirm it."
        )
    else:
        return []
    return [Note(reason, "caution")]


def _predict(action: Quantity, values: Values) -> Prediction:
    pairs = _both_pairs(values)
    given = one_of(values, action, SETTLEMENT)
    known, wanted, form = (
        (action, SETTLEMENT, "stiffening")
        if given == action.name
        else (SETTLEMENT, action, "softening")
    )
    slope, intercept = (pairs[name] for name in _PAIRS[form])
    if slope * values[given] + intercept <= 1e-12 * intercept:
        raise InputError(
            f"{given} = {units.show(values[given], known.unit)} is at or beyond the limit that "
            f"the law tends to, {units.show(-intercept / slope, known.unit)}.",
            f"Set a smaller {given}.",
        )
    return {wanted.name: float(hyperbola(values[given], slope, intercept))}, []


def _adapt(given: Mapping[str, str]) -> Model:
    on_load = "load" in given or any(
        units.measures(given[name], _ON_LOAD.results[name].unit)
        for name in ("lambda2", "lambda2_prime")
        if name in given
    )
    return _ON_LOAD if on_load else MODEL


def _declare(action: Quantity) -> Model:
    unit = action.unit
    return Model(
        name="hyperbola",
        summary="Hyperbolic law of pressure, or load, against settlement",
        source="Mogami, On the relations between various loads and the settlements in gravel "
        "layers",
        valid_for="first loading, within the tested range",
        readings="load steps",
        roles=(action, SETTLEMENT),
        settings=(
            Choice(
                "form",
                "which form is fitted; auto takes softening if that gives an ultimate value",
                ("auto", "stiffening", "softening"),
                default="auto",
            ),
            *LOAD_STEP_RIG,
        ),
        constants=(
            Quantity("lambda1", "λ1: settlement tends to 1/λ1 if that is positive", "1/m", "any"),
            Quantity("lambda2", "λ2: the initial stiffness", f"{unit}/m"),
            Quantity("lambda1_prime", "λ1': one over the ultimate value", f"1/{unit}", "any"),
            Quantity("lambda2_prime", "λ2': one over the initial stiffness", f"m/{unit}"),
        ),
        derived=(Quantity("ultimate", f"the {action.name} that the curve tends to", unit),),
        headline=("lambda2", "ultimate"),
        law=partial(_law, action),
        rivals=partial(_rivals, action),
        draw=partial(_draw, action),
        calibrate=partial(_calibrate, action),
        derive=_derive,
        review=partial(_review, action),
        predict=partial(_predict, action),
        adapt=_adapt,
    )


MODEL = _declare(PRESSURE)
_ON_LOAD = _declare(LOAD)
