"""The pressure, or load, at a settlement that a test did not reach."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import Finding, concerning
from groundfit.findings import load_tests as say
from groundfit.models.base import read_off
from groundfit.models.base.declaration import (
    Derived,
    Model,
    Output,
    Predicted,
    Predictor,
    need,
    one_of,
)
from groundfit.models.base.figures import Panel
from groundfit.models.base.load_or_pressure import load_or_pressure
from groundfit.models.base.roles import LOAD_STEP_RIG, SETTLEMENT
from groundfit.models.base.solution import Estimate, Law, Points, Solution, Solve, Start, Statistics
from groundfit.models.base.starting_values import MORE_STEPS, require_points
from groundfit.models.plate.load_curve import (
    STEP_SETTLEMENTS,
    LoadCurve,
    corner,
    recorded_curve,
    step_loads,
)
from groundfit.settings import Quantity, Values, with_unit
from groundfit.theory import Array
from groundfit.theory.forecast import FADE_LENGTH, load_at
from groundfit.theory.plate import first_crossing

# The three tuned constants. `make validate` tunes them again, leaving out each site and each pile.
RECENCY = Quantity(
    "recency",
    "how strongly the exponent favours the last load steps: each has the weight "
    "(load / greatest load) to this power",
    sign="not negative",
    default=18.0,
    label="Weighting of the last steps",
)
FADE = Quantity(
    "fade_length",
    "how soon the forecast levels off: the growth of ln(settlement) over which its slope fades",
    default=FADE_LENGTH,
    label="Length over which the slope fades",
    symbol="L",
)
LAW_SCATTER = Quantity(
    "law_scatter",
    "standard deviation of law_error, which sets the width of the band",
    default=0.14,
    label="Scatter of the forecasting rule",
)
_TUNED_ON = 163
"""The number of real curves from which the rule's scatter is known."""
_FAR, _TOO_FAR = 2.0, 10.0
"""Multiples of the last settlement. Most of the forecasts checked lie within the first."""
_FARTHEST = 100.0
"""The multiple of the last settlement up to which the settlement at a load is sought."""
_STIFFENS, _STIFFER = 1.05, 1.15
"""A curve stiffens if its exponent is above the first, and its secant grows by the second over the
later half of the test. The scatter of a straight curve's last steps does only the former."""

_EXPONENT = Quantity(
    "exponent",
    "slope of ln(load) against ln(settlement) at the end of the test",
    label="Slope at the end of the test",
    symbol="n",
)


def _weighted_load(points: Points, constants: Values) -> Array:
    """Raising each load to the square root of its weight gives a weighted fit on logarithms."""
    line = constants["height"] + constants["exponent"] * points["distance"]
    return np.asarray(np.exp(points["root_weight"] * line))


_TAIL = Law("", "weighted_load", ("distance", "root_weight"), _weighted_load, relative=True)


def _exponent(settlements: Array, loads: Array, recency: float, solve: Solve) -> Solution:
    share = loads / loads[-1]
    distance, root_weight = np.log(settlements / settlements[-1]), share ** (recency / 2)
    slope, height = np.polyfit(distance, np.log(share), 1, w=root_weight)
    points = {"distance": distance, "root_weight": root_weight, "weighted_load": share**root_weight}
    fitted = solve(_TAIL, points, {"exponent": Start(slope, 1.0), "height": Start(height, 1.0)})
    # The weights are not those of the errors, so the checks of the residuals do not apply.
    return replace(fitted.without_statistics(), findings=())


