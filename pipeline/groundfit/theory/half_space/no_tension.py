"""Lift-off: a smooth rigid rectangle under an eccentric load, on ground that takes no tension."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from groundfit.errors import InputError
from groundfit.theory import Array
from groundfit.theory.half_space.convolution import Flexibility
from groundfit.theory.half_space.domain import check_positive, check_rectangle
from groundfit.theory.half_space.rigid_body import cell_centres, unit_displacements

LARGEST_ECCENTRICITY = 0.49
GRIDS = (16, 32, 64, 128, 256, 512)
MOST_ROUNDS = 60
RESIDUAL = 1e-8

# Only a window at the loaded edge is meshed, which keeps the accuracy as the contact shrinks. It
# starts at this many times the load's distance from the edge, and grows if the contact fills it.
WINDOW = 7.0


class LiftOff(NamedTuple):
    """The base's plane w = settlement + tilt_x x + tilt_y y [m, rad], and what carries it.

    pressure[i, j] [kPa] acts on the cell centred at x[i], y[j] [m]. Beyond an eccentricity of
    0.357 of a side, the cells leave out a lifted part of the base; `pressure_at` covers all of it.
    """

    settlement: float
    tilt_x: float
    tilt_y: float
    contact_fraction: float
    x: Array
    y: Array
    pressure: Array

    def pressure_at(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Pressure [kPa] at points [m], linear between cell centres; zero if lifted or outside."""
        from scipy.ndimage import map_coordinates

        points = np.array(np.broadcast_arrays(x, y), dtype=np.float64)
        if not np.isfinite(points).all():
            raise InputError("a position on the base is not a number.", "Give finite x and y.")
        index = np.array(
            [
                (point.ravel() - centres[0]) / (centres[1] - centres[0])
                for point, centres in zip(points, (self.x, self.y), strict=True)
            ]
        )
        half = np.array(self.pressure.shape)[:, None] / 2
        inside = (np.abs(index + 0.5 - half) <= half + 1e-6).all(axis=0)
        values = map_coordinates(self.pressure, index, order=1, mode="nearest")
        return np.where(inside, values, 0.0).reshape(points.shape[1:])


def lift_off(
    width: float,
    length: float,
    youngs_modulus: float,
    poisson_ratio: float,
    load: float,
    eccentricity_x: float,
    eccentricity_y: float = 0.0,
    *,
    cells: int = 256,
    extrapolate: bool = True,
) -> LiftOff:
    """The state under a vertical `load` [kN] at (ex, ey) [m]. Sides are in m and E in kPa.

        p ≥ 0,   gap = w - plane ≥ 0,   p gap = 0,   ∫ p (1, x, y) = N (1, ex, ey)

    Motions and pressures are in proportion to the load, and the contact does not depend on it.
    The pressure and the fraction are those of `cells` by `cells` equal cells. The motions are
    2 X(cells) - X(cells/2), or the grid's own without `extrapolate`. By default the motions are
    good to 0.2 % of the largest displacement, and the fraction to 0.005.
    """
    check_rectangle(width, length, youngs_modulus, poisson_ratio)
    check_positive("load", load, "kN")
    if cells not in GRIDS[1:]:
        raise InputError(
            f"lift-off cannot be solved with {cells} cells along a side.",
            f"Give a power of two from {GRIDS[1]} to {GRIDS[-1]}.",
        )
    _check_eccentricity("width", width, eccentricity_x)
    _check_eccentricity("length", length, eccentricity_y)
    sides, eccentricity = np.array([width, length]), np.array([eccentricity_x, eccentricity_y])
    span, middle, forces, planes = _refine(sides, eccentricity, cells)

    plane = 2 * planes[-1] - planes[-2] if extrapolate else planes[-1]
    plane = plane * load * (1 - poisson_ratio**2) / (youngs_modulus * span[0])
    tilt = plane[1:] / span
    return LiftOff(
        settlement=float(plane[0] - tilt @ middle),
        tilt_x=float(tilt[0]),
        tilt_y=float(tilt[1]),
        contact_fraction=float((forces > 0).mean() * (span / sides).prod()),
        x=middle[0] + cell_centres(span[0], cells),
        y=middle[1] + cell_centres(span[1], cells),
        pressure=forces[0] * load * cells**2 / span.prod(),
    )


