"""The secants of a plate's first loading."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import Finding, concerning
from groundfit.findings import plates as say
from groundfit.findings import read_off as of_reading
from groundfit.models.base import read_off
from groundfit.models.base.constructions import exceeds, headed
from groundfit.models.base.read_off import ReadOff
from groundfit.models.base.roles import PRESSURE, SETTLEMENT, plate_area
from groundfit.models.base.solution import Basis, Points, Solution, Solve, t_quantile
from groundfit.models.base.starting_values import MORE_STEPS, require_points
from groundfit.models.base.wording import about
from groundfit.models.plate.hyperbola import fit_form
from groundfit.models.plate.load_curve import LoadCurve, both_beddings, other_bedding
from groundfit.models.plate.subgrade.results import HEADLINE, K_PLATE, OF_FOOTING, RESULTS
from groundfit.models.plate.subgrade.size_correction import contact_sides, is_standard_plate
from groundfit.settings import Quantity, Values, with_unit
from groundfit.theory.plate import STANDARD_SETTLEMENT

SECANTS = ("secant_settlement", "secant_pressure", "secant_safety_factor", "secant")
_FARTHEST_ULTIMATE = 100.0
"""A curve softens if its ultimate pressure is surely below this multiple of the greatest one."""
_STANDARDS = {STANDARD_SETTLEMENT: ", after JIS A 1215 and DIN 18134", 0.0025: ", after JIS A 1215"}
_OF_THE_SECANT = ("k_plate", "k30", *OF_FOOTING)
_FEWEST_CHECKED = 3
"""The number of load steps from which the screening can find a wrong reading."""


def footing_pressure(values: Values) -> float | None:
    if "footing_load" in values and "footing_width" in values:
        return float(values["footing_load"] / np.prod(contact_sides(values)))
    return values.get("footing_pressure")


def secant_point(values: Values) -> tuple[Quantity, float]:
    """The role, and the level of it, at which the secant is taken."""
    if "secant_safety_factor" in values:
        return PRESSURE, values["ultimate"] / values["secant_safety_factor"]
    if "secant" in values:
        if (pressure := footing_pressure(values)) is None:
            raise InputError(
                "secant = footing needs the footing's pressure.",
                "Set footing_pressure, or footing_load and footing_width.",
            )
        return PRESSURE, pressure
    role = PRESSURE if "secant_pressure" in values else SETTLEMENT
    return role, values[f"secant_{role.name}"]


def read_secant(curve: LoadCurve, role: Quantity, level: float, settings: Values) -> ReadOff | None:
    """Δp / Δs from the curve's origin to where `role` reaches `level`, if it does."""
    if role is SETTLEMENT:
        pressure = read_off.load_at(curve.added, curve.settlement, level, settings)
        return pressure.times(1 / level) if pressure and pressure.value > 0 else None
    added = level - curve.origin
    settlement = read_off.movement_at(curve.added, curve.settlement, added, settings)
    if settlement is None or settlement.value <= 0:
        return None
    secant = settlement.times(added / settlement.value**2)
    return secant._replace(load_error=-secant.load_error)


def least_modulus(curve: LoadCurve, settlement: float) -> float | None:
    """The lower bound of the secant at a settlement that the plate did not reach.

    It would have taken more than the greatest pressure to get there. A gauge that never moved
    shows nothing, and ground that failed carries no more.
    """
    if curve.has_failed or not 0 < curve.settlement.max() < settlement:
        return None
    return float(curve.added.max() / settlement)


