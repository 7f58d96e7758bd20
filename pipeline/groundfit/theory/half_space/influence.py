"""Surface displacement under surface tractions (Boussinesq, Cerruti), and its integrals.

(s, t) is the receiving point minus the loaded one, and r its length. Every displacement is a sum
of s²/r³, t²/r³, s t/r³, s/r² and t/r², integrated in one of three ways.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from groundfit.theory import Array
from groundfit.theory.half_space.domain import Contact

# The signs that p, qx and qy take when the whole problem is mirrored in x, and in y.
MIRROR_X = np.array([1.0, -1.0, 1.0])
MIRROR_Y = np.array([1.0, 1.0, -1.0])


class Kernel(NamedTuple):
    """Functions of (s, t, r) for s²/r³, s t/r³ and s/r². Exchanging s and t gives the other two."""

    ss: Callable[[Array, Array, Array], Array]
    st: Callable[[Array, Array, Array], Array]
    s: Callable[[Array, Array, Array], Array]


def _nonzero(divisor: Array) -> Array:
    """Each term that would divide by zero has a zero factor too, so any stand-in will do."""
    return np.where(divisor == 0, 1.0, divisor)


def _asinh(s: Array, t: Array) -> Array:
    return np.asarray(np.arcsinh(s / np.abs(_nonzero(t))))


def _atan(s: Array, t: Array) -> Array:
    return np.asarray(np.arctan(s / _nonzero(t)))


# A unit point force. It gives zero at its own position.
POINT = Kernel(
    ss=lambda s, t, r: s**2 / _nonzero(r) ** 3,
    st=lambda s, t, r: s * t / _nonzero(r) ** 3,
    s=lambda s, t, r: s / _nonzero(r) ** 2,
)

# Integrated once in s and in t: the mixed difference over a cell's corners is that cell's effect.
CELL = Kernel(
    ss=lambda s, t, r: t * _asinh(s, t),
    st=lambda s, t, r: -r,
    s=lambda s, t, r: t * np.log(_nonzero(r)) + s * _atan(t, s),
)

# Integrated twice: differenced over the corners of two cells, it covers the receiving cell too.
CELL_PAIR = Kernel(
    ss=lambda s, t, r: r**3 / 6 + t**2 * (s * _asinh(s, t) - r) / 2,
    st=lambda s, t, r: -(2 * s * t * r + s**3 * _asinh(t, s) + t**3 * _asinh(s, t)) / 6,
    s=lambda s, t, r: (
        (s * t**2 / 2 - s**3 / 6) * np.log(_nonzero(r))
        + s**2 * t / 2 * _atan(t, s)
        + t**3 / 6 * _atan(s, t)
    ),
)


def flexibility(
    kernel: Kernel, s: Array, t: Array, poisson_ratio: float, contact: Contact
) -> Array:
    """Entry [i, j, ...] is displacement i (w, u, v) from traction j (p, qx, qy), for E = 1.

        w =  c (1 - ν) (Jss + Jtt) p + g Js qx                  + g Jt qy
        u = -g Js p                  + c (Jss + (1 - ν) Jtt) qx + c ν Jst qy
        v = -g Jt p                  + c ν Jst qx               + c (Jtt + (1 - ν) Jss) qy

    with c = (1 + ν)/π and g = c (1 - 2ν)/2. Smooth contact has only w from p.
    """
    r = np.sqrt(s**2 + t**2)
    c = (1 + poisson_ratio) / np.pi
    ss, tt = c * kernel.ss(s, t, r), c * kernel.ss(t, s, r)
    normal = (1 - poisson_ratio) * (ss + tt)
    if contact == "smooth":
        return normal[None, None]
    g = c * (1 - 2 * poisson_ratio) / 2
    along_s, along_t = g * kernel.s(s, t, r), g * kernel.s(t, s, r)
    cross = c * poisson_ratio * kernel.st(s, t, r)
    return np.array(
        [
            [normal, along_s, along_t],
            [-along_s, normal + poisson_ratio * ss, cross],
            [-along_t, cross, normal + poisson_ratio * tt],
        ]
    )


def cell_flexibility(
    cell: tuple[float, float], reach: tuple[int, int], poisson_ratio: float, contact: Contact
) -> Array:
    """`flexibility` of a loaded cell with the sides `cell`, at the centres of equal cells.

    The last two indices count cells along +x and +y, from the loaded one up to `reach`.
    """
    s = (np.arange(reach[0] + 1)[:, None] - 0.5) * cell[0]
    t = (np.arange(reach[1] + 1) - 0.5) * cell[1]
    return np.diff(np.diff(flexibility(CELL, s, t, poisson_ratio, contact), axis=2), axis=3)


def as_matrix(blocks: Array) -> Array:
    """From [displacement, traction, receiving x, loaded x, receiving y, loaded y] to a matrix."""
    ordered = blocks.transpose(0, 2, 4, 1, 3, 5)
    return ordered.reshape(np.prod(ordered.shape[:3]), -1)
