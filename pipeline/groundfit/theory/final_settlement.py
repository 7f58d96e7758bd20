"""Settlement [m] with time [s] under a constant load, counted from a reading (t0, s0)."""

import numpy as np

from groundfit.theory import Array


def hyperbolic(since: Array, s0: float, a: float, b: float) -> Array:
    """s = s0 + (t - t0) / (a + b (t - t0)), which tends to s0 + 1 / b."""
    return s0 + since / (a + b * since)


def hyperbolic_time(settlement: float, s0: float, a: float, b: float) -> float:
    """The t - t0 at which `hyperbolic` reaches a settlement below its limit."""
    return a * (settlement - s0) / (1 - b * (settlement - s0))


def asaoka(since: Array, s0: float, b0: float, b1: float, interval: float) -> Array:
    """The curve on which s[i] = b0 + b1 s[i-1] at every `interval`. It tends to b0 / (1 - b1)."""
    final = b0 / (1 - b1)
    return np.asarray(final - (final - s0) * np.power(b1, since / interval))


def asaoka_time(settlement: float, s0: float, b0: float, b1: float, interval: float) -> float:
    """The t - t0 at which `asaoka` reaches a settlement below its limit."""
    final = b0 / (1 - b1)
    return float(interval * np.log((final - settlement) / (final - s0)) / np.log(b1))


def equal_times(time: Array, interval: float) -> Array:
    """Every `interval` from the first reading, up to the last."""
    return np.asarray(time[0] + interval * np.arange(int(np.ptp(time) / interval + 1e-9) + 1))
