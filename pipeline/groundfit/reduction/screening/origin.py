"""Checks where a load curve starts: a first row under load, and bedding."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.record import Lines
from groundfit.reduction.screening.readings import Readings, load_scatter
from groundfit.reduction.signals import columns
from groundfit.reduction.signals.resolution import NOISE
from groundfit.reduction.signals.step_detection import branches, scatter_of
from groundfit.settings import Values
from groundfit.theory import Array

_SMALL_SEATING = 0.025
"""A first load up to this share of the greatest is taken for a seating load without a doubt."""
_USUAL_SEATING = 10.0
"""So is a first pressure up to this one, in kPa, which is the seating pressure of DIN 18134."""
_NO_MOVEMENT = 0.02
"""A first reading below this share of the second counts as no movement."""
_BEDDING = 1.3
"""A first step this many times as soft as the next two is reported."""
_UNLOADED = 0.2
"""A test has been unloaded once its load is below this share of the greatest so far."""
_TOE = 0.1
"""A test to failure reads its results far along the curve, where a smaller share does no harm."""
_JUDGED_STEPS, _MOST_STEPS = 9, 20
_LEAST_BEDDING = 0.015
"""Less bedding than this share of the greatest settlement is not reported."""
_TOO_SMALL = 0.1
"""A first movement below this share of what its load should cause counts as none."""


def first_load(readings: Readings) -> float:
    """The load of a first row that shows no movement. Zero if the curve starts otherwise."""
    if len(readings) < 2 or readings.rows[0] or not 0 < readings.cause[0] < readings.cause[1]:
        return 0.0
    if readings.cause[0] < NOISE * load_scatter(readings):
        return 0.0
    is_zeroed = abs(readings.effect[0]) <= _NO_MOVEMENT * readings.effect[1]
    # A small first load may have moved the ground by just so little.
    share = readings.cause[0] / readings.cause[1]
    is_too_small = readings.effect[0] <= _TOO_SMALL * share * readings.effect[1]
    return float(readings.cause[0]) if is_zeroed and is_too_small else 0.0


def load_at_first_row(origin: float, load_test: Readings, settings: Values) -> Iterator[Finding]:
    label, greatest = load_test.cause_label, load_test.cause.max()
    seating = columns.seating(label.name, settings)
    usual = max(_SMALL_SEATING * greatest, (seating or 0.0) * 1.05)
    if label.unit == "kPa" and greatest > 20 * _USUAL_SEATING:
        usual = max(usual, _USUAL_SEATING)
    kind = say.SEATING_AT_FIRST_ROW if origin <= usual * (1 + 1e-9) else say.LOAD_AT_FIRST_ROW
    declare = "begin the table with a row of no load"
    if "add_seating_load" in settings:
        declare = "set seating_load or seating_pressure"
    yield kind(
        lines=load_test.lines[:1], load=label.show(origin), declare=declare, **load_test.names
    )


class Bedding(NamedTuple):
    """The settlement at which the straight part of the curve, run back, meets the first load."""

    size: float
    row: int
    """The first point that it affects."""
    line: int


def find_bedding(rising: Readings, is_asked_for: bool) -> Bedding | None:
    """`rising` is the first loading, counted from its origin.

    None unless the first step is clearly softer than the next two. Ground that truly stiffens goes
    on doing so, and is not bedding.
    """
    loaded = rising[rising.cause > 0]
    first = loaded.rows[:1]
    loaded = loaded[_coarse(loaded.cause)]
    slopes = np.diff(loaded.effect[:3], prepend=0) / np.diff(loaded.cause[:3], prepend=0)
    if len(loaded) < 3 or slopes.min() <= 0:
        return None
    # The first slope may be greater if the ground stiffens as a power of the load.
    expected = slopes[1] * max(slopes[1] / slopes[2], 1.0) ** 2.5
    ratio, size = slopes[0] / expected, float(loaded.effect[0] - slopes[1] * loaded.cause[0])
    # How far the next steps scatter about a smooth curve, if they were as large as the first.
    later = np.diff(loaded.effect[:_JUDGED_STEPS]) / np.diff(loaded.cause[:_JUDGED_STEPS])
    scatter = scatter_of(np.cumsum(np.append(0, later)) * loaded.cause[0], fewest=5)
    least = max(rising.resolution, _LEAST_BEDDING * rising.effect.max(), NOISE * scatter)
    if size <= 0 or not (is_asked_for or (ratio > _BEDDING and size > least)):
        return None
    return Bedding(size, int(first[0]), int(loaded.lines[0]))


def bedding_in(bedding: Bedding, load_test: Readings, settings: Values) -> Iterator[Finding]:
    load, is_corrected = load_test.cause, settings.get("correct_bedding")
    cycle = branches(load).cycle
    is_reloaded = np.any((load < _UNLOADED * np.maximum.accumulate(load)) & (cycle < cycle[-1]))
    if is_corrected:
        kind = say.BEDDING_CORRECTED
    # A test with a reloading expects a soft first step, and takes its moduli above it.
    elif is_reloaded or (is_corrected is None and bedding.size < _TOE * load_test.effect.max()):
        kind = say.SLIGHT_BEDDING
    else:
        kind = say.BEDDING_AS_READ if is_corrected is None else say.BEDDING
    yield kind(lines=[bedding.line], size=load_test.effect_label.show(bedding.size))


def _coarse(load: Array) -> Lines:
    """All rows, or of a finely read curve those at each tenth of the greatest load."""
    if load.size <= _MOST_STEPS:
        return np.arange(load.size)
    return np.unique(np.searchsorted(load, np.linspace(0, load[-1], 11)[1:] * (1 - 1e-9)))
