"""The least movement that a gauge can tell."""

import numpy as np

from groundfit.reduction.signals.step_detection import noise_of
from groundfit.theory import Array

NOISE = 6.0
"""A change of more than this many standard deviations is no noise."""
_DIGITS = 2.5
"""A gauge may be out by this many of its last digits."""
_FINEST, _COARSEST = 1e-8, 0.02
"""The last digit is at least the first, in m or as a ratio, and at most the second share of all."""


def resolution_of(values: Array, accuracy: float = 0.0) -> float:
    """What a gauge cannot tell: its accuracy, its last digits, or the noise of its log."""
    if values.size < 2:
        return accuracy
    changes = np.round(np.clip(np.diff(values), -1e9, 1e9) / _FINEST).astype(np.int64)
    digit = min(_FINEST * float(np.gcd.reduce(changes)), _COARSEST * float(np.ptp(values)))
    return max(accuracy, _DIGITS * digit, NOISE * noise_of(values))
