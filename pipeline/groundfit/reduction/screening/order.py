"""Rules on what ground cannot do, whatever the shape of its curve."""

from collections.abc import Iterator

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.reduction.screening.readings import Readings
from groundfit.reduction.signals.resolution import NOISE
from groundfit.reduction.signals.step_detection import branches, scatter_of

_NEGATIVE = 0.02
"""Drift may leave a movement below zero by this share of the greatest."""
_FALL, _FALL_IN_FEW = 0.025, 0.1
"""Settlement with time or cycles may fall by this share of its greatest value: where its scatter is
known, and among readings too few to show it."""
_STANDSTILL = 0.15
"""The share of the greatest load over which a gauge may stand still."""
_FEWEST_STILL, _MOST_TYPED = 2, 200
"""A stop lasts for the first number of intervals. A record with more than the second is a log."""
_UNLOADED, _KEPT = 0.9, 0.002
"""Below the first share of its load, ground keeps at least the second share of its settlement."""
_BELOW_CHORD = 0.25
"""A curve lies no further than this share below the chords between some of its points."""
_BACK_AT_ZERO, _WELL_LOADED = 1e-3, 0.1
"""A record starts again if it returns to the first share of the settlement that it had reached,
and that was over the second share of the greatest."""


def negative(load_test: Readings) -> Iterator[Finding]:
    movement = load_test.effect
    is_negative = movement < -max(load_test.resolution, _NEGATIVE * movement.max())
    if is_negative.any():
        lines = load_test.lines[is_negative]
        yield say.NEGATIVE(**load_test.at(int(np.argmax(is_negative))) | {"lines": lines[:1]})


def falls_back(series: Readings) -> Iterator[Finding]:
    """Settlement that falls well below what it had reached, at once or gradually."""
    settlement = series.effect
    falls = np.maximum.accumulate(settlement) - settlement
    lowest, size = int(np.argmax(falls)), max(np.ptp(settlement), np.abs(settlement).max() / 2)
    # The readings before the fall show the scatter better, if they are enough.
    scatter = min(scatter_of(settlement[: max(lowest - 1, 0)], 9) or np.inf, scatter_of(settlement))
    least = max(_FALL * size, NOISE * scatter) if scatter else _FALL_IN_FEW * size
    if falls[lowest] > max(least, series.resolution):
        highest = int(np.argmax(settlement[:lowest]))
        ends = {"highest": series.spelt(highest), "lowest": series.spelt(lowest)}
        yield say.FALLS_BELOW(lines=series.lines[[highest, lowest]], **ends, **series.names)


def standstill(load_test: Readings) -> Iterator[Finding]:
    """Ground that has begun to settle goes on under a greater load. A lone gauge may stick."""
    rising = load_test[branches(load_test.cause).virgin]
    load, settlement = rising.cause, rising.effect
    is_still = (np.diff(settlement) == 0) & (settlement[1:] > 0)
    runs = np.cumsum(~is_still)
    missed = np.bincount(runs, weights=np.where(is_still, np.diff(load), 0.0), minlength=1)
    due = missed.max() * settlement.max() / max(load.max(), 1e-9)
    steps = np.flatnonzero(is_still & (runs == missed.argmax()))
    if steps.size > 1 and missed.max() > _STANDSTILL * load.max() and due > 2 * rising.resolution:
        lines = rising.lines[steps + 1]
        yield say.STANDSTILL(lines=lines[:50], first=rising.lines[steps[0]], **rising.names)


def repeated_cause(series: Readings) -> Iterator[Finding]:
    """The one time or count with two rows, and as much movement between them as in an interval."""
    (same,), moves = np.nonzero(np.diff(series.cause) == 0), np.diff(series.effect)
    # A stage may begin with a reading before its load and one after.
    if same.size != 1 or same[0] == 0 or len(series) > _MOST_TYPED:
        return
    first = int(same[0])
    beside = np.delete(moves, first)[first - 1 : first + 1]
    if moves[first] > max(beside.min() / 2, series.resolution, 2 * scatter_of(series.effect)):
        pair, moved = series.lines[first : first + 2], series.effect_label.show(moves[first])
        yield say.REPEATED_CAUSE(lines=pair, before=pair[0], moved=moved, **series.names)


def sudden_stop(series: Readings) -> Iterator[Finding]:
    """Settlement dies away gradually. A gauge that sticks stops it from one reading to the next."""
    moves = np.diff(series.effect)
    last = int(np.argmax(moves == 0)) - 1 if moves.size else -1
    if last < 0 or moves[last + 1 :].any() or moves.size - last <= _FEWEST_STILL:
        return
    is_steady = last == 0 or moves[last] > moves[last - 1] / 2
    if is_steady and moves[last] > 2 * series.resolution:
        lines = series.lines[last + 2 :]
        yield say.STANDSTILL(lines=lines[:50], first=series.lines[last + 1], **series.names)


def second_test(load_test: Readings) -> Iterator[Finding]:
    """Ground keeps some of its settlement. A record that returns to none may be a second test."""
    load, reached = load_test.cause, np.maximum.accumulate(load_test.effect)
    returns = np.abs(load_test.effect[:-1]) <= _BACK_AT_ZERO * reached[:-1]
    returns &= reached[:-1] > _WELL_LOADED * reached[-1]
    returns &= (np.diff(load) > 0) & (np.diff(load, prepend=0)[:-1] < 0)
    if returns.any():
        yield say.SECOND_TEST(lines=[load_test.lines[np.argmax(returns)]])


def shuffled(load_test: Readings) -> Iterator[Finding]:
    """Unloaded ground lies deeper than it first did. Shuffled rows lie on the first curve."""
    load, settlement = load_test.cause, load_test.effect
    is_back = (load > 0) & (load < _UNLOADED * np.maximum.accumulate(load))
    if not is_back.any():
        return
    virgin = branches(load).virgin
    first = np.interp(load[is_back], np.append(0, load[virgin]), np.append(0, settlement[virgin]))
    kept = np.median(settlement[is_back] - first)
    if -_BELOW_CHORD * settlement.max() < kept <= _KEPT * settlement.max():
        lines = load_test.lines[is_back]
        yield say.OUT_OF_ORDER(lines=lines[:50], first=lines[0])


def misplaced(series: Readings) -> Iterator[Finding]:
    """In readings sorted by their cause, a row that was in order where the file had it."""
    lines, settlement = series.lines, series.effect
    direction = np.sign(np.median(np.diff(lines))) if lines.size > 3 else 0
    breaks = np.flatnonzero(direction * np.diff(lines) < 0)
    if breaks.size != 1 or settlement[breaks[0]] <= settlement[breaks[0] + 1]:
        return
    pair = (int(breaks[0]), int(breaks[0]) + 1)
    suspects = [i for i in pair if np.all(direction * np.diff(np.delete(lines, i)) >= 0)]
    if suspects:
        both = {"lines": np.sort(lines[suspects])}
        yield say.MISPLACED(**series.at(suspects[0]) | both)
