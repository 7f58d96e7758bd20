"""Rules on the readings within a load step, which the step's one point would hide."""

from collections.abc import Iterator

import numpy as np

from groundfit.errors import counted, listing
from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.models.base.solution import Points
from groundfit.reduction.screening.readings import Readings
from groundfit.reduction.signals.holds import LEVEL, PLUNGE, Holds
from groundfit.reduction.signals.step_detection import branches, noise_of

_LEAST_MOVE = 1e-4
"""In m: a smaller move under a held load is not reported."""
_AGAINST, _JUMP = 0.02, 0.08
"""As shares of the reading: a move against the load, and a jump with it, that are no scatter."""
_WHOLE_STEP = 0.6
"""Creep under a held load is less than this share of the movement in a load step."""


def moves_in_hold(holds: Holds, load_test: Readings) -> Iterator[Finding]:
    """Under a held load the ground creeps on in the same direction, and ever more slowly."""
    steps, moved, lines = holds
    if not np.any(steps.last > steps.first):
        return
    branch, label = branches(steps.load), load_test.effect_label
    # In a log, single spikes do no harm, so only the ends of each step are compared.
    is_log = noise_of(moved) > 0
    rows = np.union1d(steps.first, steps.last) if is_log else np.arange(moved.size)
    step = np.searchsorted(steps.first, rows, "right") - 1
    moves = np.diff(moved[rows]) * np.where(branch.unloading[step[1:]], -1, 1)
    is_held, least = np.diff(step) == 0, max(_LEAST_MOVE, load_test.resolution)
    reading = np.abs(moved[rows[:-1]])

    # After unloading, the ground may still creep on down.
    is_loading = ~branch.unloading[step[1:]]
    is_early = branch.virgin[step[1:]] & (steps.last > steps.first)[step[1:]] & (not is_log)
    against = (-moves > np.maximum(least, _AGAINST * reading)) & (is_held & is_loading | is_early)
    for index in np.flatnonzero(against)[:1]:
        pair, size = lines[rows[index : index + 2]], label.show(-moves[index])
        yield say.FALLS_IN_HOLD(
            lines=pair, before=pair[0], moves="falls", moved=size, **load_test.names
        )
    # The first reading of a step may come before the ground has answered the load.
    is_late = is_held & np.append(False, is_held[:-1])
    is_late &= steps.load[step[1:]] < (1 - LEVEL) * steps.load.max()
    creep = np.where(is_late, np.abs(moves), 0.0)
    index, others = int(np.argmax(creep)), np.sort(np.abs(moves) * is_held)[-2:][0]
    if not against.any() and creep[index] > max(least, _JUMP * reading[index], PLUNGE * others):
        change = moved[rows[index + 1]] - moved[rows[index]]
        way, error = "up" if change > 0 else "down", label.show(abs(change), 2)
        yield say.STEP(lines=[lines[rows[index + 1]]], way=way, error=error, **load_test.names)


def repeated_load(holds: Holds, load_test: Readings, points: Points) -> Iterator[Finding]:
    """In a table of one row a step, the one load with two rows and a step's movement between."""
    steps, moved, lines = holds
    extra = steps.last - steps.first
    if extra.sum() != 1 or extra.size < 4:
        return
    first, moves = int(steps.first[np.argmax(extra)]), np.abs(np.diff(moved))
    beside = np.delete(moves, first)[max(first - 1, 0) : first + 1]
    if first == 0:
        beside /= 2  # the only step beside it spans two loads
    has_failed = np.isin(points["source_row"][points["failed"]], lines[first : first + 2]).any()
    if moves[first] > max(_WHOLE_STEP * beside.min(), load_test.resolution) and not has_failed:
        size, pair = load_test.effect_label.show(moves[first]), lines[first : first + 2]
        yield say.REPEATED_LOAD(lines=pair, before=pair[0], moved=size, **load_test.names)


def unstable_steps(step_ends: Points) -> Iterator[Finding]:
    if (lines := step_ends["source_row"][step_ends["stable"] == 0]).size:
        steps = counted(lines.size, "load step")
        yield say.STEP_NOT_STABLE(lines=lines, steps=steps, where=listing(lines, 5))
