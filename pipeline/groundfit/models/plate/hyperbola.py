"""The hyperbolic law of pressure, or load, against settlement."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import granular
from groundfit.models.base.constructions import exceeds
from groundfit.models.base.declaration import (
    Absent,
    Derived,
    Model,
    Output,
    Predicted,
    Predictor,
    one_of,
)
from groundfit.models.base.figures import Panel, Trace
from groundfit.models.base.load_or_pressure import load_or_pressure
from groundfit.models.base.roles import (
    FOOTING,
    LOAD,
    LOAD_STEP_RIG,
    MOGAMI,
    PRESSURE,
    SETTLEMENT,
    TRIBUTARY_AREA,
)
from groundfit.models.base.solution import (
    Estimate,
    Law,
    Points,
    Rival,
    Solution,
    Solve,
    Start,
    extrapolated,
)
from groundfit.models.base.springs import Springs
from groundfit.models.base.starting_values import (
    MORE_STEPS,
    hyperbola_starts,
    power_rival,
    require_points,
    saturation_rival,
)
from groundfit.models.granular.buried_gauges import (
    CRITICAL_DEPTH,
    FITTED_DEPTH,
    GAUGE_DEPTH,
    LOADED_AREA,
    Gradients,
    at_depth,
    depth_constants,
    gradient,
    stress_ratio,
    where_fitted,
)
from groundfit.models.granular.depth_fit import Family, depth_joint
from groundfit.models.plate.load_curve import (
    FAILURE,
    ORIGIN,
    after_failure,
    ends_of,
    recorded_ends,
)
from groundfit.models.plate.springs import hyperbolic_spring
from groundfit.settings import Choice, Quantity, Values, with_unit
from groundfit.theory import Array
from groundfit.theory.granular import hyperbola, inverse_hyperbola

_Function = Callable[[Points, Values], Array]
_PAIRS = {"stiffening": ("lambda1", "lambda2"), "softening": ("lambda1_prime", "lambda2_prime")}
_PAPER = {"stiffening": Gradients((0.0, 0.0)), "softening": Gradients((-3.0, -6.0), CRITICAL_DEPTH)}
_STRAIGHT = 1e-3
"""A curve with a smaller λ1 [1/m] is straight to rounding: it would bend after a kilometre."""
_FAR = 2.0
"""An ultimate value beyond this multiple of the greatest applied one is mostly extrapolation."""
_OUT_OF_SIGHT = 5.0
"""Beyond this multiple the curve is nearly straight, and only bounds its ultimate value."""


def _law(action: Quantity, settings: Values) -> Law:
    form, own_ratio = settings["form"], stress_ratio(settings)
    slope, intercept = _PAIRS[form]
    symbol = "σ_Z" if own_ratio != 1 else "p" if action is PRESSURE else "Q"
    if ORIGIN in settings:
        symbol = f"Δ{symbol}"
    if form == "softening":
        equation, x, y = f"{symbol} = s / (λ_1' s + λ_2')", SETTLEMENT.name, action.name
    else:
        equation, x, y = f"s = {symbol} / (λ_1 {symbol} + λ_2)", action.name, SETTLEMENT.name

    def at_surface(points: Points, constants: Values) -> tuple[float, float]:
        """The constants of the same curve against the pressure at the surface."""
        ratio = points.get("stress_ratio", own_ratio)
        if form == "softening":
            return constants[slope] * ratio, constants[intercept] * ratio
        return constants[slope], constants[intercept] / ratio

    def function(points: Points, constants: Values) -> Array:
        return hyperbola(points[x], *at_surface(points, constants))

    def inverse(points: Points, constants: Values) -> Array:
        return hyperbola(points[y], *inverse_hyperbola(*at_surface(points, constants)))

    rivals = [power_rival(x, y), saturation_rival(x, y)]
    law = Law(equation, y, (x,), function, inverse, rivals=rivals)
    return _shifted(law, action.name, settings[ORIGIN]) if ORIGIN in settings else law


def _shifted(law: Law, action: str, origin: float) -> Law:
    """A law and its rivals, for a curve whose settlement counts from the load `origin`."""

    def added(points: Points) -> Points:
        return {**points, action: points[action] - origin} if action in points else points

    def shift(function: _Function, gives: str) -> _Function:
        offset = origin if gives == action else 0.0
        return lambda points, constants: function(added(points), constants) + offset

    def shift_rival(rival: Rival) -> Rival:
        own = _shifted(rival.law, action, origin)
        return Rival(rival.name, own, lambda points: rival.starts(added(points)))

    return replace(
        law,
        function=shift(law.function, law.response),
        inverse=shift(law.inverse, law.inputs[0]) if law.inverse else None,
        rivals=[shift_rival(rival) for rival in law.rivals],
    )


def laws_of(action: Quantity, response: str, values: Values) -> list[Rival]:
    """The hyperbola in the form that gives `response`, and its rivals, to rank another law by."""
    form, origin = "softening" if response == action.name else "stiffening", values.get(ORIGIN, 0.0)
    law = _law(action, {"form": form} | ({ORIGIN: origin} if origin else {}))

    def starts(points: Points) -> dict[str, Start]:
        added = {**points, action.name: points[action.name] - origin}
        found = hyperbola_starts(added[law.inputs[0]], added[response])
        return dict(zip(_PAIRS[form], found, strict=True))

    return [Rival("hyperbola", law, starts), *law.rivals]


def fit_form(
    action: Quantity, form: str, points: Points, solve: Solve, rig: Values | None = None
) -> Solution:
    """`rig` holds the plate's size and the gauge's depth, if the gauge is buried."""
    settings = {**(rig or {}), "form": form}
    # The constants of a buried gauge are compared between depths, on the whole pressure.
    recorded = where_fitted(settings) or ends_of(points)
    law = _law(action, settings | recorded)
    added = points[action.name] - recorded.get(ORIGIN, 0.0)
    at_gauge = {**points, action.name: added * stress_ratio(settings)}
    starts = solve.once(lambda: hyperbola_starts(at_gauge[law.inputs[0]], at_gauge[law.response]))
    solution = solve(law, points, dict(zip(_PAIRS[form], starts, strict=True)))
    return replace(solution, chosen={"form": form}, recorded=recorded)


def _calibrate(action: Quantity, points: Points, settings: Values, solve: Solve) -> Solution:
    require_points(points[action.name] > 0, 3, "load step", MORE_STEPS)
    # Fixed constants of one pair name the form in which they can be held.
    held = [form for form, pair in _PAIRS.items() if solve.controls.fixed.keys() & pair]
    form = held[0] if settings["form"] == "auto" and len(held) == 1 else settings["form"]
    solution = fit_form(action, "softening" if form == "auto" else form, points, solve, settings)
    if form == "auto" and not solution.values["lambda1_prime"] > 0:
        solution = fit_form(action, "stiffening", points, solve, settings)
    pair = _PAIRS[solution.chosen["form"]]
    solution = replace(solution, main=tuple(dict.fromkeys([*pair, "lambda2"])))
    return solution + _ultimate(action, points, settings, solution)


def _ultimate(action: Quantity, points: Points, settings: Values, fitted: Solution) -> Solution:
    """What the test says of the ultimate value, besides the number that the constants give."""
    main, ratio, bend = ("ultimate",), stress_ratio(settings), _PAIRS[fitted.chosen["form"]][0]
    values, greatest = {**fitted.values, **fitted.recorded}, float(points[action.name].max())
    ultimate, failure = _derive(values)["ultimate"], values.get(FAILURE)
    times = ultimate / ratio / greatest if isinstance(ultimate, float) else None
    show = partial(with_unit, unit=action.unit, values=settings)
    if failure and not times:
        seen = Estimate(failure, action.unit, basis="measured")
        return Solution({}, estimates={"ultimate": seen}, main=main)
    if times and bend in fitted.fixed:
        return Solution({}, main=main)
    is_bent = any(exceeds(fitted, bend, sign=sign) for sign in (-1, 1))
    if times and (failure or (is_bent and times <= _OUT_OF_SIGHT)):
        needed = show(times * greatest / _FAR)
        far = granular.ULTIMATE_FAR(action=action.name, times=times, needed=needed, results=main)
        return Solution(
            {},
            basis=extrapolated("ultimate") if times > 1 else {},
            findings=(far,) if times > _FAR and not failure else (),
            main=main,
        )
    stiffens = is_bent and _both_pairs(values)["lambda1"] > _STRAIGHT
    kind = granular.DOES_NOT_SOFTEN if stiffens else granular.STRAIGHT_CURVE
    carried = Estimate(None, action.unit, low=greatest * ratio, basis="measured")
    return Solution(
        {},
        estimates={"ultimate": carried},
        findings=(kind(action=action.name, greatest=show(greatest * ratio), results=main),),
        # A confined layer cannot fail, so nobody looks for its ultimate pressure.
        main=() if stiffens and action is PRESSURE else main,
    )


def _draw(action: Quantity, main: Panel, points: Points, values: Values) -> list[Panel]:
    ultimate = values.get("ultimate", np.inf) / stress_ratio(values)
    if ultimate > _FAR * points[action.name].max():
        return [main]
    depth = [0, points["settlement"].max()]
    label = "failure" if ultimate == values.get(FAILURE) else f"ultimate {action.name}"
    return [main.plus(Trace([ultimate] * 2, depth, "guide", label))]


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
    if "gauge_depth" in values:
        pairs["stress_ratio"] = stress_ratio(values)
    if pairs["lambda1"] < -_STRAIGHT:
        return pairs | {"ultimate": values.get(ORIGIN, 0.0) + 1 / pairs["lambda1_prime"]}
    return {**pairs, "ultimate": Absent()}


def _at_depth(values: Values) -> tuple[dict[str, float], list[str]]:
    """Both pairs at the gauge's depth. A curve that softens is an unconfined layer's."""
    pairs = _both_pairs(values)
    stated = [form for form, pair in _PAIRS.items() if any(gradient(n) in values for n in pair)]
    if len(stated) > 1:
        raise InputError("both pairs of constants have gradients.", "Keep those of one pair.")
    form = stated[0] if stated else "softening" if pairs["lambda1"] < 0 else "stiffening"
    surface = {name: pairs[name] for name in _PAIRS[form]}
    found, warnings = at_depth(surface, values, lambda _: _PAPER[form])
    return _both_pairs(found), warnings


def _predict(action: Quantity, values: Values) -> Predicted:
    pairs, warnings = _at_depth(values)
    pairs = _both_pairs(
        {"lambda1": pairs["lambda1"], "lambda2": pairs["lambda2"] / stress_ratio(values)}
    )
    origin = values.get(ORIGIN, 0.0)
    if origin:
        warnings.append(
            f"The settlement counts from {with_unit(origin, action.unit, values)}, at which the "
            "test's gauges were zeroed."
        )
    if one_of(values, action, SETTLEMENT) == action.name:
        known, wanted, form, start, offset = action, SETTLEMENT, "stiffening", origin, 0.0
    else:
        known, wanted, form, start, offset = SETTLEMENT, action, "softening", 0.0, origin
        warnings += after_failure(action, values)
    slope, intercept = (pairs[name] for name in _PAIRS[form])
    change = np.maximum(values[known.name] - start, 0.0)
    if slope * change + intercept <= 1e-12 * intercept:
        raise InputError(
            f"{known.name} = {units.show(values[known.name], known.unit)} is at or beyond the "
            f"limit that the law tends to, {units.show(start - intercept / slope, known.unit)}.",
            f"Set a smaller {known.name}.",
        )
    return {wanted.name: offset + float(hyperbola(change, slope, intercept))}, warnings


def _declare(action: Quantity) -> Model:
    unit = action.unit
    constants = (
        Quantity(
            "lambda1",
            "λ1 of the stiffening form. If it is positive, the settlement tends to 1/λ1",
            "1/m",
            "any",
            label="Curvature of the hyperbola",
            symbol="λ_1",
        ),
        Quantity(
            "lambda2",
            "λ2: the initial stiffness",
            f"{unit}/m",
            label="Initial stiffness",
            symbol="λ_2",
        ),
        Output(
            "lambda1_prime",
            f"λ1' of the softening form: the reciprocal of the ultimate {action.name}",
            f"1/{unit}",
            "any",
            label=f"Reciprocal of the ultimate {action.name}",
            symbol="λ′_1",
            cautious_side="high",
        ),
        Output(
            "lambda2_prime",
            "λ2': the reciprocal of the initial stiffness",
            f"m/{unit}",
            label="Reciprocal of the initial stiffness",
            symbol="λ′_2",
            cautious_side="high",
        ),
    )
    single = Model(
        name="hyperbola",
        title="Load test: hyperbolic fit",
        known_as="plate, gravel, ballast, ultimate pressure",
        asks=("plate_diameter",),
        summary="Hyperbolic law of pressure, or load, against settlement",
        source=MOGAMI,
        valid_for="first loading, within the tested range",
        readings="load steps",
        roles=(action, SETTLEMENT),
        settings=(
            Choice(
                "form",
                "the form that is fitted. auto takes softening if that gives an ultimate value",
                ("auto", "stiffening", "softening"),
                default="auto",
                label="Form of the hyperbola",
                defines_result=True,
            ),
            GAUGE_DEPTH,
            LOADED_AREA,
            *LOAD_STEP_RIG,
        ),
        springs=Springs(hyperbolic_spring, (TRIBUTARY_AREA, *FOOTING)),
        recorded=(FITTED_DEPTH, *recorded_ends(action)),
        constants=constants,
        derived=(
            Output(
                "ultimate",
                f"the {action.name} that the curve tends to, or a measured failure if lower",
                unit,
                is_capacity=True,
                is_ultimate=True,
                label=f"Ultimate {action.name}",
                symbol="p_u" if action is PRESSURE else "Q_u",
            ),
            Quantity(
                "stress_ratio",
                "stress at a buried gauge divided by the plate's pressure",
                label="Stress ratio at the gauge",
            ),
        ),
        headline=(*(constant.name for constant in constants), "ultimate"),
        law=partial(_law, action),
        draw=partial(_draw, action),
        calibrate=partial(_calibrate, action),
        derive=_derive,
        predictor=Predictor(partial(_predict, action), values=depth_constants(constants)),
    )
    if action is LOAD:
        return single
    depths = Family(
        single,
        lambda values: _PAIRS[values["form"]],
        alike=("plate_diameter", "plate_width", "plate_length", "loaded_area"),
        carried=("stress_ratio",),
    )
    return replace(single, joints=(depth_joint(depths),))


MODEL = load_or_pressure(_declare)
