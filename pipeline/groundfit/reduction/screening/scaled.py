"""A test's readings as the search for slips takes them: a planned axis, and one that follows."""

from typing import NamedTuple

import numpy as np

from groundfit.models.base.solution import sample_rows
from groundfit.record import Lines
from groundfit.reduction.screening.likelihood import DRIVEN, LOADED, Ground
from groundfit.reduction.screening.readings import Readings
from groundfit.reduction.signals.step_detection import Mask, branches, scatter_of
from groundfit.theory import Array

FEWEST, _MOST = 4, 40
"""With fewer readings, the others are too few to judge one. A longer record is sampled."""
_LEAST_SHARE, _SCATTERS = 0.005, 4.0
"""No error is sought below this share of the range, or this many times the scatter of a series."""
_EVEN = 0.03
"""Load steps that usually differ by less than this share were planned."""
_LEAST_SHEAR = 1.5


class Scaled(NamedTuple):
    """`x` was planned and `y` followed. Each has a range of one."""

    x: Array
    y: Array
    rows: Lines
    """Each point's place among the readings."""
    readings: int
    """How many there are. The points may be a sample of them."""
    ground: Ground
    ranges: Array
    least: Array
    """For each axis, the least error that is sought."""
    rounding: float
    """The standard deviation of the error in `y` that the gauge's last digit makes."""
    is_failing: Mask
    is_repeated: Mask
    shear: float
    """Adding this much of the movement makes the load of a driven test rise even past its peak."""

    @property
    def is_whole(self) -> bool:
        return self.x.size >= self.readings


def ground_of_load_test(readings: Readings, is_failing: Mask) -> Ground:
    """In a specimen or a pull test, the movement is planned and the load follows."""
    steps = np.diff([readings.cause, readings.effect])
    if len(readings) < FEWEST or np.count_nonzero(steps[1] < -readings.resolution) > 1:
        return LOADED
    is_past_peak = np.count_nonzero(is_failing[1:] & (steps[0] < 0)) >= FEWEST - 1
    changes = np.abs(np.diff(np.log(np.abs(steps) + 1e-12)))
    of_load, of_movement = np.median(changes[:, : max(np.argmax(readings.cause) - 1, 2)], axis=1)
    is_planned = of_load > _EVEN and (is_past_peak or of_movement < of_load / 2)
    return DRIVEN if readings.effect_label.name == "strain" or is_planned else LOADED


def scaled(readings: Readings, ground: Ground, is_failing: Mask) -> Scaled:
    rows, is_driven = _sample(readings, ground), ground is DRIVEN
    own = readings[rows]
    ranges = np.array([_range(own.cause), _range(own.effect)])
    scatter = _SCATTERS * scatter_of(readings.effect) * ground.is_series
    least = np.maximum(_LEAST_SHARE, [0, max(readings.resolution, scatter) / ranges[1]])
    axes = np.array([own.cause, own.effect]) / ranges[:, None]
    is_failing, is_repeated = is_failing[rows], own.is_repeated & (not is_driven)
    if min(axes[:, 0]) > 0 and not is_driven:  # the origin was not written
        axes, rows = np.insert(axes, 0, 0.0, axis=1), np.append(-1, rows)
        is_failing, is_repeated = np.append(False, is_failing), np.append(False, is_repeated)
    order = slice(None, None, -1 if is_driven else 1)
    (x, y), ranges, least = axes[order], ranges[order], least[order]

    shear = 0.0
    if is_driven:  # the load of brittle ground may drop at any time after its peak
        slopes = np.append(0.0, np.diff(y) / np.maximum(np.abs(np.diff(x)), 1e-9))
        shear = max(_LEAST_SHEAR, -3 * float(np.quantile(slopes, 0.2, method="higher")))
        is_failing = (slopes < -shear / 2) & (np.arange(y.size) > np.argmax(y))
    # The resolution is two and a half digits, and rounding scatters by 0.29 of one.
    rounding = 0.0 if is_driven else readings.resolution / ranges[1] / 9
    return Scaled(
        x, y, rows, len(readings), ground, ranges, least, rounding, is_failing, is_repeated, shear
    )


def _range(values: Array) -> float:
    """The range, which one wild value cannot stretch far."""
    ordered = np.sort(values)
    return float(min(np.ptp(ordered), 2.5 * np.ptp(ordered[1:-1]) or np.inf)) or 1.0


def _sample(readings: Readings, ground: Ground) -> Lines:
    """All rows, or of a long record a sample with its ends, its turns and its roughest places."""
    count = len(readings)
    if count <= _MOST:
        return np.arange(count)
    branch = branches(readings.cause)
    turns = np.flatnonzero(np.diff(branch.unloading)) * (ground is LOADED)
    if np.count_nonzero(turns) > _MOST // 4:  # of many cycles, only the first loading is searched
        first, turns = np.flatnonzero(branch.virgin), turns[:0]
        if first.size >= FEWEST:
            return first[_sample(readings[first], ground)]
    both = (readings.cause, readings.effect)
    roughest = [1 + np.argmax(np.abs(np.diff(own, 2))) for own in both]
    near = np.add.outer(roughest, [-1, 0, 1]).ravel()
    early = np.geomspace(1, count / _MOST, 6).astype(int) * ground.is_series
    return np.unique([*sample_rows(count, _MOST - 10), *near, *turns, *early, count - 2])
