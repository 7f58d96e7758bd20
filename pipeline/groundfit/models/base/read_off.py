"""Values read off a curve, with the errors of the instruments and of interpolation.

An instrument's error is the same in all of its readings, so more readings do not reduce it.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import read_off as say
from groundfit.models.base.instruments import GAUGE_ACCURACY, LOAD_ACCURACY
from groundfit.models.base.solution import STATED, Basis, Estimate, Part, Shift, Solution
from groundfit.models.base.wording import about
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory.interpolation import interpolation_error
from groundfit.theory.plate import Crossing, first_crossing

COVERAGE_FACTOR = 1.96


class ReadOff(NamedTuple):
    """A value and its standard error, in two parts."""

    value: float
    load_error: float
    """The change with one standard error of the load cell, which all values of a test share."""
    own_error: float
    """From the gauges and from interpolation."""
    last_row: int
    """The index of the later of the readings that give the value."""
    gauge_error: float = 0.0
    """The part of `own_error` that is from the gauges."""

    def times(self, factor: float) -> "ReadOff":
        errors = self.load_error * factor, self.own_error * factor
        return ReadOff(self.value * factor, *errors, self.last_row, self.gauge_error * factor)

    def estimate(self, unit: str, basis: Basis = "measured") -> Estimate:
        """The value with its 95 % interval, for a result from which nothing else is derived."""
        stderr = math.hypot(self.load_error, self.own_error)
        reach = COVERAGE_FACTOR * stderr
        errors: dict[Part, float] = {
            "scatter": math.sqrt(max(self.own_error**2 - self.gauge_error**2, 0.0)),
            "load": self.load_error,
            "gauges": self.gauge_error,
        }
        budget = {part: float(COVERAGE_FACTOR * abs(e)) for part, e in errors.items() if e}
        ends = self.value - reach, self.value + reach
        return Estimate(self.value, unit, stderr, *ends, basis, budget)


def _load_error(settings: Values) -> float:
    return float(settings.get(LOAD_ACCURACY.name, 0.0)) / 100 / COVERAGE_FACTOR


def _gauge_error(settings: Values) -> float:
    return float(settings.get(GAUGE_ACCURACY.name, 0.0)) / COVERAGE_FACTOR


def load_reading(load: Array, row: int, settings: Values) -> ReadOff:
    """One reading of the load, such as the peak."""
    return ReadOff(float(load[row]), float(load[row]) * _load_error(settings), 0.0, row)


def movement_reading(movement: Array, row: int, settings: Values) -> ReadOff:
    """One reading of the movement, such as the greatest."""
    return ReadOff(float(movement[row]), 0.0, _gauge_error(settings), row, _gauge_error(settings))


def load_at(
    load: Array, movement: Array, level: float, settings: Values, shortening: float = 0.0
) -> ReadOff | None:
    """The load where the movement first reaches `level` + `shortening` * load, if it does.

    The curve must begin with its zero reading. The load may be a force, a pressure or a stress.
    """
    net = movement - shortening * load
    if (crossing := first_crossing(net, level)) is None:
        return None
    value, slope = crossing.of(load), crossing.rise(load) / crossing.rise(net)
    gauge_error = slope * _gauge_error(settings)
    own_error = math.hypot(gauge_error, interpolation_error(net, load, crossing))
    load_error = value * _load_error(settings) * (1 + shortening * slope)
    return ReadOff(value, load_error, own_error, crossing.index_after, gauge_error)


def movement_at(load: Array, movement: Array, level: float, settings: Values) -> ReadOff | None:
    """The movement where the load first reaches `level`, if it does."""
    return movement_between(load, movement, float(load[0]), level, settings)


def movement_between(
    load: Array, movement: Array, start: float, end: float, settings: Values
) -> ReadOff | None:
    """The movement while the load first rises from `start` to `end`, if the curve spans both."""
    starts_at_first = math.isclose(load[0], start)
    first = Crossing(1, 0.0) if starts_at_first else first_crossing(load, start)
    if first is None or (last := first_crossing(load, end)) is None:
        return None
    change = last.of(movement) - first.of(movement)
    errors = [interpolation_error(load, movement, crossing) for crossing in (first, last)]
    # If the true loads are higher than those recorded, the stated ones were reached sooner.
    sooner = [
        crossing.of(load) * crossing.rise(movement) / crossing.rise(load)
        if crossing.rise(load)
        else 0.0
        for crossing in (first, last)
    ]
    load_error = (sooner[0] - sooner[1]) * _load_error(settings)
    own_error = math.hypot(_gauge_error(settings), *errors)
    return ReadOff(change, load_error, own_error, last.index_after, _gauge_error(settings))


def as_solution(found: Mapping[str, ReadOff]) -> Solution:
    """The values by name, with their covariance."""
    shared = np.array([read.load_error for read in found.values()])
    own = np.array([read.own_error for read in found.values()])
    load = {name: COVERAGE_FACTOR * float(read.load_error) for name, read in found.items()}
    gauges = (
        Shift("gauges", {name: COVERAGE_FACTOR * float(read.gauge_error)}, (name,))
        for name, read in found.items()
        if read.gauge_error
    )
    return Solution(
        {name: read.value for name, read in found.items()},
        np.outer(shared, shared) + np.diag(own**2),
        dict.fromkeys(found, STATED),
        shifts=(Shift("load", {**load}, tuple(load)), *gauges),
    )


def rests_on_one_reading(line: int, *results: Quantity) -> Finding:
    """Says that these results would change with an error on this `line` of the file."""
    verb = "rests" if len(results) == 1 else "rest"
    return about(say.UNCONFIRMED_READING, *results, rest=verb, lines=[line])


def on_last_reading(found: Mapping[Quantity, ReadOff], lines: Array) -> tuple[Finding, ...]:
    """Names the values that are read off the last step of a curve, whose rows have these lines."""
    results = [result for result, read in found.items() if read.last_row == lines.size - 1]
    return (rests_on_one_reading(int(lines[-1]), *results),) if results else ()
