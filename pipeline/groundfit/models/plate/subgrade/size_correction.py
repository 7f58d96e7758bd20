"""Terzaghi's size correction: from the plate as tested to a 30 cm plate, and on to a footing."""

import math

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import plates as say
from groundfit.models.base.declaration import Absent
from groundfit.models.base.roles import plate_area
from groundfit.models.base.wording import about
from groundfit.models.plate.subgrade.results import RESULTS
from groundfit.settings import Values
from groundfit.theory.plate import STANDARD_WIDTH, size_factor


def plate_sides(values: Values) -> tuple[float, float]:
    """The shorter and the longer side of the rectangle that the plate counts as."""
    if "plate_width" in values:
        sides = values["plate_width"], values.get("plate_length", values["plate_width"])
        return min(sides), max(sides)
    side = values["plate_diameter"] * (math.pi**0.5 / 2 if values["round_plate"] == "area" else 1)
    return side, side


def contact_sides(values: Values) -> tuple[float, float]:
    """The sides B - 2 e and L of the footing's effective area."""
    width = values["footing_width"]
    contact_width = width - 2 * abs(values.get("eccentricity", 0.0))
    if contact_width <= 0:
        raise InputError(
            "the eccentricity puts the load at or past the footing's edge.",
            f"Keep it under half of footing_width, {units.show(width / 2, 'm')}.",
        )
    return contact_width, values.get("footing_length", width)


def _corrected(sides: tuple[float, float], values: Values, result: str) -> float | Absent:
    """Terzaghi's factor. The soil does not matter where the shorter side is 30 cm."""
    if "soil" in values or math.isclose(min(sides), STANDARD_WIDTH):
        return size_factor(*sides, values.get("soil", "sand"))
    return Absent(about(say.NO_SOIL, RESULTS[result]))


def is_standard_plate(values: Values) -> bool:
    """Whether the plate counts as a 30 cm square, so that k30 needs no correction."""
    return plate_area(values) is not None and all(
        math.isclose(side, STANDARD_WIDTH) for side in plate_sides(values)
    )


def k30_of(values: Values) -> float | Absent:
    if "k30" in values:
        return float(values["k30"])
    if plate_area(values) is None:
        return Absent(about(say.NO_PLATE_SIZE, RESULTS["k30"]), only_if_asked=True)
    factor = _corrected(plate_sides(values), values, "k30")
    return factor if isinstance(factor, Absent) else float(values["k_plate"] / factor)


def footing_modulus(k30: float | Absent, values: Values) -> float | Absent:
    if "footing_width" not in values:
        asked = values.keys() & {
            "footing_length",
            "eccentricity",
            "footing_pressure",
            "footing_load",
        }
        return Absent(about(say.NO_FOOTING_WIDTH, RESULTS["k_footing"]), only_if_asked=not asked)
    sides = contact_sides(values)
    if isinstance(k30, Absent):
        reason = say.NO_SOIL if plate_area(values) else say.NO_PLATE_SIZE
        return Absent(about(reason, RESULTS["k_footing"]))
    factor = _corrected(sides, values, "k_footing")
    return factor if isinstance(factor, Absent) else k30 * factor


def equal_strain_ratio(values: Values) -> float | None:
    """On sand, K_footing / K_plate if both settle the same share of their width (equal s/B).

    That is Terzaghi's form for clay. Beside his form for sand it shows how far the methods differ.
    """
    if values.get("soil") != "sand" or "footing_width" not in values or not plate_area(values):
        return None
    return size_factor(*contact_sides(values), "clay") / size_factor(*plate_sides(values), "clay")