def _check_eccentricity(name: str, side: float, eccentricity: float) -> None:
    if not abs(eccentricity) <= LARGEST_ECCENTRICITY * side * (1 + 1e-9):
        raise InputError(
            f"the eccentricity along the {name} of {side:g} m is {eccentricity:g} m.",
            f"It may be at most {LARGEST_ECCENTRICITY} of that side; at 0.5 the base overturns.",
        )


def _refine(
    sides: Array, eccentricity: Array, cells: int
) -> tuple[Array, Array, Array, list[Array]]:
    """The window's span and middle, the finest grid's forces, and every grid's plane."""
    span = np.minimum(sides, WINDOW * (sides / 2 - np.abs(eccentricity)))
    inner_x, inner_y = np.where(eccentricity > 0, 0, -1)
    while True:
        middle = np.sign(eccentricity) * (sides - span) / 2
        resultant = np.append(1, (eccentricity - middle) / span)
        forces = np.ones((1, GRIDS[0] // 2, GRIDS[0] // 2))
        planes = []
        for _ in GRIDS[: GRIDS.index(cells) + 1]:
            guess = forces.repeat(2, axis=1).repeat(2, axis=2) / (4 * forces.sum())
            forces, plane = _find_contact(span[1] / span[0], resultant, guess)
            planes.append(plane)
            filled = (span < sides) & [forces[0, inner_x].any(), forces[0, :, inner_y].any()]
            if filled.any():
                break
        else:
            return span, middle, forces, planes
        span = np.where(filled, np.minimum(sides, 1.5 * span), span)


def _find_contact(aspect: float, resultant: Array, forces: Array) -> tuple[Array, Array]:
    """The cells' forces and the plane, from a guess at the forces.

    The load, E/(1 - ν²) and the window's width are all 1, and `resultant` and the plane's slopes
    take x and y as shares of the window's sides.
    """
    cells = forces.shape[-1]
    ground = Flexibility((1 / cells, aspect / cells), (cells, cells), 0.0, "smooth")
    centres = cell_centres(1.0, cells)
    modes = unit_displacements(centres, centres, "smooth")[:, :3].T.copy()
    touching = forces > 0
    tolerance = 1e-2
    for _ in range(MOST_ROUNDS):
        # `dual` fits a plane to a field on the contact. Transposed, it spreads a load over it.
        supported = modes * touching.ravel()
        dual = np.asarray(np.linalg.solve(supported @ supported.T, supported), np.float64)
        unbalanced = partial(_without_plane, touching, supported, dual)
        forces = unbalanced(forces) + (resultant @ dual).reshape(forces.shape)
        # A correction with no resultant keeps equilibrium while it flattens the contact.
        forces -= ground.solve(ground.displace(forces), unbalanced, tolerance, 200)

        settlements = ground.displace(forces)
        plane = dual @ settlements.ravel()
        gap = settlements - (plane @ modes).reshape(forces.shape)
        misfit = np.abs(gap[touching]).max()
        # Readmitting cells that penetrate by less than the solve's own error could cycle.
        revised = np.where(touching, forces > 0, gap < -misfit)
        if misfit <= RESIDUAL * settlements.max() and (revised == touching).all():
            return forces, plane * cells**2 / aspect
        touching = revised
    raise InputError(
        f"the area in contact did not converge in {MOST_ROUNDS} rounds.",
        "Try another number of cells.",
    )


def _without_plane(
    touching: NDArray[np.bool_], supported: Array, dual: Array, field: Array
) -> Array:
    """`field` on the contact, less the plane that fits it best there."""
    return np.asarray(field * touching - (dual @ field.ravel() @ supported).reshape(field.shape))
