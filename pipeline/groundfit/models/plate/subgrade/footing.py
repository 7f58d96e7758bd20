"""A footing on the plate's modulus, checked against the plate's own curve."""

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import plates as say
from groundfit.models.base.declaration import Absent, Predicted, one_of
from groundfit.models.base.roles import PRESSURE, SETTLEMENT
from groundfit.models.base.wording import about
from groundfit.models.plate.load_curve import FAILURE, ORIGIN, LoadCurve
from groundfit.models.plate.subgrade.results import RESULTS
from groundfit.models.plate.subgrade.secants import footing_pressure, read_secant
from groundfit.models.plate.subgrade.size_correction import (
    equal_strain_ratio,
    footing_modulus,
    k30_of,
)
from groundfit.settings import Quantity, Values, with_unit

_CONTRADICTS = 0.2
"""The share by which the curve's secant at a pressure may differ from k_plate without a warning."""
_LINEAR = "This uses {} as a linear spring, which holds only near the point of its secant."


def footing_results(k30: float | Absent, values: Values) -> dict[str, float | Absent]:
    k_footing = footing_modulus(k30, values)
    found = {"k_footing": k_footing}
    if isinstance(k_footing, Absent):
        return found | {"footing_settlement": Absent(k_footing.reason, only_if_asked=True)}
    if "k_plate" in values and (ratio := equal_strain_ratio(values)):
        found["k_footing_equal_strain"] = values["k_plate"] * ratio
    pressure = footing_pressure(values)
    if pressure is None:
        reason = about(say.NO_FOOTING_PRESSURE, RESULTS["footing_settlement"])
        found["footing_settlement"] = Absent(reason, only_if_asked=True)
    elif not _is_above_failure(pressure, values):
        found["footing_settlement"] = pressure / k_footing
    return found


def _is_above_failure(pressure: float, values: Values) -> bool:
    return FAILURE in values and pressure >= values[FAILURE] * (1 - 1e-9)


def against_the_curve(pressure: float, result: Quantity, values: Values) -> list[Finding]:
    """Warns where the straight line of k_plate contradicts what the plate did at this pressure."""
    curve = LoadCurve.stored(PRESSURE, values)
    if curve is None or "k_plate" not in values or pressure <= curve.origin:
        return []
    at_pressure, findings = with_unit(pressure, "kPa", values), []
    if _is_above_failure(pressure, values):
        kind = say.FAILED_BEFORE_SETTLEMENT if result is PRESSURE else say.ABOVE_FAILURE
        failure = with_unit(values[FAILURE], "kPa", values)
        return [about(kind, result, failure=failure, pressure=at_pressure)]
    if pressure > curve.greatest * (1 + 1e-9):
        findings.append(about(say.BEYOND_THE_TEST, result, pressure=at_pressure))
    return [*findings, *_contradiction(curve, pressure, result, values)]


def _contradiction(
    curve: LoadCurve, pressure: float, result: Quantity, values: Values
) -> list[Finding]:
    """A pressure beyond the test is checked at the curve's end."""
    tested = min(pressure, curve.greatest)
    secant = read_secant(curve, PRESSURE, tested, values)
    if secant is None or abs(secant.value / values["k_plate"] - 1) <= _CONTRADICTS:
        return []
    at_pressure, added = with_unit(tested, "kPa", values), tested - curve.origin
    measured, straight = (
        with_unit(added / k, "m", values) for k in (secant.value, values["k_plate"])
    )
    is_footing = result.name == "footing_settlement" and tested == pressure
    remedy = "secant = footing" if is_footing else f"secant_pressure = {at_pressure}"
    is_too_stiff = secant.value < values["k_plate"]
    side = "high" if is_too_stiff == (result is PRESSURE) else "low"
    fields = {"pressure": at_pressure, "measured": measured, "straight": straight}
    return [about(say.LINE_CONTRADICTS_CURVE, result, side=side, secant=remedy, **fields)]


def methods_differ(values: Values) -> list[Finding]:
    """On sand, sets the footing's modulus by equal s / B beside Terzaghi's."""
    if "k_footing_equal_strain" not in values:
        return []
    other = values["k_footing_equal_strain"]
    shown, ratio = with_unit(other, "kN/m³", values, 2), values["k_footing"] / other
    return [about(say.SIZE_RULES_DIFFER, RESULTS["k_footing"], other=shown, ratio=ratio)]


def predict(values: Values) -> Predicted:
    if ("k30" in values) == ("k_plate" in values):
        raise InputError(
            "exactly one of k30 and k_plate is needed.", 'Pass --set "k30=NUMBER MN/m3", or --from.'
        )
    k30 = k30_of(values)
    footing = footing_results(k30, values)
    k_footing = footing["k_footing"]
    is_loaded = "pressure" in values or "settlement" in values
    if isinstance(k_footing, Absent) and not k_footing.only_if_asked:
        raise InputError(k_footing.text, "Give it with --set.")
    if isinstance(k_footing, Absent) and not is_loaded:
        raise InputError("footing_width, pressure or settlement is needed.", "Give it with --set.")
    moduli = {"k_plate": values.get("k_plate"), "k30": k30, **footing}
    found = {name: value for name, value in moduli.items() if isinstance(value, float)}
    used = next(name for name in ("k_footing", "k_plate", "k30") if name in found)
    warnings = [finding.text for finding in methods_differ({**values, **found})]
    if is_loaded:
        found.pop("footing_settlement", None)
        # The tested plate's own line starts where its gauges were zeroed.
        origin = values.get(ORIGIN, 0.0) if used == "k_plate" else 0.0
        if one_of(values, PRESSURE, SETTLEMENT) == "pressure":
            result, pressure = SETTLEMENT, values["pressure"]
            found[result.name] = max(pressure - origin, 0.0) / found[used]
        else:
            result, pressure = PRESSURE, origin + values["settlement"] * found[used]
            found[result.name] = pressure
    elif (pressure := footing_pressure(values)) is not None:
        result = RESULTS["footing_settlement"]
    else:
        return found, warnings
    contradictions = [finding.text for finding in against_the_curve(pressure, result, values)]
    return found, [*contradictions, _LINEAR.format(used), *warnings]
