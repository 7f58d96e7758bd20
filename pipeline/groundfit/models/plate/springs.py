"""A plate test as a spring: straight from a secant, or curved from a hyperbola."""

from groundfit import units
from groundfit.errors import InputError
from groundfit.models.base.declaration import Absent
from groundfit.models.base.roles import plate_area
from groundfit.models.base.springs import ANY_REACH, Built, SpringLaw, Tested, positive
from groundfit.models.plate.load_curve import FAILURE, ORIGIN
from groundfit.models.plate.subgrade.size_correction import footing_modulus, k30_of
from groundfit.settings import Values

_STRAIGHT = 1e-6
"""A curve that bends by less than this share over the test is exported as a straight line."""


def linear_spring(test: Tested) -> Built:
    values = test.values
    if "k_plate" not in test.results:
        if "footing_width" not in values:
            raise InputError(
                "these tests share no modulus of one plate, and no footing is given for a spring."
            )
        modulus = positive(values, "k_footing")
    elif "footing_width" in values:
        modulus = _footing_modulus(values, positive(values, "k_plate"))
    else:
        modulus = positive(values, "k_plate")
    pressure = values.get("secant_pressure") or (
        values.get("k_plate", 0) * values.get("secant_settlement", 0)
    )
    area, where = _plate_or_footing(values)
    near = f"{pressure:.4g} kPa" if pressure else "the pressure at which it was taken"
    law = SpringLaw(modulus, pressure / modulus or ANY_REACH).over(area)
    linear = f"Linear, with a modulus of {modulus:.5g} kN/m3, which holds near {near}."
    return law, [where, linear, *_failure(values, "kPa")]


def _failure(values: Values, unit: str) -> list[str]:
    if FAILURE not in values:
        return []
    return [f"The test FAILED at {values[FAILURE]:.4g} {unit}. Do not load the spring beyond that."]


def hyperbolic_spring(test: Tested) -> Built:
    values = test.values
    if values.get("gauge_depth"):
        raise InputError("this law is for gauges inside the layer, not for the plate on it.")
    stiffness = positive(values, "lambda2")
    if "lambda1" in values:
        bend = -values["lambda1"]
    else:  # a campaign's design values
        bend = stiffness / (positive(values, "ultimate") - values.get(ORIGIN, 0.0))
    on_load = not units.measures(test.results["lambda2"].unit, "kPa/m")
    reach = test.greatest["settlement"]
    greatest = test.greatest["load" if on_load else "pressure"] - values.get(ORIGIN, 0.0)
    if abs(bend * reach) < _STRAIGHT:
        bend = 0.0
    elif bend < 0:
        # The law of a stiffening curve may never get to the last reading's settlement.
        reach = greatest / (stiffness - bend * greatest)
    if FAILURE in values and stiffness > bend * greatest:
        reach = min(reach, greatest / (stiffness - bend * greatest))
    tested = f"Tested up to {stiffness * reach / (1 + bend * reach):.4g}"
    if on_load:
        where = "For the pile or plate as tested: without its size, no other area can be applied."
        return SpringLaw(stiffness, reach, bend), [where, f"{tested} kN.", *_failure(values, "kN")]
    area, where = _plate_or_footing(values)
    notes = [where, f"{tested} kPa.", *_failure(values, "kPa")]
    ratio = 1.0
    if "footing_width" in values:
        ratio = _footing_modulus(values, 1.0)
        notes.append(
            f"Assumed: at every pressure the footing, loaded centrally, settles {1 / ratio:.4g} "
            "times as much as the plate, and any ultimate pressure is the plate's."
        )
    return SpringLaw(stiffness * ratio, reach / ratio, bend * ratio).over(area), notes


def _footing_modulus(values: Values, k_plate: float) -> float:
    """Terzaghi's correction, as the subgrade model makes it."""
    given = {"round_plate": "diameter", **values, "k_plate": k_plate}
    given.pop("k30", None)
    try:
        modulus = footing_modulus(k30_of(given), given)
        if isinstance(modulus, Absent):
            raise InputError(modulus.text)
        return modulus
    except InputError as error:
        raise InputError(f"the footing's size cannot be corrected for. {error.cause}") from None


def _plate_or_footing(values: Values) -> tuple[float, str]:
    """The area [m²] that a plate's pressure is applied to, and a sentence that says so."""
    tributary = values.get("tributary_area")
    if "footing_width" in values:
        width = values["footing_width"]
        length = values.get("footing_length", width)
        contact = (width - 2 * abs(values.get("eccentricity", 0.0))) * length
        part = "a tributary area" if tributary else "the contact area"
        soil = f" for {values['soil']}" if "soil" in values else ""
        return tributary or contact, (
            f"For {part}, {tributary or contact:.5g} m2, of a footing {width:.4g} m by "
            f"{length:.4g} m, with Terzaghi's size correction{soil}."
        )
    if not tributary and (area := plate_area(values)):
        return area, f"For the plate as tested, {area:.5g} m2, and not for a larger footing."
    return tributary or 1.0, (
        f"For {'a tributary' if tributary else 'a unit'} area, {tributary or 1:.5g} m2, with NO "
        "size correction: it is assumed to settle as the plate did at the same pressure. A wider "
        "footing settles more. Set footing_width and soil to correct for that."
    )
