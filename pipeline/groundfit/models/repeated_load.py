"""Settlement under a stress that is applied again and again."""

from collections.abc import Mapping

import numpy as np

from groundfit import units
from groundfit.errors import InputError, Note
from groundfit.models.declaration import (
    Estimate,
    Law,
    Model,
    Points,
    Prediction,
    Result,
    Solution,
    Solve,
    Start,
    need,
    one_of,
)
from groundfit.models.roles import CYCLE, RIG, SETTLEMENT
from groundfit.models.starts import best_shape, require_points
from groundfit.settings import Quantity, Values
from groundfit.theory.granular import cycles_to_settle, repeated_settlement

_STRESS = Quantity("stress", "the pressure applied in each cycle", "kPa", required=True)
_CONSTANTS = (
    Result("eps_m", "ε_m: the settlement that the layer tends to", "m"),
    Result("A", "A: the greater it is, the more cycles the layer takes to settle", "kPa"),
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
    counts = np.unique(cycle[cycle > 0])
    require_points(counts.size, 3, "cycle count", "Read the settlement after more cycles.")
    # The law is ε_m (1 - exp(-rate i)), with rate = ln(1 + σ / A).
    rates = np.geomspace(1e-3 / counts[-1], min(30 / counts[0], 300), 120)
    every = slice(None, None, 1 + cycle.size // 5000)
    shapes = -np.expm1(-rates[:, None] * cycle[every])
    best, limit = best_shape(shapes, points["settlement"][every])
    resistance = float(settings["stress"] / np.expm1(rates[best]))
    return solve(_LAW, points, settings, {"eps_m": Start(abs(limit)), "A": Start(resistance)})


def _review(points: Points, results: Mapping[str, Estimate], settings: Values) -> list[Note]:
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
    settings=(_STRESS, *RIG),
    constants=_CONSTANTS,
    law=lambda settings: _LAW,
    calibrate=_calibrate,
    review=_review,
    predict=_predict,
)
