"""A footing on the plate's modulus, checked against the plate's own curve."""

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.models.base.declaration import Absent, Predicted, one_of
from groundfit.models.base.roles import PRESSURE, SETTLEMENT
from groundfit.models.plate.load_curve import FAILURE, ORIGIN, LoadCurve
from groundfit.models.plate.subgrade.secants import footing_pressure, read_secant
from groundfit.models.plate.subgrade.size_correction import (
    equal_strain_ratio,
    footing_modulus,
    k30_of,
)
from groundfit.settings import Values, with_unit

_CONTRADICTS = 0.2
"""The share by which the curve's secant at a pressure may differ from k_plate without a warning."""
_LINEAR = "This uses {} as a linear spring, which holds only near the point of its secant."


def footing_results(k30: float | Absent, values: Values) -> dict[str, float | Absent]:
    k_footing = footing_modulus(k30, values)
    found = {"k_footing": k_footing}
    if isinstance(k_footing, Absent):
        return found
    if "k_plate" in values and (ratio := equal_strain_ratio(values)):
        found["k_footing_equal_strain"] = values["k_plate"] * ratio
    pressure = footing_pressure(values)
    if pressure is not None and not _is_above_failure(pressure, values):
        found["footing_settlement"] = pressure / k_footing
    return found


def _is_above_failure(pressure: float, values: Values) -> bool:
    return FAILURE in values and pressure >= values[FAILURE] * (1 - 1e-9)


def against_the_curve(pressure: float, result: str, values: Values) -> list[Finding]:
    """Warns where the straight line of k_plate contradicts what the plate did at this pressure."""
    curve = LoadCurve.stored(PRESSURE, values)
    if curve is None or "k_plate" not in values or pressure <= curve.origin:
        return []
    at_pressure, findings = with_unit(pressure, "kPa", values), []
    if _is_above_failure(pressure, values):
        failed = f"The plate failed at {with_unit(values[FAILURE], 'kPa', values)}"
        text = f"{failed}, so it gives no {result} under {at_pressure}. Lower the pressure."
        if result == "pressure":
            text = f"{failed}, before the straight line reaches this settlement."
        return [Finding("above-failure", text, "caution", results=(result,))]
    if pressure > curve.greatest * (1 + 1e-9):
        text = (
            f"The plate was not loaded to {at_pressure}, so {result} is extrapolated. Load further."
        )
        findings.append(Finding("beyond-the-test", text, "caution", results=(result,)))
    return [*findings, *_contradiction(curve, pressure, result, values)]


def _contradiction(curve: LoadCurve, pressure: float, result: str, values: Values) -> list[Finding]:
    """A pressure beyond the test is checked at the curve's end."""
    tested = min(pressure, curve.greatest)
    secant = read_secant(curve, PRESSURE, tested, values)
    if secant is None or abs(secant.value / values["k_plate"] - 1) <= _CONTRADICTS:
        return []
    at_pressure, added = with_unit(tested, "kPa", values), tested - curve.origin
    measured, straight = (
        with_unit(added / k, "m", values) for k in (secant.value, values["k_plate"])
    )
    is_footing = result == "footing_settlement" and tested == pressure
    remedy = "secant = footing" if is_footing else f"secant_pressure = {at_pressure}"
    is_too_stiff = secant.value < values["k_plate"]
    side = "high" if is_too_stiff == (result == "pressure") else "low"
    text = (
        f"The straight line contradicts the test's own curve. At {at_pressure} the plate settled "
        f"{measured}, but k_plate gives {straight}. So {result} is too {side}. "
        f"Set {remedy}, and fit again."
    )
    return [Finding("line-contradicts-curve", text, "caution", results=(result,))]


def methods_differ(values: Values) -> list[Finding]:
    """On sand, sets the footing's modulus by equal s / B beside Terzaghi's."""
    if "k_footing_equal_strain" not in values:
        return []
    other = values["k_footing_equal_strain"]
    text = (
        "k_footing is an estimate by Terzaghi's correction for sand. If the footing settles the "
        "same share of its width as the plate (equal s/B), the modulus is about "
        f"{with_unit(other, 'kN/m³', values, 2)}, and the footing settles "
        f"{values['k_footing'] / other:.1f} times as much."
    )
    return [Finding("size-rules-differ", text, results=("k_footing",))]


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
            result, pressure = "settlement", values["pressure"]
            found[result] = max(pressure - origin, 0.0) / found[used]
        else:
            result, pressure = "pressure", origin + values["settlement"] * found[used]
            found[result] = pressure
    elif (pressure := footing_pressure(values)) is not None:
        result = "footing_settlement"
    else:
        return found, warnings
    contradictions = [finding.text for finding in against_the_curve(pressure, result, values)]
    return found, [*contradictions, _LINEAR.format(used), *warnings]
