"""Settlement after more load cycles than a test had, from the trend of its last readings.

Real ballast and soils follow no one law over many cycles. So the forecast starts at the last
reading, and carries on its slope: that of log settlement against log cycles.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from groundfit.theory import Array

FEWEST_READINGS = 3
_RESOLUTION = 0.01
"""No reading is taken to be better than this share of its value."""
_NOTICEABLE, _RISE = 0.05, 0.2
"""A noticeable slope is rising if it has grown by a noticeable slope, or by this share."""


class Rule(NamedTuple):
    """The constants of the forecast. `validation/families/granular.py` tests them."""

    window: float = 4.0
    """The slope is taken from the readings after the last count divided by this."""
    fade: float = 1.0
    """The slope falls at least as fast as the count to the power of minus this."""
    creep: float = 0.02
    """A greater slope does not fall below this."""
    drift: float = 0.05
    """The band's top allows twice the slope plus this, as a layer at rest may start to ratchet."""


RULE = Rule()


class Trend(NamedTuple):
    """How a test ended. `slope` is the mean over the window, and `last_slope` that at its end."""

    cycle: float
    settlement: float
    slope: float
    last_slope: float
    fade: float
    noise: float
    """The 95 % limit of one reading, as a share of it."""
    is_rising: bool
    rule: Rule
    law: Callable[[Array], Array] | None = None
    """A law that all the readings follow, which then takes the place of the slope."""

    def following(self, law: Callable[[Array], Array], scatter: float) -> "Trend":
        """The trend of a test whose readings all follow `law`, with this `scatter` [m]."""
        noise = _RESOLUTION + 2 * scatter / self.settlement
        return self._replace(law=law, noise=noise, is_rising=False)

    def forecast(self, cycle: Array) -> tuple[Array, Array, Array]:
        """The settlement [m] at counts from the last one on, and the ends of its 95 % band."""
        ahead = np.log(cycle / self.cycle)
        if self.law:
            gain = np.log(self.law(cycle) / self.law(np.array(self.cycle)))
            steady = gain
        else:
            lasting = min(self.last_slope, self.rule.creep)
            fading = (self.last_slope - lasting) * -np.expm1(-self.fade * ahead) / self.fade
            gain, steady = lasting * ahead + fading, self.slope * ahead
        # The settlement may stop at once. It grows no faster than the count, unless it does now.
        most = np.maximum(np.minimum(2 * steady + self.rule.drift * ahead, ahead), steady)
        ends = np.full_like(ahead, -self.noise), most + self.noise
        value, low, high = self.settlement * np.exp([gain, *ends])
        return value, low, high


class _Line(NamedTuple):
    slope: float
    centre: float
    scatter: float


def _last_line(x: Array, y: Array, window: float) -> _Line:
    """The straight line through the logarithms of the last readings."""
    rows = x >= min(x[-1] - math.log(window), np.unique(x)[-FEWEST_READINGS])
    across, up = x[rows] - x[rows].mean(), y[rows] - y[rows].mean()
    slope = float(across @ up / (across @ across))
    return _Line(
        max(slope, 1e-9), float(x[rows].mean()), float(np.std(up - slope * across, ddof=2))
    )


def trend_of(cycle: Array, settlement: Array, rule: Rule = RULE) -> Trend | None:
    """The trend at the end of a test. None with too few counts that show a settlement."""
    rows = np.argsort(cycle, kind="stable")
    rows = rows[(cycle[rows] > 0) & (settlement[rows] > 0)]
    if np.unique(cycle[rows]).size < FEWEST_READINGS:
        return None
    x, y = np.log(cycle[rows]), np.log(settlement[rows])
    late, long = _last_line(x, y, rule.window), _last_line(x, y, rule.window**2)
    # A slope that is already falling goes on falling at that rate.
    gap = late.centre - long.centre
    falling = max(math.log(long.slope / late.slope) / gap, 0.0) if gap > 0 else 0.0
    return Trend(
        float(cycle[rows[-1]]),
        float(settlement[rows[-1]]),
        late.slope,
        late.slope * math.exp(-falling * (x[-1] - late.centre)),
        max(falling, rule.fade),
        _RESOLUTION + 2 * late.scatter,
        late.slope > max(long.slope + min(_RISE * long.slope, _NOTICEABLE), _NOTICEABLE),
        rule,
    )
