"""Settlement under a stress that is applied again and again."""

import numpy as np

from groundfit import units
from groundfit.errors import InputError, Note
from groundfit.models.declaration import Estimates, Model, Prediction, need, one_of
from groundfit.models.roles import CYCLE, RIG, SETTLEMENT
from groundfit.models.solution import Law, Points, Solution, Solve, Start
from groundfit.models.starts import logarithm_rival, power_rival, require_points, saturation_starts
from groundfit.settings import Choice, Quantity, Values
from groundfit.theory.granular import cycles_to_settle, repeated_settlement

_STRESS = Quantity("stress", "the pressure applied in each cycle", "kPa", required=True)
_CONSTANTS = (
    Quantity("eps_m", "ε_m: the settlement that the layer tends to", "m"),
    Quantity("A", "A: the greater it is, the more cycles the layer takes to settle", "kPa"),
)
_LAW = Law(
    "ε = ε_m (1 - (A / (σ + A))^i)",
    "settlement",
    ("cycle",),
    lambda at, by: repeated_settlement(at["cycle"], by["stress"], by["eps_m"], by["A"]),
)
_REACHED = 0.8
"""A test that ends below this share of ε_m has not shown that the settlement levels off."""


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    cycle = points["cycle"]
    require_points(np.unique(cycle) > 0, 3, "cycle count", "Read the settlement after more cycles.")
    # The law is ε_m (1 - exp(-rate i)), with rate = ln(1 + σ / A).
    limit, rate = saturation_starts(cycle, points["settlement"])
    resistance = float(settings["stress"] / np.expm1(min(rate, 300)))
    return solve(_LAW, points, {"eps_m": Start(limit), "A": Start(resistance)})


def _review(points: Points, results: Estimates, settings: Values) -> list[Note]:
    limit = results["eps_m"].value
    share = float(points["settlement"].max()) / limit if limit else 1.0
    if share < _REACHED:
        reason = (
            f"The settlement reached only {share:.0%} of eps_m, so eps_m is extrapolated. "
            "Apply more cycles, until it levels off."
        )
        return [Note(reason, "caution" if share > 0.25 else "unusable")]
    if share > 1.05:
        reason = (
            f"The measured settlement exceeds eps_m by {share - 1:.0%}: the layer does not level "
            "off as the law does. Do not take eps_m as its final settlement."
        )
        return [Note(reason, "caution")]
    return []


def _predict(values: Values) -> Prediction:
    need(values, *_CONSTANTS, _STRESS)
    constants = values["stress"], values["eps_m"], values["A"]
    if one_of(values, CYCLE, SETTLEMENT) == "cycle":
        return {"settlement": float(repeated_settlement(values["cycle"], *constants))}, []
    if values["settlement"] >= values["eps_m"]:
        raise InputError(
            f"the law never reaches a settlement of eps_m, {units.show(values['eps_m'], 'm')}.",
            "Set a smaller settlement.",
        )
    return {"cycle": float(cycles_to_settle(values["settlement"], *constants))}, []


MODEL = Model(
    name="repeated-load",
    summary="Settlement of a granular layer under a repeated stress",
    source="Mogami, On the relations between various loads and the settlements in gravel layers",
    valid_for="one stress level, on a layer whose settlement levels off",
    readings="cycles",
    roles=(CYCLE, SETTLEMENT),
    settings=(
        _STRESS,
        Choice(
            "cycle_reading",
            "where in each cycle of a continuous log the settlement is read",
            ("unloaded", "loaded"),
            default="unloaded",
        ),
        *RIG,
    ),
    constants=_CONSTANTS,
    headline=("eps_m", "A"),
    rivals=lambda _: [rival("cycle", "settlement") for rival in (logarithm_rival, power_rival)],
    law=lambda settings: _LAW,
    calibrate=_calibrate,
    review=_review,
    predict=_predict,
)
