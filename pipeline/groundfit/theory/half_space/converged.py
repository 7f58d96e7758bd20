"""The stiffness of a rigid rectangle, by Galerkin's method on meshes graded toward the edges."""

from functools import lru_cache

import numpy as np

from groundfit.theory import Array
from groundfit.theory.half_space.domain import Contact, check_contact, check_rectangle
from groundfit.theory.half_space.influence import (
    CELL_PAIR,
    MIRROR_X,
    MIRROR_Y,
    as_matrix,
    flexibility,
)
from groundfit.theory.half_space.rigid_body import Stiffness, unit_displacements

GRADING = 3.5
# Cells along a half side. Finer meshes have edge cells so thin that rounding swamps their terms.
MESHES = (6, 9, 12)

# The motions, by their place in `Motion`, that share each symmetry: the signs of p in x and in y.
SYMMETRIES = {(1, 1): [0], (-1, 1): [1, 3], (1, -1): [2, 4], (-1, -1): [5]}


def stiffness(
    width: float, length: float, youngs_modulus: float, poisson_ratio: float, contact: Contact
) -> Stiffness:
    """The stiffnesses of a rigid rectangle in kN and m, from its sides [m] and E [kPa].

    Valid for ν from 0 to 0.5 and length/width from 1/20 to 20, to 2e-4 of each value.
    """
    check_rectangle(width, length, youngs_modulus, poisson_ratio)
    check_contact(contact)
    unit = _unit_stiffness(float(length / width), float(poisson_ratio), contact)
    return unit.scaled(width, youngs_modulus)


# A fit asks for one shape many times, with only E changed.
@lru_cache(maxsize=256)
def _unit_stiffness(aspect: float, poisson_ratio: float, contact: Contact) -> Stiffness:
    """For unit width and E, by fitting K(n) = K + a/n³ + b/n^3.5 through the three meshes.

    The cubic term comes from the constant tractions, and the other from the outermost cells.
    """
    terms = np.array(MESHES)[:, None] ** -np.array([0, 3, GRADING])
    matrices = [_galerkin_matrix(aspect, poisson_ratio, contact, n).ravel() for n in MESHES]
    return Stiffness.from_matrix(np.linalg.solve(terms, matrices)[0].reshape(6, 6))


def _galerkin_matrix(aspect: float, poisson_ratio: float, contact: Contact, cells: int) -> Array:
    """The 6 by 6 stiffness matrix for unit width and E, with `cells` along each half side."""
    x = (1 - (1 - np.arange(cells + 1) / cells) ** GRADING) / 2
    y = aspect * x
    images = {
        (side_x, side_y): _quadrant_blocks(x, y, side_x, side_y, poisson_ratio, contact)
        for side_x in (1, -1)
        for side_y in (1, -1)
    }
    components = len(images[1, 1])
    # A rigid motion is linear, so its integral over a cell is its central value times the area.
    areas = np.tile(np.outer(np.diff(x), np.diff(y)).ravel(), components)
    modes = areas[:, None] * unit_displacements((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2, contact)

    matrix = np.zeros((6, 6))
    for (sign_x, sign_y), motions in SYMMETRIES.items():
        flip_x = (sign_x * MIRROR_X[:components]).reshape(-1, 1, 1, 1, 1)
        flip_y = (sign_y * MIRROR_Y[:components]).reshape(-1, 1, 1, 1, 1)
        folded = as_matrix(
            images[1, 1]
            + flip_x * images[-1, 1]
            + flip_y * (images[1, -1] + flip_x * images[-1, -1])
        )
        # The cells' areas span ten orders of magnitude; a unit diagonal evens out the rounding.
        scale = folded.diagonal()[:, None] ** -0.5
        work = scale * modes[:, motions]
        matrix[np.ix_(motions, motions)] = (
            4 * work.T @ np.linalg.solve(scale * folded * scale.T, work)
        )
    return matrix


def _quadrant_blocks(
    x: Array, y: Array, side_x: int, side_y: int, poisson_ratio: float, contact: Contact
) -> Array:
    """The effect on the cells with edges `x` and `y` of their images in one of the quadrants."""
    s = np.subtract.outer(x, side_x * x)[:, :, None, None]
    t = np.subtract.outer(y, side_y * y)
    blocks = flexibility(CELL_PAIR, s, t, poisson_ratio, contact)
    for axis in (2, 3, 4, 5):
        blocks = np.diff(blocks, axis=axis)
    # An image's edges run backwards, which turns the sign of its difference.
    return side_x * side_y * blocks
