"""The settlement so far, and its latest rate. Both are measured, and need no law."""

import numpy as np

from groundfit import units
from groundfit.findings import settlement as say
from groundfit.models.base.read_off import COVERAGE_FACTOR
from groundfit.models.base.solution import Estimate, Points, Solution, rows_of, t_quantile
from groundfit.models.base.wording import about
from groundfit.models.settlement_time.creep import last_digit
from groundfit.models.settlement_time.results import RESULTS
from groundfit.theory import Array

_LATELY = (0.1, 0.2, 1 / 3)
"""The rate is taken over the shortest of these last shares of the stage that gives it clearly."""
_CLEAR = 0.15
"""A rate is clear if its standard error is at most this share of it."""
_FOR_SCATTER = 30
"""The scatter of a survey is taken from this many of its latest readings."""


def readings_so_far(record: Points, stage: Points) -> Points:
    """The readings that are not excluded, up to the end of the stage."""
    is_kept = record["used"] | (record.get("excluded", "") == "")
    return rows_of(record, is_kept & (record["time"] <= stage["time"][-1]))


def so_far(readings: Points, stage: Points) -> Solution:
    """A stage with only one reading takes its rate from the reading before it."""
    scatter, degrees_of_freedom = _scatter(readings)
    # No result rests on the earlier stages, whose readings are not screened.
    since_loading = readings["time"] >= readings["time"][readings["used"]].min()
    greatest = float(readings["settlement"][since_loading].max())
    time = stage["time"] if np.ptp(stage["time"]) else np.unique(readings["time"])[-2:]
    own = stage if np.ptp(stage["time"]) else readings
    for share in _LATELY:
        latest = rows_of(own, own["time"] >= _start_of_last(share, time))
        offsets = latest["time"] - latest["time"].mean()
        rise = latest["settlement"] - latest["settlement"][0]
        rate = float(offsets @ rise / (offsets @ offsets))
        if (error := scatter / float(np.linalg.norm(offsets))) <= _CLEAR * abs(rate):
            break

    def estimate(value: float, unit: str, stderr: float) -> Estimate:
        reach = stderr * (t_quantile(degrees_of_freedom) if degrees_of_freedom else COVERAGE_FACTOR)
        return Estimate(value, unit, stderr, value - reach, value + reach)

    period = units.show(float(np.ptp(offsets)), "s", figures=3)
    return Solution(
        {},
        estimates={
            "greatest_settlement": estimate(greatest, "m", scatter),
            "settlement_rate": estimate(rate, "m/s", error),
        },
        recorded={"last_time": float(stage["time"][-1])},
        findings=(
            about(say.RATE_PERIOD, RESULTS["settlement_rate"], period=period, count=offsets.size),
        ),
    )


def _start_of_last(share: float, time: Array) -> float:
    """It holds at least two readings, and three if the longest share does."""
    times, length = np.unique(time), np.ptp(time)
    has_third = times.size > 2 and times[-1] - times[-3] <= _LATELY[-1] * length
    return float(min(times[-1] - share * length, times[-3 if has_third else -2]))


def _scatter(readings: Points) -> tuple[float, int]:
    """The standard deviation of one reading, and its degrees of freedom.

    It comes from third divided differences, which a smooth curve hardly shows in. Their median
    ignores the kink at a lift of fill. No reading is better than its last digit.
    """
    time, rows = np.unique(readings["time"], return_index=True)
    time, settlement = time[-_FOR_SCATTER:], readings["settlement"][rows][-_FOR_SCATTER:]
    rounding = last_digit(settlement, coarsest=1e-3) / 12**0.5
    if time.size < 6:
        return rounding, 0
    fours = np.arange(time.size - 3)[:, None] + np.arange(4)
    gaps = time[fours][:, :, None] - time[fours][:, None, :]
    weights = 1 / np.prod(gaps + np.eye(4), axis=2)
    differences = np.sum(weights * settlement[fours], axis=1) / np.linalg.norm(weights, axis=1)
    # Neighbouring differences share readings, and a median wastes some: a third of them count.
    return max(float(np.median(np.abs(differences))) / 0.6745, rounding), max(len(fours) // 3, 2)
