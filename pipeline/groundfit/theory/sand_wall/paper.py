"""The empirical law of Matsuo, Asaoka and Saisho. It describes their model tests only."""

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.bearing import bearing_pressure
from groundfit.theory.case_rules import broadcast, require, require_positive
from groundfit.theory.sand_wall.expansion import expand

_KPA_PER_KGF_CM2 = 98.0665

# Their Table 2, in kgf and cm. The surviving copy has damaged row labels, so the blocks are taken
# in the order of the text; it also lacks a4 at 10 mm, which is taken as 0 like the others.
_TABLE = (
    ((5.04, -19.20, 9.54, 0), (5.05, -19.33, 9.61, 0), (5.05, -19.33, 9.25, 0)),
    ((5.09, -21.33, 9.73, 0), (5.08, -21.07, 9.79, 0), (5.08, -21.07, 9.36, 0)),
    ((5.03, -21.33, 10.13, 0), (5.05, -21.47, 10.41, 0), (5.05, -21.47, 10.00, 0)),
)

PAPER_LAW = expand(
    settlements=(0.007, 0.008, 0.010),
    strains=(0.07, 0.11, 0.15),
    constants=np.multiply(_TABLE, (1, 1 / _KPA_PER_KGF_CM2, 1, _KPA_PER_KGF_CM2)),
)

PAPER_CRITERION = (0.010, 0.13)
"""The settlement [m] and strain at which the authors found theory and tests to agree best."""

PAPER_TESTED_RANGE = {
    "confining_pressure": (0.0, 0.075 * _KPA_PER_KGF_CM2),
    "undrained_strength": (0.015 * _KPA_PER_KGF_CM2, 0.055 * _KPA_PER_KGF_CM2),
}
"""In kPa. The range of strength is inferred from damaged headings."""


def paper_pressure(
    confining_pressure: ArrayLike,
    undrained_strength: ArrayLike,
    settlement: ArrayLike = PAPER_CRITERION[0],
    strain: ArrayLike = PAPER_CRITERION[1],
) -> Array:
    """Ps = a1 Pc + a2 Pc² + a3 Cu + a4 [kPa], up to its peak at Pc = -a1 / (2 a2).

    Pc and Cu are in kPa. The settlement is from 0.007 to 0.010 m and the strain from 0.07 to 0.15.
    """
    confining, strength, *criterion = broadcast(
        confining_pressure=confining_pressure,
        undrained_strength=undrained_strength,
        settlement=settlement,
        strain=strain,
    ).values()
    require_positive("confining_pressure", confining, "kPa", or_zero=True)
    require_positive("undrained_strength", strength, "kPa")
    constants = PAPER_LAW.at(*criterion)
    peak = -constants[0] / (2 * constants[1])
    require(
        confining <= peak,
        "confining_pressure is {:g} kPa, but the law peaks at {:.4g} kPa and has no meaning beyond",
        "The law describes small model tests only. Use the slip-line theory for other walls.",
        confining,
        peak,
    )
    return bearing_pressure(confining, strength, *constants)
