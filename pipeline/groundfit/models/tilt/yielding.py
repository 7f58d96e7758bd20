"""Decides whether the ground yielded or softened gradually, and whether the base collapsed.

The tilt is proportional to 1 / K, so the best K for a given q_u has a closed form, and the sum of
squares can be scanned over q_u alone. A solver would fail here: the sum is undefined where q_u lets
the base collapse, and constant where q_u is so high that the ground never yields.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from groundfit.models.base.controls import Controls
from groundfit.models.base.solution import Points, rows_of, t_quantile
from groundfit.models.tilt.law import loading, tilt
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.tilt.footing import Footing, respond

SIGNIFICANT, HIGHLY_SIGNIFICANT = 0.05, 0.01
_CLEAR_BEND = 1.1
"""A curve bends clearly if tilt over load grows by this factor."""
_RUNAWAY_TILT, _RUNAWAY_LOAD = 2.0, 1.15
"""A base runs away in a step that multiplies its tilt by the first, and its load by no more than
the second."""
_FEWEST_BEFORE_COLLAPSE = 4
_GRID_POINTS, _REFINEMENTS = 41, 4
_ROUNDING = 1e-12
"""Added to each sum of squares, as a share of the total, so that rounding is never significant."""
_SOFTENING = np.linspace(0, 0.98, 197)[:, None]
"""Trial values of the one constant of each gradually softening curve."""


class Trial(NamedTuple):
    """The best K for one q_u, and the sum of squared residuals."""

    K: float
    q_u: float
    squares: float


class Gradual(NamedTuple):
    """The best curve that bends from the first load on, and so has no yield point."""

    squares: float
    bend: float
    """Tilt over load at the greatest load, divided by that at the least."""


def pressures_needed(points: Points, settings: Values) -> tuple[Array, Array]:
    """For each load, the q_u [kPa] below which the base collapses, and below which it yields."""
    x, y, _ = loading(points, settings)
    unit = respond(Footing(1.0, 1.0, settings["width"], settings["length"]), 0.0, x, y)
    return points["load"] / unit.ultimate_load, points["load"] / unit.yield_load


def _softening_factors(share: Array) -> Array:
    """Tilt over load against the `share` of the greatest load, with one row for each trial curve.

    They are hyperbolas in the load and in its square, and powers of the load up to the third.
    """
    hyperbolas = (1 / (1 - _SOFTENING * share**power) for power in (1, 2))
    return np.vstack([*hyperbolas, share ** (2 * _SOFTENING)])


class Scan:
    """The least sum of squared tilt residuals at each q_u, for readings under load."""

    def __init__(self, points: Points, settings: Values, controls: Controls) -> None:
        self._points, self._settings, self._controls = points, settings, controls
        measured = np.abs(points["tilt"])
        self._weights = np.ones(measured.size)
        if controls.weights == "relative":
            self._weights = np.divide(1, measured, out=np.zeros(measured.size), where=measured > 0)
        self._degrees_of_freedom = measured.size - (1 if "K" in controls.fixed else 2)
        self._at_collapse, at_yield = pressures_needed(points, settings)
        self.last_row = int(np.argmax(self._at_collapse))
        """The reading that is nearest to collapse."""
        self.carried = float(self._at_collapse.max())
        """The least q_u that carries every load. By equilibrium, this holds for any springs."""
        self.elastic = self.at(float(at_yield.max()))
        """The fit without yield. Its q_u is the greatest contact pressure that it gives."""
        span = self.elastic.q_u - self.carried
        grid = self._grid = self.carried + span * np.geomspace(1e-6, 1, _GRID_POINTS)
        for _ in range(_REFINEMENTS):
            index = int(np.argmin(self._misfits(self._shapes(grid))[1]))
            best, around = grid[index], grid[max(index - 1, 0) : index + 2]
            grid = np.linspace(around[0], around[-1], _GRID_POINTS)
        self.best = self.at(float(best))

    def _shapes(self, q_u: Array) -> Array:
        """The tilt for K = 1, with one row for each q_u. Loads, tilts and q_u scale together."""
        x, y, seating = loading(self._points, self._settings)
        scale = q_u[:, None]
        scaled = {"eccentricity": x, "eccentricity_length": y, "seating_load": seating / scale}
        unit = {**self._settings, "K": 1.0, "q_u": 1.0}
        return scale * tilt(scaled | {"load": self._points["load"] / scale}, unit)

    def _misfits(self, shapes: Array) -> tuple[Array, Array]:
        """For each row of `shapes`, the best 1 / K and the sum of squares."""
        shapes, measured = shapes * self._weights, self._points["tilt"] * self._weights
        compliance = shapes @ measured / np.sum(shapes**2, axis=1)
        if "K" in self._controls.fixed:
            compliance = np.full(len(shapes), 1 / self._controls.fixed["K"])
        squares = np.sum((compliance[:, None] * shapes - measured) ** 2, axis=1)
        return compliance, np.nan_to_num(squares, nan=np.inf) + _ROUNDING * (measured @ measured)

    def at(self, q_u: float) -> Trial:
        compliance, squares = self._misfits(self._shapes(np.array([q_u])))
        return Trial(1 / max(float(compliance[0]), 1e-30), q_u, float(squares[0]))

    @cached_property
    def gradual(self) -> Gradual:
        load, seating = self._points["load"], loading(self._points, self._settings)[2]
        share = self._at_collapse / self.carried
        factors, at_seating = _softening_factors(share), _softening_factors(share * seating / load)
        per_load = self._shapes(np.array([self.elastic.q_u]))[0] / (load - seating)
        squares = self._misfits(per_load * (load * factors - seating * at_seating))[1]
        best = int(np.argmin(squares))
        return Gradual(float(squares[best]), float(factors[best].max() / factors[best].min()))

    def limit(self, squares: float, significance: float) -> float:
        """The sum of squares above which a fit is significantly worse than one with `squares`."""
        quantile = t_quantile(self._degrees_of_freedom, 1 - significance / 2)
        return squares * (1 + quantile**2 / self._degrees_of_freedom)

    def rules_out(self, other: Trial | Gradual, significance: float) -> bool:
        return other.squares > self.limit(self.best.squares, significance)

    def softens(self) -> bool:
        """Whether the curve clearly bends, and a gradual bend fits it better than a yield point."""
        is_bent = self.elastic.squares > self.limit(self.gradual.squares, SIGNIFICANT)
        is_better = self.gradual.squares < self.best.squares
        return is_bent and is_better and self.gradual.bend > _CLEAR_BEND

    def yields(self) -> bool:
        """Whether yield improves the fit significantly, and explains the bend best.

        Errors often grow with the tilt, so a slight bend must also pass on relative errors.
        """
        if self._degrees_of_freedom < 1:
            return False
        if not self.rules_out(self.elastic, SIGNIFICANT) or self.softens():
            return False
        bent, straight = self._shapes(np.array([self.best.q_u, self.elastic.q_u]))
        if np.max(bent / straight) > _CLEAR_BEND:
            return True
        relative = Scan(self._points, self._settings, replace(self._controls, weights="relative"))
        return relative.rules_out(relative.elastic, HIGHLY_SIGNIFICANT)

    def without_last(self) -> "Scan":
        others = np.arange(self._at_collapse.size) != self.last_row
        return Scan(rows_of(self._points, others), self._settings, self._controls)

    def least_q_u(self) -> float:
        """The lower end of the 95 % profile interval."""
        allowed = self.limit(self.best.squares, SIGNIFICANT)
        grid = np.union1d(self._grid, [self.best.q_u])
        for _ in range(_REFINEMENTS):
            index = int(np.argmax(self._misfits(self._shapes(grid))[1] <= allowed))
            grid = np.linspace(grid[max(index - 1, 0)], grid[index], _GRID_POINTS)
        return float(grid[0])


def count_before_collapse(points: Points, settings: Values, controls: Controls) -> int:
    """How many of one test's rising loads come before a collapse that the readings show.

    That is a step in which the base runs away, and does not come back. The theory too has such
    steps near its ultimate load, so one that it can follow is fitted like any other.
    """
    load, tilts = points["load"], points["tilt"]
    stays = np.minimum.accumulate(tilts[::-1])[::-1]
    runs_away = (stays[1:] >= _RUNAWAY_TILT * tilts[:-1]) & (load[1:] <= _RUNAWAY_LOAD * load[:-1])
    needed, _ = pressures_needed(points, settings)
    for kept in (np.flatnonzero(runs_away) + 1).tolist():
        if kept < _FEWEST_BEFORE_COLLAPSE:
            continue
        before, with_it = (
            Scan(rows_of(points, slice(count)), settings, controls) for count in (kept, kept + 1)
        )
        is_beyond = before.yields() and before.best.q_u <= needed[kept]
        if is_beyond and before.rules_out(with_it.best, HIGHLY_SIGNIFICANT):
            return int(kept)
    return load.size
