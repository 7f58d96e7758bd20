"""Vertical stress in an elastic half-space under pressure on its surface, after Boussinesq.

Lengths are in m, with depth positive downward; pressure and stress are in kPa. Widths, lengths and
diameters are full ones. At zero depth the stress is the pressure there.
"""

import numpy as np
from numpy.typing import ArrayLike

from groundfit.errors import InputError
from groundfit.theory import Array


def under_strip(pressure: ArrayLike, width: float, depth: ArrayLike) -> Array:
    """σ = p (β + sin β) / π on the axis of a uniform strip, with β = 2 atan(B / (2 z))."""
    angle = 2 * np.arctan2(_half("width", width), _depth(depth))
    return np.asarray(np.multiply(pressure, (angle + np.sin(angle)) / np.pi))


def under_circle(pressure: ArrayLike, diameter: float, depth: ArrayLike) -> Array:
    """σ = p (1 - z³ / (a² + z²)^(3/2)) on the axis of a uniform circle of radius a."""
    z = _depth(depth)
    cosine = z / np.hypot(_half("diameter", diameter), z)
    return np.asarray(np.multiply(pressure, 1 - cosine**3))


def under_rectangle(pressure: ArrayLike, width: float, length: float, depth: ArrayLike) -> Array:
    """σ = 4 p I(B/2, L/2, z) on the axis of a uniform rectangle, with I as in `under_grid`."""
    quarter = _corner(_half("width", width), _half("length", length), _depth(depth))
    return np.asarray(np.multiply(pressure, 4 * quarter))


def cell_centres(width: float, length: float, cells: tuple[int, int]) -> tuple[Array, Array]:
    """The x and y, each of the shape `cells`, at which `under_grid` wants the pressure."""
    x, y = _edges(width, length, cells)
    centre_x, centre_y = np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2, indexing="ij")
    return centre_x, centre_y


def under_grid(
    pressure: ArrayLike, width: float, length: float, x: ArrayLike, y: ArrayLike, depth: ArrayLike
) -> Array:
    """Stress at (`x`, `y`, `depth`) under a rectangle of equal cells, each uniformly loaded.

    The last two axes of `pressure` run along the width (x) and the length (y), and the origin is
    the rectangle's centre. The result has any earlier axes of `pressure`, such as load steps, then
    those of the points, which may lie beside the rectangle. A NaN in a grid makes its stresses NaN.

    Each cell is summed exactly from the stress under the corner of a rectangle with sides a and b:

        I = (atan(a b / (z R)) + (a b z / R) (1 / (a² + z²) + 1 / (b² + z²))) / (2 π)

    with R² = a² + b² + z². Cells should be small beside the depth where the pressure varies.
    """
    grid = np.asarray(pressure, dtype=float)
    if grid.ndim < 2 or 0 in grid.shape[-2:]:
        raise InputError(
            "the contact pressure is not a grid.", "Give it by cells along the width and length."
        )
    x, y, z = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float), _depth(depth))
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("a point in the ground has no position.", "Give its x and y as numbers.")
    edges_x, edges_y = _edges(width, length, (grid.shape[-2], grid.shape[-1]))
    each = np.s_[..., None, None]
    corners = _corner(edges_x[:, None] - x[each], edges_y - y[each], z[each])
    influence = np.diff(np.diff(corners, axis=-1), axis=-2)
    return np.asarray(np.tensordot(grid, influence, axes=([-2, -1], [-2, -1])))


def _corner(a: Array, b: Array, z: Array) -> Array:
    """I(a, b, z). It is odd in a and in b, so that rectangles add and subtract by themselves."""
    # These vanish only on the surface, where their numerator does too.
    distance, across_a, across_b = (
        np.where(value > 0, value, 1)
        for value in (np.sqrt(a**2 + b**2 + z**2), a**2 + z**2, b**2 + z**2)
    )
    rest = b / distance * (a * z / across_a) + a / distance * (b * z / across_b)
    return np.asarray((np.arctan2(a * b, z * distance) + rest) / (2 * np.pi))


def _edges(width: float, length: float, cells: tuple[int, int]) -> tuple[Array, Array]:
    return (
        _half("width", width) * np.linspace(-1, 1, cells[0] + 1),
        _half("length", length) * np.linspace(-1, 1, cells[1] + 1),
    )


def _half(name: str, size: float) -> Array:
    if not 0 < size < np.inf:
        raise InputError(f"the {name} is {size:g} m, but must be above zero.", "Check its value.")
    return np.asarray(size / 2)


def _depth(depth: ArrayLike) -> Array:
    z = np.asarray(depth, dtype=float)
    wrong = z[~(np.isfinite(z) & (z >= 0))]
    if wrong.size:
        raise InputError(
            f"the depth is {wrong[0]:g} m, but must be zero or more.",
            "Measure depth downward from the loaded surface.",
        )
    return np.asarray(np.abs(z))  # arctan2 would take -0.0 for a point above the surface
