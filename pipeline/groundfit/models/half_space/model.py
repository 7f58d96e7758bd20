"""Young's modulus from a load test, with the ground as an elastic half-space."""

import math
from functools import partial

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import tilt as say
from groundfit.models.base.declaration import Derived, Estimates, Model, Predictor
from groundfit.models.base.failure import seen_failure
from groundfit.models.base.load_or_pressure import load_or_pressure
from groundfit.models.base.roles import LOAD, LOAD_STEP_RIG, PRESSURE, SETTLEMENT, TRIBUTARY_AREA
from groundfit.models.base.solution import (
    Law,
    Points,
    Solution,
    Solve,
    Start,
)
from groundfit.models.base.springs import Springs
from groundfit.models.base.starting_values import MORE_STEPS, require_points
from groundfit.models.base.wording import about, the
from groundfit.models.half_space import predict as theory
from groundfit.models.half_space.figures import draw_prediction
from groundfit.models.half_space.springs import elastic_spring
from groundfit.settings import Quantity, Values, with_unit

_BENT = 1.25
"""Ground whose secant modulus changes by more than this factor over a test is not elastic."""


def _derive(values: Values) -> Derived:
    vertical = theory.stiffness(values, theory.contact_of(values)).vertical
    return {"k_vertical": vertical / theory.base_of(values).area, "stiffness_vertical": vertical}


def _per_modulus(action: Quantity, settings: Values) -> float:
    """The load, or pressure, that settles the base by one metre on ground of unit E."""
    unit = theory.stiffness({**settings, "youngs_modulus": 1.0}, theory.contact_of(settings))
    return unit.vertical / (theory.base_of(settings).area if action is PRESSURE else 1)


def _law(action: Quantity, settings: Values) -> Law:
    def slope(constants: Values) -> float:
        return float(constants["youngs_modulus"] * _per_modulus(action, constants))

    return Law(
        f"s = I ({'p A' if action is PRESSURE else 'Q'} (1 - ν^2)) / (E B)",
        SETTLEMENT.name,
        (action.name,),
        lambda points, constants: points[action.name] / slope(constants),
        lambda points, constants: points[SETTLEMENT.name] * slope(constants),
    )


def _calibrate(action: Quantity, points: Points, settings: Values, solve: Solve) -> Solution:
    base, plate = theory.base_of(settings), theory.shape(settings, "plate_")
    if plate and not math.isclose(plate.area, base.area, rel_tol=1e-3):
        raise InputError(
            "the plate's size and the base's size are both set, and they differ.",
            "Keep the one that was loaded. For another base, use groundfit predict with --from.",
        )
    applied, settlement = points[action.name], points[SETTLEMENT.name]
    require_points((applied > 0) & (settlement > 0), 1, "load step", MORE_STEPS)
    slope = float(applied @ applied / (np.abs(applied) @ np.abs(settlement)))
    starts = {"youngs_modulus": Start(slope / _per_modulus(action, settings))}
    solution = solve(_law(action, settings), points, starts)
    if "width" in settings and "length" not in settings:
        length = next(setting for setting in theory.BASE if setting.name == "length")
        solution += Solution({}, findings=(say.SQUARE_ASSUMED(length=the(length)),))
    if failure := seen_failure(points):
        pressure = failure.value if action is PRESSURE else failure.value / base.area
        solution += Solution({}, recorded={theory.FAILURE_PRESSURE.name: pressure})
    return solution


def _review(
    action: Quantity, points: Points, results: Estimates, settings: Values
) -> list[Finding]:
    """Compares the compliance over the first half of the loads with that at the last load."""
    applied, settlement = points[action.name], points[SETTLEMENT.name]
    half = max(applied.max() / 2, applied[applied > 0].min())
    early = (applied > 0) & (applied <= half * (1 + 1e-9))
    first = applied[early] @ settlement[early] / (applied[early] @ applied[early])
    last = settlement[-1] / applied[-1]
    if last > _BENT * first:
        limit = with_unit(half, action.unit, settings)
        return [about(say.NOT_ELASTIC, theory.MODULUS, limit=limit)]
    return [about(say.BEDS_IN, theory.MODULUS)] if first > _BENT * last else []


def _declare(action: Quantity) -> Model:
    return Model(
        name="half-space",
        title="Load test for Young's modulus",
        known_as="footing, plate, elastic, stiffness",
        asks=("width", "length", "diameter"),
        summary="A rigid base on an elastic half-space: its stiffnesses, or E from a load test",
        source="Sakurai and Kitamura's rigid rectangle, solved to convergence; closed forms for a "
        "circle",
        valid_for="small loads on the surface of deep, uniform ground, with one side at most 20 "
        "times the other",
        readings="load steps",
        roles=(action, SETTLEMENT),
        settings=(*theory.BASE, *LOAD_STEP_RIG),
        springs=Springs(elastic_spring, (TRIBUTARY_AREA,)),
        constants=(theory.MODULUS,),
        derived=(theory.K_VERTICAL, theory.VERTICAL),
        recorded=(theory.FAILURE_PRESSURE,),
        headline=("youngs_modulus",),
        law=partial(_law, action),
        calibrate=partial(_calibrate, action),
        derive=_derive,
        review=partial(_review, action),
        predictor=Predictor(
            theory.predict,
            values=tuple(item for item in theory.PREDICTED if item is not action),
            draw=draw_prediction,
        ),
    )


MODEL = load_or_pressure(_declare, default=LOAD)
