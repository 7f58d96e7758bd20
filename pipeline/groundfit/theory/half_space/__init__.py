"""A rigid base on a homogeneous, isotropic, elastic half-space.

x runs along the width and y along the length, both from the centre of the base, and z points into
the ground. Sides are full sides, and either may be the longer. Displacements u, v, w and tractions
qx, qy, p are positive along x, y, z. Tractions act on the ground, so a positive p is compression.
A smooth base passes on no shear; a bonded one does not slip. Only `lift_off` rules out tension.

`stiffness` is the solver to use. The `paper_` functions and `strip_pressure` follow Sakurai and
Kitamura's coarse scheme, for comparison with their tables.
"""

from groundfit.theory.half_space.circle import (
    circle_horizontal_incompressible,
    circle_rocking_smooth,
    circle_torsion,
    circle_vertical,
)
from groundfit.theory.half_space.converged import stiffness
from groundfit.theory.half_space.domain import CONTACTS, LARGEST_ASPECT_RATIO, Contact
from groundfit.theory.half_space.grid import grid_tractions
from groundfit.theory.half_space.no_tension import LARGEST_ECCENTRICITY, LiftOff, lift_off
from groundfit.theory.half_space.paper import paper_stiffness, paper_tractions
from groundfit.theory.half_space.rigid_body import Load, Motion, Stiffness, Tractions
from groundfit.theory.half_space.strip import strip_pressure
from groundfit.theory.half_space.subgrade import (
    Coefficients,
    flexible_coefficients,
    rigid_coefficients,
)

__all__ = [
    "CONTACTS",
    "LARGEST_ASPECT_RATIO",
    "LARGEST_ECCENTRICITY",
    "Coefficients",
    "Contact",
    "LiftOff",
    "Load",
    "Motion",
    "Stiffness",
    "Tractions",
    "circle_horizontal_incompressible",
    "circle_rocking_smooth",
    "circle_torsion",
    "circle_vertical",
    "flexible_coefficients",
    "grid_tractions",
    "lift_off",
    "paper_stiffness",
    "paper_tractions",
    "rigid_coefficients",
    "stiffness",
    "strip_pressure",
]
