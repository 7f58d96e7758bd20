"""Dimensionless tilt under a load that is eccentric along the width alone, in closed form.

The `load` is m = P / (q_u B L), and the `effective_width` is n = 1 - 2 |e| / B. Tilt is in units
of q_u / (K B) and settlement in units of q_u / K. Arguments broadcast against each other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.tilt.domain import COLLAPSE, States, collapses, floats, require, require_load

# Numbered as the two-way states of which they are the limits.
ELASTIC_LIFTED = 2
ELASTIC_FULL_CONTACT = 4
YIELDING_LIFTED = 9
YIELDING_FULL_CONTACT = 12


class Solution(NamedTuple):
    """Tilt and settlement of the loaded edge are NaN at and past collapse; the rest is finite."""

    tilt: Array
    edge_settlement: Array
    state: States
    yield_load: Array
    ultimate_load: Array


def solve(load: ArrayLike, effective_width: ArrayLike) -> Solution:
    """The base in equilibrium, for m >= 0 and 0 < n <= 1.

    With r = sqrt(3 m (n - m)), d = 1 + m n - 2 m and g = 2 m + 3 m n - 4 m² - 1:

        state                     tilt                    edge settlement
        elastic, full contact     6 m (1 - n)             m (4 - 3 n)
        elastic, lifted           8 m / (9 n²)            4 m / (3 n)
        yielding, full contact    8 (1 - m)³ / (9 d²)     tilt + g / (3 d)
        yielding, lifted          1 / (2 r)               (m + r) / (2 r)

    The ground yields when the edge settlement reaches 1, and the base collapses at m = n.
    """
    load, n = floats(load, effective_width)
    require_load(load)
    require("effective share of the width", n, (n > 0) & (n <= 1), "above 0 and at most 1")
    middle_third = n >= 2 / 3
    yield_load = np.where(middle_third, 1 / (4 - 3 * n), 3 * n / 4)
    m = np.where(collapses(load, n), np.nan, load)
    elastic = m <= yield_load
    # Factored so that d and g keep their digits where m and n are both close to 1.
    d = (1 - m) ** 2 + m * (n - m)
    g = 3 * m * (n - m) - (1 - m) ** 2
    r = np.sqrt(3 * m * (n - m))
    state = np.select(
        [np.isnan(m), elastic & middle_third, elastic, middle_third & (g >= 0)],
        [COLLAPSE, ELASTIC_FULL_CONTACT, ELASTIC_LIFTED, YIELDING_FULL_CONTACT],
        YIELDING_LIFTED,
    )
    cases = [state == ELASTIC_FULL_CONTACT, state == ELASTIC_LIFTED, state == YIELDING_FULL_CONTACT]
    # r is zero only without a load, where its formula is not the one chosen.
    with np.errstate(divide="ignore"):
        tilt = np.select(
            cases, [6 * m * (1 - n), 8 * m / (9 * n**2), 8 * (1 - m) ** 3 / (9 * d**2)], 1 / (2 * r)
        )
    edge = np.select(cases, [m * (4 - 3 * n), 4 * m / (3 * n), tilt + g / (3 * d)], (m + r) * tilt)
    return Solution(tilt, edge, state, yield_load, n.copy())


def eccentricity_at_tilt(load: ArrayLike, tilt: ArrayLike) -> Array:
    """The inverse of `solve`: e / B = (1 - n) / 2, with the sign of the tilt, for 0 < m < 1.

    With s the lesser of m and 1 - m, the base is elastic and in full contact up to a tilt of 2 s,
    and both yielding and lifted from 1 / (2 s). Between these it lifts if m < 1/2, or else yields.
    """
    m, signed = floats(load, tilt)
    require("load over q_u B L", m, (m > 0) & (m < 1), "between 0 and 1")
    require("tilt", signed, True, "a finite number")
    t = np.abs(signed)
    s = np.minimum(m, 1 - m)
    beyond = np.maximum(t, 2 * s)  # keeps the formulas that are not chosen from dividing by zero
    eccentricity = np.select(
        [t <= 2 * s, t <= 1 / (2 * s)],
        [t / (12 * m), s / m * (1 / 2 - np.sqrt(2 * s / beyond) / 3)],
        (1 - m - 1 / (12 * m * beyond**2)) / 2,
    )
    return np.asarray(np.copysign(eccentricity, signed))