def fit_secants(points: Points, settings: Values, solve: Solve) -> Solution:
    if len(asked := [name for name in SECANTS if name in settings]) > 1:
        raise InputError(f"both {asked[0]} and {asked[1]} are set.", "Keep one of them.")
    if settings.get("secant_safety_factor", math.inf) <= 1:
        raise InputError("secant_safety_factor must be above 1.", "Correct the value.")
    curve, is_initial = LoadCurve.of(PRESSURE, points), settings.get("secant") == "initial"
    is_step = curve.added > 0
    needs_hyperbola = is_initial or "secant_safety_factor" in settings
    require_points(is_step, 2 if needs_hyperbola else 1, "load step", MORE_STEPS)
    hyperbola = fit_form(PRESSURE, "softening", points, solve) if is_step.sum() > 1 else None

    if hyperbola and is_initial:
        findings = concerning(headed("The hyperbola", hyperbola.findings), "k_plate", "k_initial")
        solution = _reciprocal("k_plate", hyperbola, "lambda2_prime")
        solution += Solution({}, basis={"k_plate": "fitted", "k30": "fitted"}, findings=findings)
    else:
        solution = _secant(curve, points, hyperbola, settings)
    is_read = "k_plate" in solution.values
    solution += Solution({}, main=_main(settings), method=_method(curve, settings))
    if not is_read and any(finding.level == "unusable" for finding in solution.findings):
        return solution
    if standard := read_secant(curve, SETTLEMENT, STANDARD_SETTLEMENT, settings):
        solution += read_off.as_solution({"k_standard": standard})
    if hyperbola and is_read:
        solution += _initial_tangent(hyperbola, is_judged=needs_hyperbola)
    basis: dict[str, Basis] = {} if is_standard_plate(settings) else {"k30": "correlated"}
    if (footing_pressure(settings) or 0.0) > curve.greatest * (1 + 1e-9):
        basis["footing_settlement"] = "extrapolated"
    return solution + Solution({}, basis=basis, recorded=curve.record(PRESSURE))


def _main(settings: Values) -> tuple[str, ...]:
    is_loaded = (
        settings.keys() & {"footing_pressure", "footing_load"} and "footing_width" in settings
    )
    return (*HEADLINE, "footing_settlement") if is_loaded else HEADLINE


def _method(curve: LoadCurve, settings: Values) -> str:
    """The secant that was taken, and the rules that were applied to it."""
    if "secant_safety_factor" in settings:
        ultimate = "failure pressure" if curve.has_failed else "limit of a fitted hyperbola"
        parts = [f"Secant at the {ultimate} divided by {settings['secant_safety_factor']:g}"]
    elif settings.get("secant") == "initial":
        parts = ["Initial tangent of a fitted hyperbola"]
    elif settings.get("secant") == "footing":
        parts = ["Secant at the footing's pressure, after Sawaguchi and Takahashi"]
    else:
        role, level = secant_point(settings)
        standard = _STANDARDS.get(round(level, 9), "") if role is SETTLEMENT else ""
        parts = [f"Secant at {with_unit(level, role.unit, settings)}{standard}"]
    needs_correction = "footing_width" in settings or not is_standard_plate(settings)
    if needs_correction and plate_area(settings) and "soil" in settings:
        parts.append(f"Terzaghi's size correction for {settings['soil']}")
    if "plate_diameter" in settings:
        parts.append("CBR from the secant at 1.25 mm, after IAN 73/06")
    return "; ".join(parts)


def _secant(
    curve: LoadCurve, points: Points, hyperbola: Solution | None, settings: Values
) -> Solution:
    """k_plate as read off the curve, or a finding that says why there is none."""
    solution = Solution({})
    if hyperbola and "secant_safety_factor" in settings:
        solution = _ultimate(curve, hyperbola, settings)
        if not solution.values:
            return solution
    role, level = secant_point({**settings, **solution.values})
    if (secant := read_secant(curve, role, level, settings)) is None:
        # One step that falls short is more likely a file that was cut off than a test.
        require_points(curve.added > 0, 2, "load step", MORE_STEPS)
        return _no_secant(curve, role, level, settings)
    if solution.degrees_of_freedom:
        secant = _with_error_of_level(secant, curve, level, solution)
    findings = (
        *read_off.on_last_reading({K_PLATE: secant}, curve.lines),
        *_few_steps(curve, role, level),
        *_bedding(points, secant.value, role, level, settings),
    )
    return solution + replace(read_off.as_solution({"k_plate": secant}), findings=findings)


def _ultimate(curve: LoadCurve, hyperbola: Solution, settings: Values) -> Solution:
    """The pressure that the safety factor divides: a seen failure, or the hyperbola's limit."""
    if curve.has_failed:
        peak = read_off.load_reading(curve.load, curve.top, settings)
        return replace(read_off.as_solution({"ultimate": peak}), basis={"ultimate": "measured"})
    if not exceeds(hyperbola, "lambda1_prime", 1 / (_FARTHEST_ULTIMATE * curve.greatest)):
        return Solution({}, findings=(say.NO_ULTIMATE_FOR_SECANT(results=_OF_THE_SECANT),))
    limit = _reciprocal("ultimate", hyperbola, "lambda1_prime")
    ultimate = curve.origin + limit.values["ultimate"]
    return replace(
        limit,
        values={"ultimate": ultimate},
        basis={"ultimate": "extrapolated" if ultimate > curve.greatest else "fitted"},
        findings=concerning(headed("The hyperbola", hyperbola.findings), "k_plate", "ultimate"),
    )


