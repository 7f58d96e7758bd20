"""The subgrade modulus: a secant of the virgin curve, and Terzaghi's size correction."""

import math

import numpy as np

from groundfit import units
from groundfit.errors import InputError, Note
from groundfit.models.declaration import Absent, Derived, Model, Prediction, one_of
from groundfit.models.drawing import Panel, Trace
from groundfit.models.hyperbola import fit_form
from groundfit.models.roles import LOAD_STEP_RIG, PRESSURE, SETTLEMENT, plate_area
from groundfit.models.solution import Law, Points, Solution, Solve
from groundfit.models.starts import MORE_STEPS, require_points
from groundfit.settings import Choice, Quantity, Values
from groundfit.theory import Array
from groundfit.theory.granular import hyperbola
from groundfit.theory.plate import (
    STANDARD_SETTLEMENT,
    STANDARD_WIDTH,
    equivalent_cbr,
    first_crossing,
    size_factor,
)

_LAW = Law(
    "p = k_plate s", "pressure", ("settlement",), lambda at, by: by["k_plate"] * at["settlement"]
)
_PLAUSIBLE = (500.0, 5e6)
"""Moduli [kN/m³] outside this range, from peat to rock, suggest a wrong unit."""


def _secant(curve: Points, role: str, level: float) -> tuple[float, Array] | None:
    """The secant where `role` reaches `level`, and its change with an error in each pressure."""
    pressure, settlement = curve["pressure"], curve["settlement"]
    crossing = first_crossing(curve[role], level)
    if crossing is None or crossing.of(settlement) <= 0 or crossing.of(pressure) <= 0:
        return None
    modulus = crossing.of(pressure) / crossing.of(settlement)
    either_side = slice(crossing.index_after - 1, crossing.index_after + 1)
    gradient = np.zeros(pressure.size)
    gradient[either_side] = np.array([1 - crossing.share, crossing.share]) / crossing.of(settlement)
    if role == "pressure":
        gradient *= modulus * np.diff(settlement[either_side]) / np.diff(pressure[either_side])
    gradient[pressure == 0] = 0.0
    return modulus, gradient


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    require_points(points["pressure"] > 0, 2, "load step", MORE_STEPS)
    curve = {role: np.insert(points[role], 0, 0.0) for role in ("pressure", "settlement")}
    at = PRESSURE if "secant_pressure" in settings else SETTLEMENT
    level = settings[f"secant_{at.name}"]
    secant = _secant(curve, at.name, level)
    if secant is None:
        reason = (
            f"The curve gives no secant at {units.show(level, at.unit)}: its greatest {at.name} is "
            f"{units.show(points[at.name].max(), at.unit)}. Load further, or change "
            f"secant_{at.name}."
        )
        return Solution({}, notes=(Note(reason, "unusable"),))

    secants = {"k_plate": secant}
    if standard := _secant(curve, "settlement", STANDARD_SETTLEMENT):
        secants["k_standard"] = standard
    values = {name: modulus for name, (modulus, _) in secants.items()}
    notes = _doubts(points, at.name, level, values["k_plate"])
    smooth = fit_form(PRESSURE, "softening", points, solve)
    notes += tuple(
        note for note in smooth.notes if note.verdict == "unusable" or not smooth.freedom
    )
    if smooth.scatter is None:
        return Solution(values, notes=notes)
    gradients = np.array([gradient for _, gradient in secants.values()])
    freedom = dict.fromkeys(values, min(smooth.freedom.values()))
    # The fit's own scatter is not a pressure if the weights or the error's axis were changed.
    computed = hyperbola(points["settlement"], *smooth.values.values())
    variance = np.sum((points["pressure"] - computed) ** 2) / freedom["k_plate"]
    return Solution(values, variance * gradients @ gradients.T, freedom, notes=notes)


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    if "k_plate" not in values:
        return [main]
    settlement = values.get("secant_settlement") or values["secant_pressure"] / values["k_plate"]
    pressure = values["k_plate"] * settlement
    corner = Trace([0, pressure, pressure], [settlement, settlement, 0], "guide")
    return [main.plus(corner, Trace([pressure], [settlement], "mark", "secant's point"))]


def _doubts(points: Points, role: str, level: float, modulus: float) -> tuple[Note, ...]:
    reasons = []
    if level < points[role][points["pressure"] > 0][0] * (1 - 1e-9):
        reasons.append(
            "The secant's point lies before the first load step, so the curve is taken as "
            "straight up to that step. Begin with smaller steps."
        )
    if not _PLAUSIBLE[0] < modulus < _PLAUSIBLE[1]:
        reasons.append(
            f"A modulus of {units.show(modulus, 'kN/m³')} is unlikely for any soil. "
            "Check the units of the columns and the plate's size."
        )
    return tuple(Note(reason, "caution") for reason in reasons)


def _corrected(sides: tuple[float, float], values: Values, result: str) -> float | Absent:
    """Terzaghi's factor. The soil does not matter where the shorter side is 30 cm."""
    if "soil" in values or math.isclose(min(sides), STANDARD_WIDTH):
        return size_factor(*sides, values.get("soil", "sand"))
    return Absent(f"{result} needs soil = sand or clay, whose size corrections differ.")


