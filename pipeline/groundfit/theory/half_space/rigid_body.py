"""The six motions of a rigid base, the loads that do work on them, and what links the two."""

from typing import NamedTuple, Self

import numpy as np

from groundfit.errors import InputError
from groundfit.theory import Array
from groundfit.theory.half_space.domain import Contact, check_finite


class Motion(NamedTuple):
    """Translations of the centre [m] and small rotations [rad].

    u = slide_x - twist y,  v = slide_y + twist x,  w = settlement + tilt_x x + tilt_y y
    """

    settlement: float = 0.0
    tilt_x: float = 0.0
    tilt_y: float = 0.0
    slide_x: float = 0.0
    slide_y: float = 0.0
    twist: float = 0.0


class Load(NamedTuple):
    """Forces [kN] and moments [kN m] about the centre of the contact face, in `Motion`'s order.

    moment_x = ∫ p x presses the edge at +x down, and so turns about the y axis. A vertical force
    N at (ex, ey) with Hx and Hy at a height h gives moment_x = N ex + Hx h and
    moment_y = N ey + Hy h. torque = ∫ (qy x - qx y).
    """

    vertical: float = 0.0
    moment_x: float = 0.0
    moment_y: float = 0.0
    horizontal_x: float = 0.0
    horizontal_y: float = 0.0
    torque: float = 0.0


class Stiffness(NamedTuple):
    """Load per unit motion, with every other motion held at zero.

    Translations are in kN/m and rotations in kN m/rad. `rocking_x` resists `tilt_x`, the tilt
    along the width. `coupling_x` [kN] is moment_x per slide_x, and equally horizontal_x per tilt_x.
    A smooth base carries no shear, so all but its first three values are zero.
    """

    vertical: float
    rocking_x: float
    rocking_y: float
    horizontal_x: float
    horizontal_y: float
    torsion: float
    coupling_x: float
    coupling_y: float

    @classmethod
    def from_matrix(cls, matrix: Array) -> Self:
        return cls(*map(float, [*matrix.diagonal(), matrix[1, 3], matrix[2, 4]]))

    def matrix(self) -> Array:
        """The symmetric 6 by 6 matrix K of `Load` = K `Motion`."""
        matrix = np.diag(np.array(self[:6]))
        matrix[1, 3] = matrix[3, 1] = self.coupling_x
        matrix[2, 4] = matrix[4, 2] = self.coupling_y
        return matrix

    def motion(self, load: Load) -> Motion:
        """K⁻¹ `load`. The base stays in full contact, even where that takes tension."""
        check_finite(**load._asdict())
        resisted = 6 if self.horizontal_x else 3
        if any(load[resisted:]):
            raise InputError(
                "a smooth base cannot carry a horizontal force or a torque.",
                "Use bonded contact, or leave these loads out.",
            )
        motion = np.linalg.solve(self.matrix()[:resisted, :resisted], np.array(load[:resisted]))
        return Motion(*map(float, motion))

    def scaled(self, size: float, modulus: float) -> Self:
        """The same shape made `size` times as large, on ground `modulus` times as stiff."""
        powers = np.array([1, 3, 3, 1, 1, 3, 2, 2])
        return type(self)(*map(float, np.array(self) * modulus * float(size) ** powers))


class Tractions(NamedTuple):
    """Tractions on the ground [kPa]. Entry [i, j] acts on the cell centred at x[i], y[j] [m]."""

    x: Array
    y: Array
    pressure: Array
    shear_x: Array
    shear_y: Array

    @classmethod
    def from_components(cls, x: Array, y: Array, components: Array) -> Self:
        """From a stack of p alone, or of p, qx and qy."""
        pressure, shear_x, shear_y = np.pad(components, ((0, 3 - len(components)), (0, 0), (0, 0)))
        return cls(x, y, pressure, shear_x, shear_y)

    def resultant(self) -> Load:
        """The load on the base that these tractions pass to the ground."""
        x, y, p, qx, qy = self.x[:, None], self.y, self.pressure, self.shear_x, self.shear_y
        cell_area = (self.x[1] - self.x[0]) * (self.y[1] - self.y[0])
        parts = p, p * x, p * y, qx, qy, qy * x - qx * y
        return Load(*(float(cell_area * part.sum()) for part in parts))


def cell_centres(side: float, cells: int) -> Array:
    """The centres of equal cells along a side, measured from its middle."""
    return np.asarray((np.arange(cells) - (cells - 1) / 2) * side / cells)


def displacements(motion: Motion, x: Array, y: Array, contact: Contact) -> Array:
    """What the base imposes on the ground at each x[i], y[j]: w if smooth; w, u, v if bonded."""
    x, y = np.meshgrid(x, y, indexing="ij")
    w = motion.settlement + motion.tilt_x * x + motion.tilt_y * y
    if contact == "smooth":
        return w[None]
    return np.stack([w, motion.slide_x - motion.twist * y, motion.slide_y + motion.twist * x])


def unit_displacements(x: Array, y: Array, contact: Contact) -> Array:
    """`displacements` for one unit of each of the six motions, a flattened column for each."""
    return np.column_stack(
        [displacements(Motion(*unit), x, y, contact).ravel() for unit in np.eye(6)]
    )
