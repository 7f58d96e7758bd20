"""The results of one footing test: from its tilt, from its settlement, and its log-log slopes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import counted, listing
from groundfit.findings import Finding
from groundfit.findings import tilt as say
from groundfit.models.base.constructions import headed
from groundfit.models.base.controls import Controls
from groundfit.models.base.declaration import Absent, Derived
from groundfit.models.base.failure import greatest_carried, seen_failure, trusted
from groundfit.models.base.solution import Law, Points, Solution, Solve, Start, rows_of
from groundfit.models.base.starting_values import MORE_STEPS, require_points
from groundfit.models.base.wording import the
from groundfit.models.tilt import from_plate, law
from groundfit.models.tilt.from_tilt import fit_tilt
from groundfit.models.tilt.quantities import K_SETTLEMENT, Q_U, K
from groundfit.models.tilt.yielding import count_before_collapse, pressures_needed
from groundfit.settings import Values, with_unit
from groundfit.theory import Array
from groundfit.theory.tilt.domain import collapses

_FEWEST_STEPS = 3


def under_load(points: Points, settings: Values) -> Points:
    loaded = points["load"] > law.loading(points, settings)[2]
    require_points(loaded, _FEWEST_STEPS, "load step", MORE_STEPS)
    return rows_of(points, loaded)


def q_u_at_failure(points: Points, settings: Values) -> float:
    """The q_u [kPa] whose ultimate load is the failure load. Infinite if the test did not fail."""
    failure = seen_failure(points)
    return failure.value / law.unit_limits(settings)[1] if failure else np.inf


def calibrate(readings: Points, settings: Values, solve: Solve) -> Solution:
    """A load that is outside the fitted range was carried all the same, so it bounds q_u."""
    points = under_load(rows_of(readings, readings["used"]), settings)
    if law.is_central(settings):
        solution = _central(points, settings, solve)
    else:
        failed = _failed(points, settings, solve)
        known = _by_equilibrium(trusted(readings), points["source_row"][failed], settings)
        points, findings = _before_collapse(points, failed, settings, solve.controls)
        solution = Solution({}, findings=findings) + fit_tilt(points, settings, solve, known)
    if not solution.values:
        return solution
    extras = [_log_slope("load_settlement_slope", points, "settlement_at_load", solve)]
    if "K" in solution.values:
        q_u = solution.values.get("q_u", np.inf)
        elastic = rows_of(points, points["load"] <= q_u * law.unit_limits(settings)[0])
        extras.append(_second_modulus(elastic, settings, solve))
        extras.append(_log_slope("load_tilt_slope", points, "tilt", solve))
    return sum(extras, solution)


def _failed(points: Points, settings: Values, solve: Solve) -> NDArray[np.bool_]:
    """The readings from the base's failure on: one that the screening saw, or a runaway tilt."""
    failed = points.get("failed", np.zeros(points["load"].size, bool)).copy()
    if rows := np.flatnonzero(~failed).tolist():
        standing = rows_of(points, ~failed)
        count = solve.once(lambda: count_before_collapse(standing, settings, solve.controls))
        failed[rows[count:]] = True
    return failed


def _by_equilibrium(readings: Points, failing: Array, settings: Values) -> tuple[float, float]:
    """The least and the greatest q_u [kPa], if the base failed on the lines `failing`."""
    failed = readings.get("failed", False) | np.isin(readings["source_row"], failing)
    carried = greatest_carried({**readings, "failed": failed}, {})
    least = carried.value / law.unit_limits(settings)[1] if carried else 0.0
    return least, q_u_at_failure(readings, settings)


def _before_collapse(
    points: Points, failed: NDArray[np.bool_], settings: Values, controls: Controls
) -> tuple[Points, tuple[Finding, ...]]:
    """The theory has no tilt at or past collapse, so those readings cannot be fitted."""

    def named(rows: NDArray[np.bool_]) -> Values:
        lines = points["source_row"][rows]
        readings = counted(lines.size, "reading")
        return {"lines": lines, "listed": listing(lines, 5), "readings": readings}

    require_points(~failed, _FEWEST_STEPS, "load step", "Record more steps before the base fails.")
    findings = [say.PAST_COLLAPSE(**named(failed))] if failed.any() else []
    beyond = np.zeros_like(failed)
    if greatest := controls.fixed.get("q_u", controls.maximum.get("q_u")):
        needed = pressures_needed(points, settings)[0]
        beyond = ~failed & collapses(needed, np.asarray(greatest))
        remedy = "The others are past collapse: raise q_u."
        require_points(~(failed | beyond), _FEWEST_STEPS, "load step", remedy)
        if beyond.any():
            contradiction = say.CARRIED_MORE(
                q_u=Q_U,
                ultimate=with_unit(greatest * law.unit_limits(settings)[1], "kN", settings),
                carried=with_unit(points["load"][beyond].max(), "kN", settings),
                setting="fix.q_u" if "q_u" in controls.fixed else "max.q_u",
                least=with_unit(needed[beyond].max(), "kPa", settings),
                results=("q_u", "ultimate_load"),
                **named(beyond),
            )
            findings.append(contradiction)
    return rows_of(points, ~(failed | beyond)), tuple(findings)