def _with_error_of_level(
    secant: ReadOff, curve: LoadCurve, level: float, ultimate: Solution
) -> ReadOff:
    """Adds the error of the secant's pressure, where that is a share of the ultimate pressure."""
    step = slice(secant.last_row - 1, secant.last_row + 1)
    compliance = float(np.ptp(curve.settlement[step]) / np.ptp(curve.load[step]))
    change = secant.value * (1 - secant.value * compliance) / (level - curve.origin)
    # A read-off error has the normal quantile, so a fit's error is widened to keep its Student's t.
    widening = t_quantile(ultimate.degrees_of_freedom["ultimate"]) / read_off.COVERAGE_FACTOR
    error = level * widening * math.sqrt(ultimate.covariance[0, 0]) / ultimate.values["ultimate"]
    return secant._replace(own_error=math.hypot(secant.own_error, change * error))


def _no_secant(curve: LoadCurve, role: Quantity, level: float, settings: Values) -> Solution:
    fields: Values = {
        "setting": next(name for name in SECANTS if name in settings),
        "level": with_unit(level, role.unit, settings),
        "greatest": with_unit(curve.greatest, "kPa", settings),
        "settled": with_unit(float(curve.settlement.max()), "m", settings),
        "line": curve.lines[curve.top],
    }
    findings: list[Finding] = []
    if curve.has_failed:
        kind = say.FAILED_BEFORE_SECANT
    elif role is PRESSURE and level > curve.greatest:
        kind = say.SECANT_NOT_REACHED
    elif role is SETTLEMENT and least_modulus(curve, level):
        kind = say.SECANT_ONLY_BOUNDED
        findings += _few_steps(curve, role, level)
    else:
        kind = say.NOT_SETTLED_AT_SECANT
    return Solution({}, findings=(kind(results=_OF_THE_SECANT, **fields), *findings))


def _few_steps(curve: LoadCurve, role: Quantity, level: float) -> Iterator[Finding]:
    if (steps := curve.load.size - 1) < _FEWEST_CHECKED:
        count = "is only one load step" if steps == 1 else "are only two load steps"
        yield about(say.FEW_STEPS, K_PLATE, count=count)
    first_step = (curve.load if role is PRESSURE else curve.settlement)[1]
    if level < first_step * (1 - 1e-9):
        yield about(of_reading.BEFORE_FIRST_STEP, K_PLATE, lines=[curve.lines[1]])


def _bedding(
    points: Points, modulus: float, role: Quantity, level: float, settings: Values
) -> Iterator[Finding]:
    bedded = other_bedding(points, settings)
    if bedded and (other := read_secant(LoadCurve.of(PRESSURE, bedded), role, level, settings)):
        texts = with_unit(modulus, "kN/m³", settings), with_unit(other.value, "kN/m³", settings)
        yield both_beddings(K_PLATE, *texts, settings)


def _initial_tangent(hyperbola: Solution, is_judged: bool) -> Solution:
    """k_initial. A secant that is read off the curve does not need the hyperbola to fit well."""
    tangent = _reciprocal("k_initial", hyperbola, "lambda2_prime")
    if is_judged or not hyperbola.findings:
        return tangent
    if any(finding.verdict == "unusable" for finding in hyperbola.findings):
        return Solution({}, findings=(say.NO_INITIAL_TANGENT(results=("k_initial", "k_plate")),))
    return replace(tangent, findings=(about(say.ROUGH_INITIAL_TANGENT, RESULTS["k_initial"]),))


def _reciprocal(name: str, hyperbola: Solution, constant: str) -> Solution:
    value = 1 / hyperbola.values[constant]
    if constant not in hyperbola.degrees_of_freedom:
        return Solution({name: value})
    index = list(hyperbola.degrees_of_freedom).index(constant)
    variance = hyperbola.covariance[index, index] * value**4
    solution = Solution(
        {name: value}, np.array([[variance]]), {name: hyperbola.degrees_of_freedom[constant]}
    )
    if constant in hyperbola.intervals:
        high, low = (end and 1 / end for end in hyperbola.intervals[constant])
        solution.intervals[name] = low, high
    return solution
