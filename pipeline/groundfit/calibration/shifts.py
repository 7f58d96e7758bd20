"""Finds how a fit's values change under each error that all its readings share.

The model's `calibrate` runs again on slightly scaled readings, so this holds for any model. Its
solver takes one step along the Jacobian that the fit already has: nothing is minimised again.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from groundfit.calibration.solver import Replay, ReplayError, Solver
from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.models.base.controls import Controls, without_controls
from groundfit.models.base.failure import trusted
from groundfit.models.base.instruments import (
    GAUGE_ACCURACY,
    GAUGES,
    LOAD_ACCURACY,
    LOAD_CELL,
    greatest_movement,
)
from groundfit.models.base.solution import (
    STATED,
    Part,
    Points,
    Shift,
    Solution,
    t_quantile,
)
from groundfit.settings import Values

Changes = dict[str, float | list[float]]
_NUDGE = 1e-6
"""The share by which the readings are scaled. The effect is linear, and far above rounding."""
_ROUNDING, _JUMP = 1e-4, 100.0
"""Relative changes of a value, as multiples of the nudge: below one it is rounding, and above the
other it may be a jump, as where a reading lies exactly on a threshold."""


class _Error(NamedTuple):
    """An error of scale, at its 95 % limit, in the columns and settings `names`."""

    part: Part
    names: frozenset[str]
    share: float


def with_links(solution: Solution, curve: Curve) -> Solution:
    """A linked setting, or a constant that is fixed by a link, is as uncertain as its source."""
    for setting, link in curve.links.items():
        name = setting.removeprefix("fix.")
        if link.stderr and (name == setting or name in solution.fixed):
            variance = np.array([[link.stderr**2]])
            degrees_of_freedom = {name: link.degrees_of_freedom or STATED}
            solution += Solution({name: link.value}, variance, degrees_of_freedom)
    return solution


def shifts_of(curve: Curve, points: Points, solution: Solution, solver: Solver) -> list[Shift]:
    """One shift for each error. `solver` has found the `solution` from these `points`."""
    before = _numbers(solution, curve.settings)
    shifts = [shift for shift in solution.shifts if shift.part != "load"]
    for error in _errors(curve):
        changes = _changes(curve, points, solver, error, before)
        # A value that is read off the curve has its own account of an instrument's error.
        own = {
            name: change
            for shift in solution.shifts
            if shift.part == error.part
            for name, change in shift.changes.items()
        }
        if error.part == "load":
            shifts.append(Shift("load", changes | own, tuple(own)))
        else:
            linked = [name.removeprefix("fix.") for name in error.names if error.part == "linked"]
            kept = {name: change for name, change in changes.items() if name not in own}
            shifts.append(Shift(error.part, kept, tuple(name for name in linked if name in kept)))
    return [shift for shift in shifts if any(shift.changes.values())]


def _errors(curve: Curve) -> Iterator[_Error]:
    settings = curve.settings
    if share := settings.get(LOAD_ACCURACY.name, 0.0) / 100:
        yield _Error("load", LOAD_CELL.measures, share)
    limit = settings.get(GAUGE_ACCURACY.name, 0.0)
    if limit and (movement := greatest_movement(trusted(curve.points), settings)):
        yield _Error("gauges", GAUGES.measures, limit / movement)
    yield from _calibration_errors(curve)
    for name, link in curve.links.items():
        if link.stderr and link.value:
            reach = t_quantile(link.degrees_of_freedom or STATED) * link.stderr
            yield _Error("linked", frozenset([name]), reach / abs(link.value))


def _calibration_errors(curve: Curve) -> Iterator[_Error]:
    """Sensors of one kind are averaged or added. Those with one calibration share its error."""
    for instrument in (LOAD_CELL, GAUGES):
        sensors = [each for each in curve.calibrations if each.role in instrument.measures]
        shares: dict[tuple[str, str], float] = defaultdict(float)
        for each in sensors:
            reach = t_quantile(each.degrees_of_freedom or STATED) * (each.relative_error or 0.0)
            shares[each.campaign, each.test] += reach / len(sensors)
        for share in filter(None, shares.values()):
            yield _Error("calibration", instrument.measures, share)


def _changes(
    curve: Curve, points: Points, solver: Solver, error: _Error, before: Values
) -> Changes:
    assert curve.model.calibrate
    slopes: dict[str, Any] = {}
    for nudge in (_NUDGE, -_NUDGE):
        given = _scaled(curve.settings, error.names, 1 + nudge)
        settings = without_controls(given)
        replay = Replay(settings, Controls.of(given), iter(solver.history))
        try:
            again = curve.model.calibrate(_scaled(points, error.names, 1 + nudge), settings, replay)
        except (InputError, ReplayError):
            continue
        for name, after in _numbers(again, settings).items():
            if name in before and np.shape(after) == np.shape(before[name]):
                slope = np.subtract(after, before[name]) / nudge
                slopes[name] = min(slopes.get(name, slope), slope, key=_size)
        if all(_size(slopes.get(n, np.inf)) <= _JUMP * _size(v) for n, v in before.items()):
            break
    return {
        name: (error.share * slope).tolist()
        for name, slope in slopes.items()
        if _size(slope) > _ROUNDING * _size(before[name])
    }


def _size(value: Any) -> float:
    return abs(value) if isinstance(value, float) else float(np.abs(value).max())


def _scaled(values: Mapping[str, Any], names: frozenset[str], factor: float) -> dict[str, Any]:
    def scale(value: Any) -> Any:
        return [each * factor for each in value] if isinstance(value, list) else value * factor

    return {name: scale(value) if name in names else value for name, value in values.items()}


def _numbers(solution: Solution, settings: Values) -> dict[str, Any]:
    """Every number, and list of numbers, from which results or predictions are made."""
    everything = {
        **without_controls(settings),
        **solution.chosen,
        **solution.recorded,
        **solution.values,
        **solution.exact,
        **{name: estimate.value for name, estimate in solution.estimates.items()},
    }
    return {
        name: value
        for name, value in everything.items()
        if isinstance(value[0] if isinstance(value, list) and value else value, float)
    }