def _reading_error(action: Quantity, steps: Points, solve: Solve) -> Solution:
    """The error of one step's load: their scatter about a polynomial on logarithmic axes."""
    loads, distance = steps[action.name], np.log(steps["settlement"] / steps["settlement"].max())
    # More steps would show more of a stiff curve's misfit as scatter, so they get more terms.
    names = list("abcd"[: min(2 + (loads.size - 1) // 4, np.unique(distance).size)])

    def function(points: Points, constants: Values) -> Array:
        return np.exp(np.polyval([constants[name] for name in names], points["distance"]))

    first = np.polyfit(distance, np.log(loads), len(names) - 1, w=loads / loads.max())
    starts = {name: Start(value, 1.0) for name, value in zip(names, first, strict=True)}
    steps = {**steps, "distance": distance}
    # A law of two inputs is not checked for a pattern, which here only widens the band.
    smooth = solve(Law("", action.name, ("settlement", "distance"), function), steps, starts)
    degrees_of_freedom = loads.size - len(names)
    variance = float(np.sum((loads - function(steps, smooth.values)) ** 2)) / degrees_of_freedom
    return Solution(
        {"reading_error": 0.0},
        np.array([[variance]]),
        {"reading_error": degrees_of_freedom},
        statistics=Statistics(variance**0.5),
        findings=concerning(smooth.findings, action.name),
    )


def _calibrate(action: Quantity, points: Points, settings: Values, solve: Solve) -> Solution:
    whole = LoadCurve.of(action, points)
    require_points(whole.settlement > 0, 3, "load step", MORE_STEPS)
    rows = np.append(0, np.flatnonzero(whole.settlement > 0))
    load, settlement, lines = whole.load[rows], whole.settlement[rows], whole.lines[rows]
    curve = LoadCurve(load, np.maximum.accumulate(settlement), lines, whole.has_failed)
    if curve.settlement[-1] <= curve.settlement[1] * (1 + 1e-6):
        return Solution({}, findings=(say.NO_GROWTH(results=[action.name]),))

    solution = Solution({}, recorded=curve.record(action))
    if not curve.has_failed:
        added = curve.added[1:]
        steps = {action.name: added, "settlement": settlement[1:], "source_row": lines[1:]}
        variance = np.array([[settings["law_scatter"] ** 2]])
        solution += (
            _exponent(curve.settlement[1:], added, settings["recency"], solve)
            + _reading_error(action, steps, solve)
            + Solution({"law_error": 0.0}, variance, {"law_error": _TUNED_ON})
        )
    target = settings["target_settlement"]
    findings = list(_remarks(action, curve, target, {**settings, **solution.values}))
    if target > curve.settlement[-2] * (1 + 1e-9):
        last = read_off.load_reading(curve.load, lines.size - 1, settings)
        findings += curve.on_last_load({_forecast(action): last})
    method = "Interpolated between the readings" if _reach(curve, target) <= 1 else ""
    return solution + Solution({}, findings=concerning(findings, action.name), method=method)


def _reach(curve: LoadCurve, settlement: float) -> float:
    """`settlement` as a multiple of the last step's, without the rounding of a change of unit."""
    return round(float(settlement / curve.settlement[-1]), 9)


def _remarks(
    action: Quantity, curve: LoadCurve, settlement: float, values: Values
) -> Iterator[Finding]:
    target, reach = with_unit(settlement, "m", values), _reach(curve, settlement)
    if reach <= 1:
        yield say.WITHIN_THE_TEST(target=target, action=action.name)
        if settlement < curve.settlement[1] * (1 - 1e-9):
            yield say.TARGET_BEFORE_FIRST_STEP()
    elif curve.has_failed:
        greatest = with_unit(curve.greatest, action.unit, values)
        yield say.BEYOND_FAILURE(greatest=greatest, target=target, action=action.name)
    else:
        if reach > _FAR:
            kind = say.TARGET_FAR_BEYOND if reach <= _TOO_FAR else say.TARGET_OUT_OF_REACH
            yield kind(target=target, reach=reach, needed=with_unit(settlement / _FAR, "m", values))
        middle, last = (curve.added[1:] / curve.settlement[1:])[[(curve.load.size - 2) // 2, -1]]
        if values["exponent"] > _STIFFENS and last > _STIFFER * middle:
            yield say.CURVE_STIFFENS()


def _continued(curve: LoadCurve, settlement: Array | float, values: Values) -> Array:
    """The load by the rule, for a test that did not fail."""
    errors = values.get("reading_error", 0.0), values.get("law_error", 0.0)
    steps = curve.settlement[1:], curve.added[1:]
    fade = values.get(FADE.name, FADE_LENGTH)
    return curve.origin + load_at(np.asarray(settlement), steps, values["exponent"], *errors, fade)


def _load_at(
    action: Quantity, curve: LoadCurve, settlement: float, values: Values
) -> float | Estimate:
    if _reach(curve, settlement) <= 1:
        within = min(settlement, curve.settlement[-1])
        read = read_off.load_at(curve.load, curve.settlement, within, values)
        return read.estimate(action.unit) if read else curve.origin
    if curve.has_failed:
        last = float(curve.load[-1])
        return Estimate(last, action.unit, high=last, basis="extrapolated")
    return float(_continued(curve, settlement, values))


def _settlement_at(action: Quantity, curve: LoadCurve, values: Values) -> float | Estimate:
    load = values[action.name]
    if load <= curve.origin:
        return 0.0
    if read := read_off.movement_at(curve.load, curve.settlement, load, values):
        return read.estimate("m")
    grid = curve.settlement[-1] * np.geomspace(1, _FARTHEST, 5000)
    crossing = None if curve.has_failed else first_crossing(_continued(curve, grid, values), load)
    if crossing is None:
        raise InputError(
            f"the forecast levels off before it reaches {units.show(load, action.unit)}.",
            f"Set a smaller {action.name}.",
        )
    return crossing.of(grid)


def _stored(action: Quantity, values: Values) -> LoadCurve:
    need(values, STEP_SETTLEMENTS, step_loads(action))
    curve = LoadCurve.stored(action, values)
    if (
        curve is None
        or curve.settlement[1] <= 0
        or np.any(np.diff(curve.settlement) < 0)
        or (not curve.has_failed and np.any(np.diff(curve.load) < 0))
    ):
        raise InputError(
            f"{STEP_SETTLEMENTS.name} and {step_loads(action).name} are not one rising curve.",
            "Give a value of each for every step, in order, or use --from.",
        )
    if not curve.has_failed:
        need(values, _EXPONENT)
    return curve


def _derive(action: Quantity, values: Values) -> Derived:
    curve = _stored(action, values)
    return {action.name: _load_at(action, curve, values["target_settlement"], values)}


def _predict(action: Quantity, values: Values) -> Predicted:
    curve = _stored(action, values)
    if "target_settlement" in values and not values.keys() & {action.name, "settlement"}:
        values = {**values, "settlement": values["target_settlement"]}
    if one_of(values, action, SETTLEMENT) == "settlement":
        settlement = values["settlement"]
        found = {action.name: _load_at(action, curve, settlement, values)}
    else:
        found = {"settlement": (answer := _settlement_at(action, curve, values))}
        settlement = answer.value if isinstance(answer, Estimate) else answer
    return found, [finding.text for finding in _remarks(action, curve, settlement, values)]


def _draw(action: Quantity, main: Panel, points: Points, values: Values) -> list[Panel]:
    main = replace(main, title="Readings and forecast")
    if action.name not in values:
        return [main]
    target, last = values["target_settlement"], values[STEP_SETTLEMENTS.name][-1]
    if target <= _TOO_FAR * last:
        main = main.plus(*corner(values[action.name], target, "at the target settlement"))
    if "exponent" not in values:
        return [main]
    end = np.clip(target, 1.25 * last, _TOO_FAR * last)
    return [replace(main, predicted_at=tuple(np.geomspace(1.001 * last, end, 20).tolist()))]


def _forecast(action: Quantity) -> Output:
    return Output(
        action.name,
        f"the {action.name} at target_settlement",
        action.unit,
        basis="extrapolated",
        is_capacity=True,
        label=f"{action.title} at the target settlement",
        read_at=("target_settlement",),
    )


def _declare(action: Quantity) -> Model:
    name, unit = action.name, action.unit
    return Model(
        name="forecast",
        title="Load test: forecast beyond the readings",
        known_as="plate, pile, extrapolation",
        asks=("plate_diameter",),
        summary="Pressure, or load, at a settlement beyond the test",
        source="The curve is continued with its last slope on logarithmic axes, which then fades. "
        "The rule and its band are tuned on the tests of Wu and Xin (2019, 2021) and on piles "
        "compiled by Nejad and Jaksa (2017)",
        valid_for="first loading of a curve that softens, to twice its last settlement. It cannot "
        "foresee a sudden failure",
        # Unloading is not fitted, but the readings after a peak belong to the curve.
        readings="load cycles",
        roles=(action, SETTLEMENT),
        settings=(
            Quantity(
                "target_settlement",
                f"the settlement at which the {name} is wanted",
                "m",
                required=True,
                label="Target settlement",
            ),
            RECENCY,
            FADE,
            LAW_SCATTER,
            *LOAD_STEP_RIG,
        ),
        constants=(
            replace(_EXPONENT, sign="any"),
            Quantity(
                "reading_error",
                f"random error of one step's {name}. Its mean is zero, and it widens the band",
                unit,
                "any",
                label="Error of one load step",
            ),
            Quantity(
                "law_error",
                "random error of the rule's slope. Its mean is zero, and it widens the band",
                sign="any",
                label="Error of the forecasting rule",
                symbol="e",
            ),
        ),
        derived=(_forecast(action),),
        recorded=recorded_curve(action),
        headline=(name,),
        calibrate=partial(_calibrate, action),
        derive=partial(_derive, action),
        draw=partial(_draw, action),
        predictor=Predictor(partial(_predict, action)),
    )


MODEL = load_or_pressure(_declare)
