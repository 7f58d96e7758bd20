"""A law and its readings as a least-squares problem in variables of order one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from groundfit.errors import InputError
from groundfit.models.base.controls import Controls
from groundfit.models.base.solution import Law, Points, Start
from groundfit.settings import Values
from groundfit.theory import Array

_STEP = 1e-6
_FAR_OFF = 1e6
_MOST_STEPS = 30
REACH = 25.0
"""How far the logarithm of a positive constant may move: far enough to stand for no bound."""


@dataclass
class Problem:
    """A free constant is `start + scale * variable`, or `start * exp(variable)` if positive."""

    law: Law
    points: Points
    settings: Values
    controls: Controls
    starts: Mapping[str, Start]
    fixed: dict[str, float] = field(init=False)
    names: list[str] = field(init=False)
    weights: Array = field(init=False)

    def __post_init__(self) -> None:
        self.fixed = {k: v for k, v in self.controls.fixed.items() if k in self.starts}
        self.names = [name for name in self.starts if name not in self.fixed]
        self._origins = np.array([self.starts[name].value for name in self.names])
        self._scales = np.array([self.starts[name].scale or 1.0 for name in self.names])
        self.positive = np.array([self.starts[name].scale is None for name in self.names], bool)
        self._is_linear = not self.positive.any()
        self._known = {**self.settings, **self.fixed}

        self.axis, self._function = self.law.response, self.law.function
        if self.controls.error_on in self.law.inputs:
            self.axis = self.controls.error_on
            if self.law.inverse is None or self.axis != self.law.inputs[0]:
                raise InputError(
                    f"this law cannot be fitted with the error on {self.axis}.", "Remove error_on."
                )
            self._function = self.law.inverse
        self.measured: Array = self.points[self.axis]
        self.weights = np.ones(self.measured.size)
        if self.controls.weights == "relative" and not self.law.relative:
            np.divide(1, np.abs(self.measured), out=self.weights, where=self.measured != 0)
            self.weights[self.measured == 0] = 0.0
        self.size = 1.0 if self.law.relative else float(np.abs(self.measured * self.weights).max())
        self.size = self.size or 1.0

    def values(self, variables: Array) -> Array:
        linear = self._origins + self._scales * variables
        if self._is_linear:
            return np.asarray(linear)
        growth = np.exp(np.where(self.positive, variables, 0.0))
        return np.asarray(np.where(self.positive, self._origins * growth, linear))

    def constants(self, variables: Array) -> dict[str, float]:
        """All the constants by name, the fixed ones too."""
        free = dict(zip(self.names, self.values(variables).tolist(), strict=True))
        return {name: (free | self.fixed)[name] for name in self.starts}

    def slopes(self, variables: Array) -> Array:
        """The change of each constant with its variable."""
        return np.where(self.positive, self.values(variables), self._scales)

    def bounds(self) -> tuple[Array, Array]:
        """The engineer's bounds on the constants, as bounds on the variables."""
        sides = []
        for bounds, sign in ((self.controls.minimum, -1), (self.controls.maximum, 1)):
            given = np.array([bounds.get(name, sign * np.inf) for name in self.names])
            with np.errstate(all="ignore"):
                logs = np.log(np.maximum(given / self._origins, 1e-300))
            side = np.where(self.positive, logs, (given - self._origins) / self._scales)
            is_open = self.positive & ~(np.isfinite(given) & (given > 0))
            sides.append(np.where(is_open, sign * REACH, side))
        if np.any(sides[0] >= sides[1]):
            raise InputError("a constant's min is not below its max.", "Correct the bounds.")
        return sides[0], sides[1]

    def residuals(self, variables: Array) -> Array:
        """Measured less computed, weighted, as a share of the readings' size."""
        residuals: Array = self._residuals_of(variables[None])[0]
        return residuals

    def _residuals_of(self, trials: Array) -> Array:
        """One row for each row of variables. A law takes one set of constants at a time."""
        computed = np.empty((len(trials), self.measured.size))
        values = self.values(trials)
        with np.errstate(all="ignore"):
            for row in range(len(trials)):
                constants = dict(zip(self.names, values[row], strict=True))
                computed[row] = self._function(self.points, self._known | constants)
            misfit = (
                np.log(self.measured / computed) if self.law.relative else self.measured - computed
            )
            scaled = misfit * (self.weights / self.size)
        # A law that has no value at a trial counts as very wrong, so the solver turns back.
        return np.where(np.abs(scaled) < _FAR_OFF, scaled, _FAR_OFF)

    def jacobian(self, variables: Array) -> Array:
        count, steps = variables.size, _STEP * np.eye(variables.size)
        both = self._residuals_of(np.concatenate([variables + steps, variables - steps]))
        return ((both[:count] - both[count:]) / (2 * _STEP)).T

    def descend(
        self, variables: Array, bounds: tuple[Array, Array], tolerance: float, held: int = -1
    ) -> tuple[Array, float]:
        """The nearest minimum and its sum of squares, with the variable at `held` kept as it is.

        These are Gauss-Newton steps, for a start that is already close. Setting lmfit up takes
        longer than all of them together.
        """
        free = np.arange(variables.size) != held
        residuals = self.residuals(variables)
        squares = float(residuals @ residuals)
        nudges = _STEP * np.eye(free.size)[free]
        for _ in range(_MOST_STEPS if free.any() else 0):
            jacobian = (self._residuals_of(variables + nudges) - residuals).T / _STEP
            step = np.zeros(variables.size)
            step[free] = -np.linalg.lstsq(jacobian, residuals, rcond=1e-10)[0]
            step /= max(1.0, np.abs(step).max() / 2)
            for shrink in (1, 0.3, 0.1, 0.01):
                trial = np.clip(variables + shrink * step, *bounds)
                tried = self.residuals(trial)
                if (gain := squares - float(tried @ tried)) > 0:
                    variables, residuals, squares = trial, tried, squares - gain
                    break
            if gain < tolerance * squares:
                break
        return variables, squares
