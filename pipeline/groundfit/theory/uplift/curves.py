"""Integrating along, and drawing, a curve whose parameter runs from 0 to 1.

The points of a curve lie along the first axis, so that they broadcast against the cases.
"""

import numpy as np

from groundfit.theory import Array
from groundfit.theory.uplift.cases import Cases, Surface

# The integrands are smooth: twelve Gauss points reach rounding error over the whole domain.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_DRAWN = np.linspace(0, 1, 49)


def gauss_points(cases: Cases) -> Array:
    return _against(cases, (_NODES + 1) / 2)


def integral(values: Array) -> Array:
    """The integral from 0 to 1 of a function given at the `gauss_points`."""
    return np.asarray(np.einsum("i,i...->...", _WEIGHTS / 2, values))


def drawn_points(cases: Cases) -> Array:
    return _against(cases, _DRAWN)


def surface(*points: tuple[Array, Array]) -> Surface:
    """The line through pairs of radius and height."""
    radii, heights = zip(*points, strict=True)
    return Surface(np.stack(radii, axis=-1), np.stack(heights, axis=-1))


def _against(cases: Cases, shares: Array) -> Array:
    return shares.reshape(-1, *(1,) * cases.depth.ndim)
