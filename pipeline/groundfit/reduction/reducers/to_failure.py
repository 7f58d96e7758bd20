"""A test to failure, kept whole: past a peak, its load falls while the movement goes on."""

import numpy as np

from groundfit.models.base.declaration import Model
from groundfit.models.base.roles import PLATE_DIAMETER
from groundfit.record import Record
from groundfit.reduction.reducers.load_steps import starts_unloaded
from groundfit.reduction.reducers.reduced import Axes, Reduced
from groundfit.reduction.signals import columns, creep, gauges
from groundfit.reduction.signals.holds import Holds, repeated, runs_away
from groundfit.reduction.signals.step_detection import Steps, branches, find_steps, noise_of
from groundfit.settings import Values, missing
from groundfit.theory import Array

_NO_LOAD = 0.02
"""A load below this share of the greatest counts as none."""
_MOSTLY_HELD, _EARLY_HOLD = 0.7, 0.6
"""A test goes in steps if the first share of its loads are held, and the lowest hold is below
the second share of the highest."""
_FEWEST_TO_SMOOTH = 100


def whole_curve(record: Record, model: Model, settings: Values) -> Reduced:
    """One point a step where the load is held in steps, and otherwise one a reading."""
    reduced = Reduced({}, {}, [])
    source = columns.action_column(record, settings)
    if source is None or not record.with_role("settlement"):
        raise columns.no_column(record, *(("settlement", "m") if source else ("pressure", "kPa")))
    needed = [*record.with_role(source.role), *gauges.settlement_columns(record)[0]]
    record = columns.complete(record, needed, reduced.findings)
    role, load = columns.action(record.with_role(source.role)[0], settings, reduced.findings)

    steps = held = find_steps(load)
    is_held = _is_held(steps)
    has_zero = starts_unloaded(steps.load if is_held else load, None, noise_of(load))
    if not is_held:
        steps = Steps(np.arange(load.size), np.arange(load.size), _smoothed(load))
    is_greater = branches(steps.load).virgin
    rising = steps.last[is_greater]
    every = 1 + rising.size // 30
    dials = gauges.read(record, rising[::-every][::-1], has_zero, settings, reduced.findings)
    moved = dials.mean

    ends = moved[steps.last]
    is_further = ends > np.append(-np.inf, np.maximum.accumulate(ends)[:-1])
    movement = next(own.name for own in model.roles if own.unit == "m")
    reduced.points = {
        role: steps.load,
        movement: ends,
        "first_row": record.lines[steps.first],
        "source_row": record.lines[steps.last],
        "used": is_further | is_greater,
    }
    reduced.units = {role: "kPa" if role == "pressure" else "kN", movement: "m"}
    if is_held and (time := columns.single(record, "time")):
        unjudged = {"stable_window": 1.0, "stable_settlement": np.inf}
        rates = creep.creep(time.values, moved, steps, {**settings, **unjudged})["creep_rate"]
        reduced.points |= {"creep_rate": rates, "runs_away": _runs_away(time.values, moved, steps)}
        reduced.units["creep_rate"] = creep.UNITS["creep_rate"]
    if model.roles[0].name not in reduced.points:
        raise missing(PLATE_DIAMETER)
    reduced.is_repeated = repeated(moved, steps) | reduced.points.get("runs_away", False)
    reduced.axes = Axes("load test", (role,), movement, across=model.roles[0].name)
    reduced.gauges, reduced.zero_line = dials, dials.zero_line
    reduced.holds = Holds(held, moved, record.lines)
    return reduced


def _is_held(steps: Steps) -> bool:
    """Whether holds span the test. The flat top of a driven curve also looks like a hold."""
    loaded = branches(steps.load).virgin & (steps.load > _NO_LOAD * steps.load.max())
    held = steps.load[loaded & (steps.last > steps.first)]
    is_mostly_held = held.size >= max(3, _MOSTLY_HELD * loaded.sum())
    return bool(is_mostly_held and held.min() < _EARLY_HOLD * held.max())


def _smoothed(load: Array) -> Array:
    """The greatest reading of a noisy log overstates its peak. Local parabolas do not."""
    if not noise_of(load) or load.size < _FEWEST_TO_SMOOTH:
        return load
    from scipy.ndimage import median_filter
    from scipy.signal import savgol_filter

    smooth = savgol_filter(load, int(np.clip(load.size // 40, 5, 501)) | 1, 2)
    # A parabola cannot follow the steep start of the curve, and overshoots at a sudden break.
    near, reach = median_filter(load, 9, mode="nearest"), 2 * noise_of(load)
    return np.asarray(np.clip(smooth, near - reach, near + reach))


def _runs_away(time: Array, moved: Array, steps: Steps) -> np.ndarray:
    """For each step, whether the movement speeds up under its constant load."""
    found = np.zeros(steps.first.size, bool)
    for step in np.flatnonzero(steps.last - steps.first >= 2).tolist():
        own = moved[steps.first[step] : steps.last[step] + 1]
        found[step] = runs_away(creep.step_times(time, steps, step), own)
    return found
