"""What the readings within a load step show, which the step's one point would hide."""

from typing import NamedTuple

import numpy as np

from groundfit.record import Lines
from groundfit.reduction.signals.step_detection import Mask, Steps, branches, noise_of
from groundfit.theory import Array

PLUNGE = 5.0
"""A step that settles this many times as much as the step before is a plunge (after JGJ 106)."""
LEVEL = 0.02
"""A change of load below this share of the greatest load is neither a rise nor a fall."""
RUN_ON = 0.25
"""The share by which the movement must grow in a plunge."""
_FASTER, _SLOWER = 1.2, 0.5
"""The speed in the second half of a hold over that in the first: running away, and dying away."""
_NOTABLE = 0.1
"""Movement that speeds up must be this share of all so far, or it may be a reading error."""


class Holds(NamedTuple):
    """The steps of a load test, and the movement and line of every reading."""

    steps: Steps
    moved: Array
    lines: Lines


def runs_away(since: Array, moved: Array) -> bool:
    """Whether the movement under one held load speeds up. `since` is the time of each reading."""
    is_notable = moved[-1] - moved[0] > _NOTABLE * moved[-1]
    return bool(is_notable and _speed_ratio(since, moved) > _FASTER)


def _speed_ratio(since: Array, moved: Array) -> float:
    """The speed in the second half of the readings over that in the first. NaN if unknown."""
    marks = [0, moved.size // 2, -1]
    spans, moves = np.diff(since[marks]), np.diff(moved[marks])
    if not np.all(spans > 0):
        return np.nan
    return float(moves[1] / spans[1] / (moves[0] / spans[0])) if moves[0] > 0 else np.inf


def repeated(moved: Array, steps: Steps) -> Mask:
    """For each step, whether the reading before its last shows half of the step's movement."""
    before = np.append(moved[0], moved[steps.last[:-1]])
    shown = moved[steps.last - 1] - before
    return np.asarray((steps.last > steps.first) & (shown > 0.5 * (moved[steps.last] - before)))


def open_plunge(steps: Steps, load: Array, moved: Array, time: Array | None) -> tuple[Steps, Lines]:
    """The steps, with a plunge under a held load split into its start, middle and end.

    Also returns, for each new step, the step that it came from.
    """
    source = np.arange(steps.load.size)
    rising = _last_loading(steps, moved)
    is_held = steps.last[rising] > steps.first[rising]
    is_top = steps.load[rising] >= (1 - LEVEL) * steps.load[rising[-1]]
    for index in np.flatnonzero((is_held & is_top)[2:]) + 2:
        if (start := _start_of_plunge(steps, rising[: index + 1], moved, time)) is None:
            continue
        step = int(rising[index])
        begins, end = steps.first[step], steps.last[step]
        ends = np.unique([start, (start + end) // 2, end])
        source = np.insert(source, step, [step] * (ends.size - 1))
        first, last, level = steps.first[source], steps.last[source], steps.load[source]
        pieces = slice(step, step + ends.size)
        first[pieces], last[pieces] = np.append(begins, ends[:-1] + 1), ends
        if not noise_of(load):
            level[pieces] = np.maximum.reduceat(load[: end + 1], first[pieces])
        return Steps(first, last, level), source
    return steps, source


def _last_loading(steps: Steps, moved: Array) -> Lines:
    """The steps at ever greater loads, or those of a reloading that moves the ground furthest."""
    branch = branches(steps.load)
    deepest = int(np.argmax(moved[steps.last]))
    if branch.virgin[deepest] or branch.unloading[deepest]:
        return np.flatnonzero(branch.virgin)
    is_same = (branch.cycle == branch.cycle[deepest]) & ~branch.unloading
    return np.flatnonzero(is_same[: deepest + 1])


def _start_of_plunge(steps: Steps, rising: Lines, moved: Array, time: Array | None) -> int | None:
    """The reading from which the last of the `rising` steps plunges, if it does."""
    rows = np.arange(steps.first[rising[-1]], steps.last[rising[-1]] + 1)
    earlier, before = moved[steps.last[rising[-3:-1]]]
    own, usual = moved[rows], before - earlier
    # The first reading of a step may have been taken before the ground answered the load.
    start = min(int(np.argmax(own - before >= usual / 2)), rows.size - 2)
    if own[start] <= before or own[-1] - own[start] < max(RUN_ON * own[start], usual):
        return None
    since = rows.astype(float) if time is None else time[rows]
    speed = _speed_ratio(since[start:], own[start:])
    earlier_creep = (moved[steps.last] - moved[steps.first])[rising[:-1]].max()
    is_unusual = own[-1] - own[0] >= PLUNGE * earlier_creep and not speed < _SLOWER
    speeds_up = time is not None and speed > _FASTER
    return (
        int(rows[start]) if is_unusual or speeds_up or own[-1] - before >= PLUNGE * usual else None
    )
