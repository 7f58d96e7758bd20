"""How each load step crept, and whether it had come to rest when it ended."""

import numpy as np

from groundfit.models.base.constructions import creep_rows
from groundfit.reduction.signals.step_detection import Steps
from groundfit.settings import Values
from groundfit.theory import Array

UNITS = {
    "duration": "s",
    "creep_rate": "m",
    "time_to_stable": "s",
    "stable": "1",
    "last_rate": "m/s",
}
_LOGGED = 200
"""A step with more readings than this is taken for a logger's, and is smoothed."""


def step_times(time: Array, steps: Steps, step: int) -> Array:
    """The time of a step's readings since its load was applied."""
    first, last = steps.first[step], steps.last[step]
    own = time[first : last + 1]
    # On one running clock, a step's first reading may share its time with the reading before.
    restarts = first == 0 or not own[0] >= time[first - 1] or np.any(np.diff(time[first - 1 :]) < 0)
    return elapsed(own, 0.0 if restarts else _applied(time, first, own))


def elapsed(time: Array, start: float) -> Array:
    """To the microsecond: on a logarithmic axis, a rounding error is far from no time at all."""
    return np.round(time - start, 6)


def _applied(time: Array, first: int, own: Array) -> float:
    """A step began at the reading before it, unless a pause shows that it began at its first."""
    is_pause = own.size > 1 and own[0] - time[first - 1] > 2 * (own[1] - own[0])
    return float(own[0] if is_pause else time[first - 1])


def creep(time: Array, settlement: Array, steps: Steps, settings: Values) -> dict[str, Array]:
    """For each step: its creep rate ds/dlog10(t), and `stable` as 1, 0 or NaN for unknown."""
    columns = {name: np.full(steps.first.size, np.nan) for name in UNITS}
    for step in np.flatnonzero(steps.last > steps.first).tolist():
        since = step_times(time, steps, step)
        moved = settlement[steps.first[step] : steps.last[step] + 1]
        timed = np.isfinite(since) & np.isfinite(moved)
        since, moved = since[timed], moved[timed]
        if since.size < 2 or np.any(np.diff(since) < 0):
            continue
        columns["duration"][step] = since[-1]
        columns["last_rate"][step] = _last_rate(since, moved, settings)
        window = creep_rows(since, settings)
        if np.unique(since[window]).size > 1:
            logs = np.log10(since[window])
            logs -= logs.mean()
            columns["creep_rate"][step] = logs @ moved[window] / (logs @ logs)
        columns["stable"][step], columns["time_to_stable"][step] = _stability(
            since, moved, settings
        )
    return columns


def _last_rate(since: Array, moved: Array, settings: Values) -> float:
    """The rate over the last interval. A logger's readings are too close, so more are taken."""
    earlier = since[since < since[-1]]
    if not earlier.size:
        return np.nan
    start = earlier[-1] if since.size <= _LOGGED else since[-1] - settings["stable_window"]
    late = since >= min(start, earlier[-1])
    centred = since[late] - since[late].mean()
    return float(centred @ moved[late] / (centred @ centred))


def _stability(since: Array, moved: Array, settings: Values) -> tuple[float, float]:
    window, allowed = settings["stable_window"], settings["stable_settlement"] * (1 + 1e-9)
    if since.size > _LOGGED:
        from scipy.ndimage import uniform_filter1d

        # A logger's noise is not movement.
        readings = int(since.size * window / max(np.ptp(since), window) / 4) + 1
        moved = uniform_filter1d(moved, readings, mode="nearest")
    is_moving = np.abs(moved - np.interp(since - window, since, moved)) > allowed
    is_stable = ~is_moving & (since - window >= since[0] - 1e-9)
    if not is_stable[-1]:
        return (0.0 if is_moving[-1] else np.nan), np.nan
    return 1.0, float(since[np.flatnonzero(~is_stable)[-1] + 1])