def _k30(values: Values) -> float | Absent:
    if "k30" in values:
        return float(values["k30"])
    area = plate_area(values)
    if area is None:
        return Absent("k30 needs plate_diameter or plate_width.")
    if "plate_width" in values:
        sides = values["plate_width"], area / values["plate_width"]
    else:
        side = math.sqrt(area) if values["round_plate"] == "area" else values["plate_diameter"]
        sides = side, side
    factor = _corrected(sides, values, "k30")
    return factor if isinstance(factor, Absent) else float(values["k_plate"] / factor)


def _k_footing(k30: float | Absent, values: Values) -> float | Absent:
    if "footing_width" not in values:
        asked = "footing_length" in values or "eccentricity" in values
        return Absent("k_footing needs footing_width." if asked else "")
    width = values["footing_width"]
    contact_width = width - 2 * abs(values.get("eccentricity", 0.0))
    if contact_width <= 0:
        raise InputError(
            "the eccentricity puts the load at or past the footing's edge.",
            f"Keep it under half of footing_width, {units.show(width / 2, 'm')}.",
        )
    if isinstance(k30, Absent):
        return k30
    factor = _corrected((contact_width, values.get("footing_length", width)), values, "k_footing")
    return factor if isinstance(factor, Absent) else k30 * factor


def _cbr(values: Values) -> float | Absent:
    if "plate_diameter" not in values:
        return Absent("cbr needs plate_diameter: the correlation is for round plates.")
    if "k_standard" not in values:
        return Absent("cbr needs a curve that reaches 1.25 mm.")
    return equivalent_cbr(values["k_standard"], values["plate_diameter"])


def _derive(values: Values) -> Derived:
    k30 = _k30(values)
    return {"k30": k30, "k_footing": _k_footing(k30, values), "cbr": _cbr(values)}


def _predict(values: Values) -> Prediction:
    if ("k30" in values) == ("k_plate" in values):
        raise InputError(
            "exactly one of k30 and k_plate is needed.", 'Pass --set "k30=NUMBER MN/m3", or --from.'
        )
    k30 = _k30(values)
    k_footing = _k_footing(k30, values)
    loaded = "pressure" in values or "settlement" in values
    if isinstance(k_footing, Absent) and (k_footing.reason or not loaded):
        raise InputError(
            k_footing.reason or "footing_width, pressure or settlement is needed.",
            "Give it with --set.",
        )
    moduli = {"k_plate": values.get("k_plate"), "k30": k30, "k_footing": k_footing}
    found = {name: value for name, value in moduli.items() if isinstance(value, float)}
    if not loaded:
        return found, []
    used = next(name for name in ("k_footing", "k_plate", "k30") if name in found)
    if one_of(values, PRESSURE, SETTLEMENT) == "pressure":
        answer = {"settlement": values["pressure"] / found[used]}
    else:
        answer = {"pressure": values["settlement"] * found[used]}
    return found | answer, [f"This uses {used} as a linear spring, which holds near its secant."]


MODEL = Model(
    name="subgrade",
    summary="Subgrade modulus of a plate, a 30 cm plate and a footing",
    source="Secant after JIS A 1215 and DIN 18134; Terzaghi's size correction; CBR after IAN 73/06",
    valid_for="uniform sand or clay, near the secant's pressure. The secant is read off the "
    "curve, and its interval comes from the readings' scatter about a fitted hyperbola",
    readings="load steps",
    roles=(PRESSURE, SETTLEMENT),
    settings=(
        Quantity(
            "secant_settlement",
            "settlement at which the secant is taken",
            "m",
            default=STANDARD_SETTLEMENT,
            rival="secant_pressure",
        ),
        Quantity(
            "secant_pressure",
            "pressure at which the secant is taken",
            "kPa",
            rival="secant_settlement",
        ),
        Choice("soil", "which size correction applies", ("sand", "clay")),
        Choice(
            "round_plate",
            "a round plate counts as the square of the same diameter, or the same area",
            ("diameter", "area"),
            default="diameter",
        ),
        Quantity("footing_width", "side of the footing", "m"),
        Quantity("footing_length", "other side of the footing, if it is not square", "m"),
        Quantity("eccentricity", "offset of the footing's load along its width", "m", "any"),
        *LOAD_STEP_RIG,
    ),
    constants=(Quantity("k_plate", "secant modulus of the plate as tested", "kN/m³"),),
    derived=(
        Quantity("k30", "modulus of a 30 cm square plate", "kN/m³"),
        Quantity("k_footing", "modulus of the footing", "kN/m³"),
        Quantity("cbr", "equivalent CBR, from the secant at 1.25 mm", "%"),
    ),
    headline=("k_plate", "k30", "k_footing", "cbr"),
    law=lambda settings: _LAW,
    draw=_draw,
    calibrate=_calibrate,
    derive=_derive,
    predict=_predict,
)
