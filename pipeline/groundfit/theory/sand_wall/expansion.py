"""The constants of the bearing law as functions of the two failure criteria.

S [m] is the settlement taken as failure. e is the strain at which Cu is read, as a fraction.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundfit.errors import InputError
from groundfit.theory import Array
from groundfit.theory.case_rules import broadcast, require, within


class Basis(NamedTuple):
    """Monic polynomials that are orthogonal over `levels`.

    U0 = 1 and U(j+1) = (x - shift_j) Uj - (norm_j / norm_(j-1)) U(j-1), with norm_j = Σ Uj².
    """

    levels: Array
    shifts: list[float]
    norms: list[float]

    def at(self, x: Array) -> Array:
        """The polynomials at x, along a new last axis."""
        values = [np.ones_like(x)]
        for order, shift in enumerate(self.shifts):
            before = self.norms[order] / self.norms[order - 1] * values[-2] if order else 0
            values.append((x - shift) * values[-1] - before)
        return np.stack(values, axis=-1)

    @property
    def limits(self) -> tuple[float, float]:
        return float(self.levels.min()), float(self.levels.max())


@dataclass(frozen=True)
class Expansion:
    """a(S, e) = Σ c_jk Uj(S) Vk(e). `terms` holds c, indexed [j, k, constant]."""

    settlement: Basis
    strain: Basis
    terms: Array

    def at(self, settlement: ArrayLike, strain: ArrayLike) -> Array:
        """a1, a2 [1/kPa], a3 and a4 [kPa] along a new first axis. Never extrapolates."""
        settlements, strains = broadcast(settlement=settlement, strain=strain).values()
        for name, values, basis, scale, unit in (
            ("settlement", settlements, self.settlement, 1000, "mm"),
            ("strain", strains, self.strain, 100, "%"),
        ):
            low, high = basis.limits
            require(
                within(values, low, high),
                f"the {name} taken as failure is {{:g}} {unit}",
                f"The law is known only from {low * scale:g} to {high * scale:g} {unit}.",
                values * scale,
            )
        polynomials = self.settlement.at(settlements), self.strain.at(strains)
        return np.asarray(np.einsum("...j,...k,jka->a...", *polynomials, self.terms))

    @property
    def sizes(self) -> Array:
        """The root mean square of each Uj Vk over the levels. Times this, c has the unit of a."""
        norms = np.outer(self.settlement.norms, self.strain.norms)
        return np.asarray(np.sqrt(norms / norms[0, 0])[..., None])


def expand(
    settlements: ArrayLike, strains: ArrayLike, constants: ArrayLike, degree: int = 3
) -> Expansion:
    """Expand `constants`, indexed [settlement, strain, a1 to a4], in orthogonal polynomials.

        c_jk = Σ a Uj Vk / (Σ Uj² Σ Vk²)

    With no more than `degree` + 1 levels of each criterion, this passes through every cell. With
    more it is a least-squares fit, since a high degree would swing between the levels.
    """
    by_settlement, by_strain = (
        _basis("settlement", settlements, degree),
        _basis("strain", strains, degree),
    )
    table = np.asarray(constants, dtype=float)
    shape = by_settlement.levels.size, by_strain.levels.size, 4
    if table.shape != shape or not np.isfinite(table).all():
        raise InputError(
            f"the table of constants does not fill {shape[0]} settlements by {shape[1]} strains.",
            "Give a1 to a4 for every pair of criteria.",
        )
    weights = (basis.at(basis.levels) / basis.norms for basis in (by_settlement, by_strain))
    return Expansion(by_settlement, by_strain, np.einsum("sj,ek,sea->jka", *weights, table))


def _basis(name: str, given: ArrayLike, degree: int) -> Basis:
    levels = np.array(given, dtype=float, ndmin=1)
    ordered = np.sort(levels, axis=None)
    distinct = (np.diff(ordered) > 1e-9 * ordered[1:]).all()
    if levels.ndim != 1 or not (levels.size and distinct and 0 < ordered[0] <= ordered[-1] < 1):
        raise InputError(
            f"the levels of {name} are {levels.tolist()}.",
            "List each level once, above 0 and below 1: settlements in m, strains as fractions.",
        )
    basis = Basis(levels, [], [float(levels.size)])
    for _ in range(min(degree, levels.size - 1)):
        basis.shifts.append(float(levels @ basis.at(levels)[:, -1] ** 2) / basis.norms[-1])
        basis.norms.append(float(np.sum(basis.at(levels)[:, -1] ** 2)))
    return basis