def _central(points: Points, settings: Values, solve: Solve) -> Solution:
    return _from_settlement(points, settings, solve) or Solution({}, findings=(say.CENTRAL_LOAD(),))


def _from_settlement(points: Points, settings: Values, solve: Solve) -> Solution | None:
    """K_settlement, from the settlement in the middle of the contact area."""
    if "settlement" not in points:
        return None
    measured = points["settlement"]
    for name, offset in zip(("width", "length"), law.middle_of_contact(settings), strict=True):
        if offset:
            measured = measured + offset * points.get(f"tilt_{name}", np.nan)
    usable = np.isfinite(measured) & ~points.get("failed", np.False_)
    points = rows_of({**points, "settlement": measured}, usable)
    shape = law.SETTLEMENT_LAW.function(points, {**settings, "K_settlement": 1.0})
    if shape.size < 2 or shape @ points["settlement"] <= 0:
        return None

    # The setting error_on = "load" is meant for the tilt, so the load has another name here.
    def function(renamed: Points, constants: Values) -> Array:
        return law.SETTLEMENT_LAW.function({"load": renamed["applied"]}, constants)

    start = Start(float(shape @ shape / (shape @ points["settlement"])))
    return solve(
        replace(law.SETTLEMENT_LAW, inputs=("applied",), function=function),
        {**points, "applied": points["load"]},
        {"K_settlement": start},
    )


def _second_modulus(points: Points, settings: Values, solve: Solve) -> Solution:
    """K_settlement beside K. Its findings are notes, as the verdict is about the tilt."""
    solution = _from_settlement(points, settings, solve)
    if solution is None:
        return Solution({})
    notes = (replace(each, level="note", results=("K_settlement",)) for each in solution.findings)
    return replace(solution.without_statistics(), findings=headed("The settlement", notes))


def _log_slope(name: str, points: Points, movement: str, solve: Solve) -> Solution:
    """The slope of log load against log movement."""
    moved = points.get(movement, np.zeros(points["load"].size))
    load, logs = points["load"][moved > 0], np.log(moved[moved > 0])
    if np.unique(logs).size < _FEWEST_STEPS:
        return Solution({})
    logs, level = logs - logs.mean(), f"{name} level"

    def function(points: Points, constants: Values) -> Array:
        return np.asarray(np.exp(constants[level] + constants[name] * points["logs"]))

    starts = {
        level: Start(float(np.log(load).mean()), 1.0),
        name: Start(float(logs @ np.log(load) / (logs @ logs)), 1.0),
    }
    power_law = Law("", "applied", ("logs",), function, relative=True)
    solution = solve(power_law, {"applied": load, "logs": logs}, starts)
    return replace(solution.without_statistics(), findings=())


def bound_on_q_u(values: Values) -> Derived:
    return {} if "q_u" in values else {"q_u": Absent(low=values["q_u_at_least"])}


def limit_loads(values: Values) -> dict[str, float | Absent]:
    """The yield and ultimate loads [kN], or their lower bounds."""
    areas = dict(zip(("yield_load", "ultimate_load"), law.unit_limits(values), strict=True))
    if "q_u" in values:
        return {name: values["q_u"] * area for name, area in areas.items()}
    return {name: Absent(low=values["q_u_at_least"] * area) for name, area in areas.items()}


def derive(values: Values) -> Derived:
    found = {
        "K_blind": from_plate.modulus(values),
        "q_u_blind": from_plate.ultimate_pressure(values),
    }
    if "K" not in values:
        reason = say.ONLY_SETTLES(result=K, gives=the(K_SETTLEMENT))
        return found | {"K": Absent(reason), "q_u": Absent()}
    if "K_settlement" in values:
        found["K_ratio"] = values["K"] / values["K_settlement"]
    return {**found, **bound_on_q_u(values), **limit_loads(values)}
