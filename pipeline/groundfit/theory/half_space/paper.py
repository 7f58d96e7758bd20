"""Sakurai and Kitamura's scheme: a coarse uniform mesh, with other cells as point forces.

It reproduces their tables. On their mesh it is up to 9 % too soft, so it is not for design.
"""

import numpy as np

from groundfit.errors import InputError
from groundfit.theory import Array
from groundfit.theory.half_space.domain import (
    Contact,
    check_cells,
    check_contact,
    check_finite,
    check_rectangle,
)
from groundfit.theory.half_space.influence import POINT, as_matrix, cell_flexibility, flexibility
from groundfit.theory.half_space.rigid_body import (
    Motion,
    Stiffness,
    Tractions,
    cell_centres,
    displacements,
    unit_displacements,
)

# The matrix is dense: this many take about a second.
MOST_UNKNOWNS = 3000


def paper_tractions(
    width: float,
    length: float,
    youngs_modulus: float,
    poisson_ratio: float,
    contact: Contact,
    motion: Motion,
    *,
    cells: int = 10,
) -> Tractions:
    """The tractions [kPa] that give the ground the base's `motion` at every cell centre.

    Sides are in m and E in kPa. `cells` span the shorter side, and are as nearly square as the
    longer one allows. A smooth base slides and twists with no traction.
    """
    check_rectangle(width, length, youngs_modulus, poisson_ratio)
    check_finite(**motion._asdict())
    x, y, matrix = _system(width, length, poisson_ratio, contact, cells)
    imposed = displacements(motion, x, y, contact)
    solution = youngs_modulus * np.linalg.solve(matrix, imposed.ravel())
    return Tractions.from_components(x, y, solution.reshape(imposed.shape))


def paper_stiffness(
    width: float,
    length: float,
    youngs_modulus: float,
    poisson_ratio: float,
    contact: Contact,
    *,
    cells: int = 10,
) -> Stiffness:
    """The resultants of `paper_tractions` for each unit motion, in kN and m."""
    check_rectangle(width, length, youngs_modulus, poisson_ratio)
    x, y, matrix = _system(width, length, poisson_ratio, contact, cells)
    modes = unit_displacements(x, y, contact)
    cell_area = width * length / (x.size * y.size)
    return Stiffness.from_matrix(
        youngs_modulus * cell_area * modes.T @ np.linalg.solve(matrix, modes)
    )


def _system(
    width: float, length: float, poisson_ratio: float, contact: Contact, cells: int
) -> tuple[Array, Array, Array]:
    """The cell centres, and the matrix from tractions to displacements for E = 1."""
    check_contact(contact)
    check_cells(cells, int(MOST_UNKNOWNS**0.5))
    across, along = (round(cells * side / min(width, length)) for side in (width, length))
    unknowns = across * along * (1 if contact == "smooth" else 3)
    if unknowns > MOST_UNKNOWNS:
        raise InputError(
            f"a {contact} mesh of {across} by {along} cells has {unknowns} unknowns.",
            f"The paper's scheme takes at most {MOST_UNKNOWNS}. Use fewer cells.",
        )
    x, y = cell_centres(width, across), cell_centres(length, along)
    cell = width / across, length / along
    s, t = np.subtract.outer(x, x)[:, :, None, None], np.subtract.outer(y, y)
    blocks = cell[0] * cell[1] * flexibility(POINT, s, t, poisson_ratio, contact)
    blocks[:, :, (s == 0) & (t == 0)] = cell_flexibility(cell, (1, 1), poisson_ratio, contact)[
        :, :, 0
    ]
    return x, y, as_matrix(blocks)
