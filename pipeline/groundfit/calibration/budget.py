"""The parts of a result's interval: the scatter, and the errors that all readings share.

The parts are 95 % half-widths, and add in quadrature (after the GUM).
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from groundfit.errors import InputError
from groundfit.models.base.solution import PARTS, Estimate, Part, Shift
from groundfit.settings import Values

Budget = dict[Part, float]
Function = Callable[[Values], Mapping[str, object]]
_STEP = 1e-4
"""The share of a shift over which its effect is taken, so that the effect is linear."""
_ROUNDING = 1e-6
"""An effect below this share of the value comes from rounding, as where two effects cancel."""


def with_budgets(
    results: Mapping[str, Estimate],
    function: Function,
    values: Values,
    shifts: Sequence[Shift],
    in_covariance: Collection[str],
) -> dict[str, Estimate]:
    """The results with their budgets, and with intervals that hold every part.

    `function` makes the results of the `values`. Those `in_covariance` have already given the
    results their intervals, so an error that the covariance includes is not counted twice.
    """
    centre = _numbers(function, values) if shifts else {}
    parts: dict[str, Budget] = {name: {} for name in results}
    included = dict.fromkeys(results, 0.0)
    for shift in shifts:
        whole = _effects(function, values, centre, shift.changes)
        own = {name: shift.changes[name] for name in shift.included if name in in_covariance}
        inside = whole if own == shift.changes else _effects(function, values, centre, own)
        for name in whole.keys() & results.keys():
            parts[name][shift.part] = math.hypot(parts[name].get(shift.part, 0.0), whole[name])
        for name in inside.keys() & results.keys():
            included[name] = math.hypot(included[name], inside[name])
    return {name: widened(result, parts[name], included[name]) for name, result in results.items()}


def widened(estimate: Estimate, parts: Mapping[Part, float], included: float = 0.0) -> Estimate:
    """The estimate with these further parts, of which its interval already holds `included`.

    A part that the estimate brings with it stands. A bound, or a bare value, has no budget.
    """
    is_bound = estimate.stderr is None and None in (estimate.low, estimate.high)
    if estimate.value is None or is_bound:
        return estimate
    added = {part: size for part, size in parts.items() if part not in estimate.budget}
    own = estimate.budget or {"scatter": _less(half_width(estimate), included)}
    budget = {part: size for part in PARTS if (size := (own | added).get(part))}
    wider = stretched(estimate, math.hypot(*added.values()) ** 2 - included**2)
    return replace(wider, budget=budget)


def stretched(estimate: Estimate, square: float) -> Estimate:
    """The estimate with `square` added to the square of each side of its interval."""
    if not square or (value := estimate.value) is None:
        return estimate
    low, high = (
        None if end is None else value + sign * math.sqrt(max((end - value) ** 2 + square, 0.0))
        for sign, end in ((-1, estimate.low), (1, estimate.high))
    )
    return replace(estimate, low=low, high=high)


def half_width(estimate: Estimate) -> float:
    """Half of the interval. Where one end is open, the distance to the other."""
    value = estimate.value or 0.0
    sides = [abs(end - value) for end in (estimate.low, estimate.high) if end is not None]
    if len(sides) == 2:
        return sum(sides) / 2
    return max([*sides, 1.96 * (estimate.stderr or 0.0)])


def shared_parts(results: Iterable[Estimate], relative: bool) -> Budget:
    """The parts that a mean of these results keeps whole, because the tests share one rig.

    If `relative`, they are shares of the value, as for a mean of logarithms.
    """
    sizes = [(each.budget, abs(each.value or 1.0) if relative else 1.0) for each in results]
    means = {
        part: sum(budget.get(part, 0.0) / size for budget, size in sizes) / len(sizes)
        for part in PARTS
    }
    return {part: mean for part, mean in means.items() if mean and part != "scatter"}


def _less(whole: float, part: float) -> float:
    """What is left of `whole` in quadrature. A trace comes only from rounding Student's t."""
    rest = whole**2 - part**2
    return math.sqrt(rest) if rest > (0.02 * whole) ** 2 else 0.0


def _numbers(function: Function, values: Values) -> dict[str, float]:
    try:
        with np.errstate(all="ignore"):
            found = function(values)
    except (InputError, ArithmeticError, ValueError):
        return {}
    numbers = {k: v.value if isinstance(v, Estimate) else v for k, v in found.items()}
    return {k: v for k, v in numbers.items() if isinstance(v, float) and math.isfinite(v)}


def _effects(
    function: Function, values: Values, centre: Mapping[str, float], changes: Values
) -> dict[str, float]:
    """How far each result moves when the values make these changes."""
    if not (names := changes.keys() & values.keys()):
        return {}
    effects: dict[str, float] = {}
    # At the edge of its range, a result may have no value on one side, or jump.
    for step in (_STEP, -_STEP):
        nudged = {n: (values[n] + step * np.asarray(changes[n])).tolist() for n in names}
        found = _numbers(function, {**values, **nudged})
        for name in found.keys() & centre.keys():
            effect = abs(found[name] - centre[name]) / _STEP
            effects[name] = min(effects.get(name, math.inf), effect)
        if all(effects.get(name, math.inf) <= abs(value) for name, value in centre.items()):
            break
    return {name: size for name, size in effects.items() if size > _ROUNDING * abs(centre[name])}
