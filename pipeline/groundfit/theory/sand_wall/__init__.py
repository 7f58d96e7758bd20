"""Bearing capacity of a long sand wall in soft clay, after Matsuo, Asaoka and Saisho.

The empirical law is theirs. The slip-line theory is a reconstruction of their method: none of
their computed values survives to check it against.
"""

from groundfit.theory.sand_wall.agreement import best_criterion, best_friction_angle, misfit
from groundfit.theory.sand_wall.closed_forms import smooth_pressure, weightless
from groundfit.theory.sand_wall.expansion import Expansion, expand
from groundfit.theory.sand_wall.factors import Factors, five_factors
from groundfit.theory.sand_wall.nets import Net, clay_net, sand_net
from groundfit.theory.sand_wall.paper import (
    PAPER_CRITERION,
    PAPER_LAW,
    PAPER_TESTED_RANGE,
    paper_pressure,
)
from groundfit.theory.sand_wall.solver import GREATEST_NODES, GREATEST_STEPS, Collapse, solve
from groundfit.theory.sand_wall.walls import Walls, make_walls

__all__ = [
    "GREATEST_NODES",
    "GREATEST_STEPS",
    "PAPER_CRITERION",
    "PAPER_LAW",
    "PAPER_TESTED_RANGE",
    "Collapse",
    "Expansion",
    "Factors",
    "Net",
    "Walls",
    "best_criterion",
    "best_friction_angle",
    "clay_net",
    "expand",
    "five_factors",
    "make_walls",
    "misfit",
    "paper_pressure",
    "sand_net",
    "smooth_pressure",
    "solve",
    "weightless",
]
