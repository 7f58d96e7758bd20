"""Finds the last stage of a time record: from its load or fill, or where it speeds up."""

import numpy as np

from groundfit.record import Lines
from groundfit.reduction.signals.step_detection import HELD, scatter_of
from groundfit.theory import Array

_REMOVED = 0.3
"""A load or fill that has lost this share of its peak has been removed, however slowly."""
_SUDDEN = 0.05
"""A change of more than this share between two readings is not drift."""
_FEWEST_FOR_LIFT, _MOST_FOR_LIFT = 5, 48
_LIFT = 1.6
"""Under a constant load settlement slows down. A lift makes it at least this many times as fast."""
_NOTABLE = 0.04
"""A lift must add this share of the record's settlement within three readings."""
_BEYOND_SCATTER = 8
"""The settlement that a lift adds must also be this many times the scatter of the readings."""


def last_stage(level: Array) -> tuple[int, int]:
    """The first and last reading of the hold at the greatest load, which may drift."""
    padded = np.pad(level, 1, mode="edge")
    smooth = np.median([padded[:-2], level, padded[2:]], axis=0)
    peak = float(smooth.max())
    size = max(abs(peak), float(np.ptp(smooth)))
    is_near = smooth >= peak - HELD * size
    first, last = int(np.argmax(is_near)), level.size - 1
    changes = np.diff(smooth, prepend=smooth[0])
    later = np.arange(level.size) > first
    if (removed := later & ((changes < -_SUDDEN * size) | (smooth < peak - _REMOVED * size))).any():
        last = int(np.argmax(removed)) - 1
        if changes[last + 1] >= -_SUDDEN * size:
            last = int(np.flatnonzero(is_near[: last + 1])[-1])
    first = int(np.flatnonzero(changes[: last + 1] > _SUDDEN * size).max(initial=first))
    # The end of a slow rise is near the peak too, but below the scatter of the hold.
    hold = level[first : last + 1]
    middle = np.median(hold)
    least = middle - 4 * np.median(np.abs(hold - middle)) - 1e-9 * size
    return first + int(np.argmax(hold >= least)), last


def last_lift(time: Array, settlement: Array) -> int | None:
    """The index of the last reading after which the settlement speeds up, and stays faster."""
    rows = np.flatnonzero(np.diff(time, prepend=-np.inf) > 0)
    scatter, count = scatter_of(settlement[rows]), min(rows.size, _MOST_FOR_LIFT)
    # A slow lift shows only over longer intervals, so every second and third reading is tried too.
    for size in (count, count // 2, count // 3):
        if size < _FEWEST_FOR_LIFT or (size < count and not scatter):
            break
        own = rows[np.linspace(0, rows.size - 1, size).round().astype(np.int64)]
        rates = np.diff(settlement[own]) / np.diff(time[own])
        for index in range(size - 3, 1, -1):
            if _speeds_up(time[own], settlement[own], rates, index, scatter):
                return _sharpest_rise(time, settlement, own, index, rates)
    return None


def _speeds_up(time: Array, settlement: Array, rates: Array, index: int, scatter: float) -> bool:
    earlier, later = max(index - 3, 0), slice(index, index + 4)
    chord = (settlement[index] - settlement[earlier]) / (time[index] - time[earlier])
    if rates[index : index + 2].min() <= _LIFT * max(chord, 0.0):
        return False
    before = max(float(np.median(rates[earlier:index])), chord, 0.0)
    excess = settlement[later] - settlement[index] - before * (time[later] - time[index])
    notable = _NOTABLE * max(np.ptp(settlement), np.abs(settlement).max() / 2)
    return bool(
        rates[index : index + 2].min() > _LIFT * before
        and settlement[index] - settlement[0] > notable / 2
        and excess[-1] > max(notable, _BEYOND_SCATTER * scatter)
        # A step or a spike moves one reading, and a lift those after it too.
        and min(excess[1], excess[-1] - excess[1]) > max(notable / 10, 3 * scatter)
    )


def _sharpest_rise(time: Array, settlement: Array, rows: Lines, index: int, rates: Array) -> int:
    """Near the sampled reading `index`, the reading that lies furthest below their chord."""
    while index > 1 and rates[index - 1] - rates[index - 2] > rates[index] - rates[index - 1]:
        index -= 1
    first, last = rows[index - 1], rows[index + 1]
    time, settlement = time[first : last + 1], settlement[first : last + 1]
    below = np.interp(time, time[[0, -1]], settlement[[0, -1]]) - settlement
    return int(first + 1 + np.argmax(below[1:-1]))
