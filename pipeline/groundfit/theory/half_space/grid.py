"""Tractions under a rigid base of any outline, on a fine uniform grid."""

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import InputError
from groundfit.theory.half_space.convolution import Flexibility
from groundfit.theory.half_space.domain import (
    Contact,
    check_cells,
    check_contact,
    check_finite,
    check_rectangle,
)
from groundfit.theory.half_space.rigid_body import Motion, Tractions, cell_centres, displacements

MOST_CELLS = {"smooth": 2048, "bonded": 1024}
RESIDUAL = 1e-8


def grid_tractions(
    width: float,
    length: float,
    youngs_modulus: float,
    poisson_ratio: float,
    contact: Contact,
    motion: Motion,
    *,
    cells: tuple[int, int] = (128, 128),
    outline: NDArray[np.bool_] | None = None,
    most_iterations: int = 200,
) -> Tractions:
    """The tractions [kPa] that give the ground the base's `motion` at every cell centre.

    Sides are in m and E in kPa. `cells` counts them along the width and the length, and `outline`
    marks those that belong to the base, if not all do. The relative residual is 1e-8.

    With m cells a side the resultants are low by an error in 1/m (a square at 128: 0.3 % in
    settlement, 0.8 % in rocking), which 2 K(m) - K(m/2) removes. The true tractions are unbounded
    at the edges, so the peak value says more about the grid than about the ground.
    """
    check_rectangle(width, length, youngs_modulus, poisson_ratio)
    check_contact(contact)
    check_finite(**motion._asdict())
    across, along = cells
    check_cells(across, MOST_CELLS[contact])
    check_cells(along, MOST_CELLS[contact])
    if most_iterations < 1:
        raise InputError(f"most_iterations is {most_iterations}.", "Allow at least one.")
    if outline is not None and (
        outline.shape != (across, along) or outline.dtype != bool or not outline.any()
    ):
        raise InputError(
            "the outline does not mark a base on this grid.",
            f"Give {across} by {along} true or false values, at least one of them true.",
        )
    x, y = cell_centres(width, across), cell_centres(length, along)
    # Solved for unit width, so that the base's size cannot affect the rounding.
    ground = Flexibility((1 / across, length / width / along), cells, poisson_ratio, contact)
    solution = ground.solve(
        displacements(motion, x, y, contact),
        lambda field: field if outline is None else field * outline,
        RESIDUAL,
        most_iterations,
    )
    return Tractions.from_components(x, y, solution * youngs_modulus / width)
