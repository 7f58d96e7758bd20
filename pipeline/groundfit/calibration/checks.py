"""The checklist that every fitted law goes through."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc, stdtr

from groundfit.calibration.problem import REACH, Problem
from groundfit.findings import Finding, fits, shared
from groundfit.findings.kinds import Term
from groundfit.models.base.wording import the
from groundfit.settings import Setting
from groundfit.theory import Array

Declared = Mapping[str, Setting]
"""A model's constants and columns by name, for their labels."""
_CHANCE = 0.01
"""How often each statistical check may fire on sound readings."""
_NEGLIGIBLE = 0.005
"""A misfit below this share of the greatest reading is ignored, even if it is systematic."""
_UNEXPLAINED, _LEAST_EXPLAINED = 0.1, 0.5
"""Shares of the variation that make a fit poor if unexplained, and unusable unless explained."""
_NEGLIGIBLE_OUTLIER = 4 * _NEGLIGIBLE
"""The same for a single reading."""
_FULL_LEVERAGE = 0.999
"""With more leverage than this, a reading alone decides a constant."""
_POINTS_PER_CONSTANT = 3
"""In a shorter test that is usual, and is not reported."""
_SHRUNK = 0.58
"""Huber's loss shrinks a residual this much at four standard deviations."""


@dataclass(frozen=True)
class Outcome:
    problem: Problem
    variables: Array
    residuals: Array
    jacobian: Array
    counts: NDArray[np.bool_]
    """The points that count toward the degrees of freedom."""
    leverage: Array
    degrees_of_freedom: int
    kept: Array
    """The factor by which a robust loss has shrunk each residual."""
    inverse: Array | None
    """The inverse of JᵀJ. None if the readings do not determine the constants and their errors."""

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)


def _term(name: str, declared: Declared) -> Term:
    return the(declared.get(name) or Setting(name, ""))


def no_interval(outcome: Outcome, declared: Declared) -> Finding:
    if outcome.degrees_of_freedom < 1:
        return fits.NO_SPARE_POINT()
    return fits.UNDETERMINED(constants=[_term(name, declared) for name in outcome.problem.names])


def examine(outcome: Outcome, freed: Outcome | None, declared: Declared) -> Iterator[Finding]:
    """`freed` is the fit with no constant fixed, if some are.

    Its residuals show the law's shape, so that fixing a constant hides no misfit.
    """
    if outcome.degrees_of_freedom < 2:
        yield shared.TOO_FEW_POINTS()
    yield from _bounds(outcome, declared)
    if freed:
        yield from _fixed_misfit(outcome, freed, declared)
    misfit = list(_misfit(outcome, declared))
    yield from misfit
    shape = freed if freed and freed.degrees_of_freedom >= 2 else outcome
    if not misfit and shape.degrees_of_freedom >= 2:
        yield from list(_one_point(shape)) or _pattern(shape)


def _bounds(outcome: Outcome, declared: Declared) -> Iterator[Finding]:
    low, high = outcome.problem.bounds()
    for name, variable, *ends in zip(
        outcome.problem.names, outcome.variables, low, high, strict=True
    ):
        if abs(variable) > REACH - 1:
            yield fits.UNBOUNDED(constant=_term(name, declared))
        elif min(abs(variable - end) for end in ends) < 1e-6:
            yield fits.ON_BOUND(constant=_term(name, declared))


def _fixed_misfit(outcome: Outcome, freed: Outcome, declared: Declared) -> Iterator[Finding]:
    """The F test of the fixed constants against the free ones."""
    fixed, gain = list(outcome.problem.fixed), outcome.squares - freed.squares
    if gain <= _NEGLIGIBLE**2 * outcome.counts.sum():
        return
    least, degrees_of_freedom = max(freed.squares, 1e-30), freed.degrees_of_freedom
    ratio = gain / len(fixed) / (least / degrees_of_freedom)
    if fdtrc(len(fixed), degrees_of_freedom, ratio) < _CHANCE:
        times = (outcome.squares / least) ** 0.5
        yield fits.FIXED_MISFIT(
            constants=[_term(name, declared) for name in fixed],
            ratio=f"{times:.1f} times" if times < 100 else "many times",
            settings=[f"fix.{name}" for name in fixed],
        )


def _misfit(outcome: Outcome, declared: Declared) -> Iterator[Finding]:
    problem = outcome.problem
    measured = np.log(np.abs(problem.measured)) if problem.law.relative else problem.measured
    weights = problem.weights[outcome.counts]
    measured = measured[outcome.counts]
    spread = np.sum((weights * (measured - np.average(measured, weights=weights**2))) ** 2)
    left = outcome.squares * problem.size**2
    is_small = left <= (problem.law.usual_misfit * problem.size) ** 2 * measured.size
    if not is_small and left > _UNEXPLAINED * spread:
        share = max(0.0, 1 - left / spread) if spread else 0.0
        kind = shared.POOR_FIT if share > _LEAST_EXPLAINED else fits.NO_FIT
        yield kind(share=share, axis=_term(problem.axis, declared))


def _one_point(outcome: Outcome) -> Iterator[Finding]:
    """A reading far from the law that the others give, or one on which a constant rests."""
    residuals, leverage = outcome.residuals, outcome.leverage
    degrees_of_freedom, alone = outcome.degrees_of_freedom, leverage > _FULL_LEVERAGE
    left_out = residuals / (1 - leverage)
    rest = np.maximum(residuals @ residuals - residuals * left_out, 1e-30) / (
        degrees_of_freedom - 1
    )
    scores = np.abs(residuals) / np.sqrt(rest * (1 - leverage)) * (leverage < _FULL_LEVERAGE)
    worst = int(np.argmax(scores))
    chance = 2 * stdtr(degrees_of_freedom - 1, -scores[worst]) * outcome.counts.sum()
    is_far = chance < _CHANCE or outcome.kept[worst] < _SHRUNK
    if is_far and abs(left_out[worst]) / outcome.kept[worst] > _NEGLIGIBLE_OUTLIER:
        kind, row = fits.OUTLIER, worst
    elif alone.any() and outcome.counts.sum() > _POINTS_PER_CONSTANT * outcome.variables.size:
        kind, row = fits.ONE_READING, int(np.argmax(alone))
    else:
        return
    if (lines := outcome.problem.points.get("source_row")) is None:
        yield kind(where=f"number {row + 1}")
    else:
        yield kind(where=f"on line {lines[row]}", lines=[lines[row]])


def _pattern(outcome: Outcome) -> Iterator[Finding]:
    """Tests the residuals for a trend: the lowest polynomial that the law cannot follow."""
    problem, counts = outcome.problem, outcome.counts
    across = problem.points[problem.law.inputs[0]][counts]
    if len(problem.law.inputs) > 1 or not np.ptp(across):
        return
    residuals = outcome.residuals[counts]
    rank = 2 * np.argsort(np.argsort(across, kind="stable")) / (across.size - 1) - 1
    shapes = np.polynomial.legendre.legvander(rank, outcome.variables.size)
    own = np.linalg.qr(outcome.jacobian[counts])[0]
    shape = np.linalg.svd(shapes - own @ (own.T @ shapes), full_matrices=False)[0][:, 0]
    along = float(shape @ residuals)
    rest = max(float(residuals @ residuals) - along**2, 1e-30) / (outcome.degrees_of_freedom - 1)
    is_sure = 2 * stdtr(outcome.degrees_of_freedom - 1, -abs(along) / rest**0.5) < _CHANCE
    if is_sure and abs(along) > _NEGLIGIBLE * across.size**0.5:
        yield fits.RESIDUAL_PATTERN()
