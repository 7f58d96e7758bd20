"""The load at any settlement, from a test's load steps. A load may be a force or a pressure."""

import numpy as np

from groundfit.theory import Array


def load_at(
    settlement: Array,
    steps: tuple[Array, Array],
    exponent: float,
    reading_error: float = 0.0,
    law_error: float = 0.0,
) -> Array:
    """The load at `settlement` [m], given the `steps`: rising settlements [m] and their loads.

    Within the test, the steps are joined by straight lines from the origin. Beyond the last one,
    (s_n, p_n), the curve runs on straight against the logarithm of the settlement:

        p = p_n (1 + n d) exp(e d),   d = ln(s / s_n)

    The `exponent` n is d ln p / d ln s near the end of the test. The errors are zero for the
    forecast itself, and give its band: `reading_error` is that of one step's load, and the
    `law_error` e is how far the ground departs from the rule.
    """
    settlements, loads = (np.insert(values, 0, 0.0) for values in steps)
    after = np.clip(np.searchsorted(settlements, settlement), 1, settlements.size - 1)
    before = after - 1
    gone, gap = settlement - settlements[before], np.diff(settlements)[before]
    share = gone / np.maximum(gone, gap)
    # The errors of two steps are independent, and the origin has none.
    error = reading_error * np.hypot(share, (1 - share) * (before > 0))
    within = np.maximum(loads[before] + share * np.diff(loads)[before] + error, 0.0)

    distance = np.log(np.maximum(settlement / settlements[-1], 1.0))
    growth = (1 + exponent * distance) * np.exp(law_error * distance)
    return np.asarray(np.where(distance > 1e-9, np.maximum(within * growth, loads[-1]), within))
