"""Evaluates the theory for a footing, from given, estimated or fitted constants."""

import math

from groundfit import units
from groundfit.errors import InputError
from groundfit.models.base.declaration import Absent, Predicted, one_of
from groundfit.models.base.roles import LOAD
from groundfit.models.tilt import from_plate, law, safety
from groundfit.models.tilt.calibrate import limit_loads
from groundfit.models.tilt.quantities import Q_U, TILT, K
from groundfit.settings import Values, missing
from groundfit.theory.tilt.domain import COLLAPSE
from groundfit.theory.tilt.footing import load_at_tilt

_SAME_AREA = 0.1
"""Bases whose areas differ by less than this share count as one size."""


def require_elastic(values: Values, load: float) -> None:
    """Without q_u, refuse a load that presses the ground harder than the test did."""
    pressure = load / law.unit_limits(values)[0]
    if "q_u" not in values and pressure > values["elastic_up_to"] * (1 + 1e-6):
        raise InputError(
            f"the contact pressure would reach {units.show(pressure, 'kPa')}, which is beyond the "
            "tested elastic range. The test showed no yield, so it gives no q_u, and it reached "
            f"only {units.show(values['elastic_up_to'], 'kPa')}.",
            "Stay within that pressure, set q_u, or use a test that was loaded to yield.",
        )


def is_bounded(values: Values) -> bool:
    """Whether the constants are from a test that gave only a lower bound of q_u."""
    return "q_u" not in values and {"q_u_at_least", "elastic_up_to"} <= values.keys()


def ground_warnings(values: Values) -> list[str]:
    warnings = []
    if is_bounded(values):
        warnings.append("The test showed no yield, so what depends on q_u has only a lower bound.")
    area = values["width"] * values["length"]
    if not math.isclose(area, values.get("tested_area", area), rel_tol=_SAME_AREA):
        warnings.append(
            "This base is not of the tested size. K falls as a base grows, and q_u changes too: "
            "neither has been corrected."
        )
    return warnings


def _estimated(values: Values) -> tuple[dict[str, float], list[str]]:
    """The constants that are not given, from k30 and from the sand's strength."""
    found, warnings = {}, []
    for constant, estimate in ((K, from_plate.modulus), (Q_U, from_plate.ultimate_pressure)):
        if constant.name in values or (constant is Q_U and is_bounded(values)):
            continue
        value = estimate(values)
        if isinstance(value, Absent):
            raise (
                InputError(value.text, "Give it with --set.") if value.reason else missing(constant)
            )
        found[constant.name] = value
    if "K" in found:
        warnings.append("K is from k30, by Terzaghi's correction on the effective area.")
    if "q_u" in found:
        warnings += [finding.text for finding in from_plate.estimate_warnings(values)]
    return found, warnings


def predict(values: Values) -> Predicted:
    place = law.place_of_load(values)
    estimated, warnings = _estimated(values)
    values = {**values, **estimated}
    is_inverse = one_of(values, LOAD, TILT) == "tilt"
    if is_inverse:
        load = float(load_at_tilt(law.footing_of(values), abs(values["tilt"]), *place))
    else:
        load = values["load"]
    require_elastic(values, load)
    moved = law.response(values, load)
    if moved.state == COLLAPSE:
        raise InputError(
            f"a load of {units.show(load, 'kN')} is at or past the ultimate load, "
            f"{units.show(float(moved.ultimate_load), 'kN')}: the base collapses, and has no tilt.",
            "Set a smaller load or eccentricity, or a larger base.",
        )
    found: dict[str, float | Absent] = {"load": load} if is_inverse else {"tilt": float(moved.tilt)}
    for name in ("tilt_width", "tilt_length", "max_settlement", "state"):
        found[name] = float(getattr(moved, name))
    found |= limit_loads(values)
    factors, remarks = safety.check(values, load) if load else ({}, [])
    return {**found, **factors, **estimated}, remarks + warnings + ground_warnings(values)
