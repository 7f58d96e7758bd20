"""Compares each theory with the measurements."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from groundfit.curve import Curve
from groundfit.errors import listing
from groundfit.models.base.declaration import Theories
from groundfit.results import Fit, model_values
from groundfit.theory import Array

FITTED_LAW = "fitted"


@dataclass(frozen=True)
class Score:
    """`bias` and `variation` are the mean of computed over measured, and its CoV."""

    points: int
    ratios: int
    """The points whose measured value is not zero."""
    rmse: float
    r_squared: float | None
    bias: float | None
    variation: float | None


@dataclass(frozen=True)
class Comparison:
    test: str
    model: str
    response: str
    unit: str
    is_secant: bool
    """A secant is no fit, so the report does not score it."""
    units: dict[str, str]
    """The units of the inputs, and of the measured, computed and residual values."""
    inputs: dict[str, NDArray[Any]]
    measured: Array
    computed: dict[str, Array]
    """By theory. NaN where a theory has no value, such as past its collapse load."""
    groups: dict[str, NDArray[Any]]

    def scores(self) -> dict[str, Score]:
        return {name: score(self.measured, values) for name, values in self.computed.items()}

    def group_scores(self) -> dict[str, dict[str, dict[str, Score]]]:
        """The scores by way of grouping, then by group, then by theory."""

        def among(rows: NDArray[np.bool_]) -> dict[str, Score]:
            return {
                name: score(self.measured[rows], values[rows])
                for name, values in self.computed.items()
                if np.isfinite(values[rows]).any()
            }

        return {
            grouping: {group: among(names == group) for group in sorted(set(names), key=_natural)}
            for grouping, names in self.groups.items()
        }

    def columns(self) -> dict[str, NDArray[Any]]:
        """A tidy table, with one row for each theory and point."""
        times = len(self.computed)
        computed = np.concatenate([*self.computed.values(), []])
        measured = np.tile(self.measured, times)
        return {
            "test": np.full(measured.size, self.test, object),
            "theory": np.repeat(np.array(list(self.computed), object), self.measured.size),
            **{name: np.tile(values, times) for name, values in self.inputs.items()},
            **{
                f"{grouping}_group": np.tile(names, times)
                for grouping, names in self.groups.items()
            },
            # Tests of one model may differ in what is computed, as the hyperbola's forms do.
            "response": np.full(measured.size, self.response, object),
            "measured": measured,
            "computed": computed,
            "residual": measured - computed,
        }

    @classmethod
    def from_columns(cls, columns: Mapping[str, NDArray[Any]], about: Mapping[str, Any]) -> Self:
        """The comparison whose tidy table this is. `about` holds its other fields."""
        theories = list(dict.fromkeys(columns["theory"].tolist()))
        size = columns["theory"].size // max(len(theories), 1)
        once = {name: values[:size] for name, values in columns.items()}
        own = ("test", "theory", "response", "measured", "computed", "residual")
        return cls(
            **{k: about[k] for k in ("test", "model", "response", "unit", "is_secant", "units")},
            inputs={k: v for k, v in once.items() if k not in own and not k.endswith("_group")},
            measured=once["measured"],
            computed={name: columns["computed"][columns["theory"] == name] for name in theories},
            groups={k.removesuffix("_group"): v for k, v in once.items() if k.endswith("_group")},
        )


def law_name(curve: Curve, fit: Fit) -> str:
    """What the model's own law is called among the theories that are scored.

    With constants from another campaign it is a prediction, since they never saw these readings.
    """
    links = [curve.links.get(f"fix.{name}") for name in fit.parameters]
    origins = listing(dict.fromkeys(link.origin for link in links if link))
    if not origins:
        return FITTED_LAW
    free = [name for name in fit.parameters if f"fix.{name}" not in fit.settings]
    rest = f", with {listing(free)} fitted here" if free else ""
    return f"{'partly ' if free else ''}blind prediction from {origins}{rest}"


def compare(curve: Curve, fit: Fit) -> Comparison:
    model, points, values = curve.model, curve.used, model_values(fit)
    law = model.law(values) if model.law else None
    response = law.response if law else model.roles[-1].name
    computed, theories = {}, Theories()
    with np.errstate(all="ignore"):
        if any(result.value is not None for result in fit.parameters.values()):
            computed = {law_name(curve, fit): law.function(points, values)} if law else {}
            theories = model.theories(points, values)
            computed |= theories.computed
    finite = {name: np.where(np.isfinite(v), v, np.nan) for name, v in computed.items()}
    inputs = [role.name for role in model.roles if role.name != response] + ["source_row"]
    return Comparison(
        fit.test,
        fit.model,
        response,
        model.unit(response),
        bool(law and law.is_secant),
        {name: curve.units[name] for name in inputs if name in points and name in curve.units}
        | dict.fromkeys(("measured", "computed", "residual"), model.unit(response)),
        {name: points[name] for name in inputs if name in points},
        points[response],
        {name: values for name, values in finite.items() if np.isfinite(values).any()},
        dict(theories.groups),
    )


def _natural(name: str) -> list[Any]:
    """Sorts "9 m" before "10 m"."""
    parts = re.split(r"(\d+(?:\.\d+)?)", name)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def combined(scores: Sequence[Score]) -> Score:
    """The score of several tests' points together."""
    points, ratios = sum(s.points for s in scores), sum(s.ratios for s in scores)
    rmse = (sum(s.points * s.rmse**2 for s in scores) / points) ** 0.5
    if not ratios:
        return Score(points, 0, rmse, None, None, None)
    each = [(s.ratios, s.bias, (s.variation or 0.0) * s.bias) for s in scores if s.bias is not None]
    bias = sum(count * mean for count, mean, _ in each) / ratios
    squares = sum(
        (count - 1) * spread**2 + count * (mean - bias) ** 2 for count, mean, spread in each
    )
    variation = (squares / (ratios - 1)) ** 0.5 / abs(bias) if bias and ratios > 1 else None
    return Score(points, ratios, rmse, None, bias, variation)


def score(measured: Array, computed: Array) -> Score:
    known = np.isfinite(computed)
    measured, computed = measured[known], computed[known]
    squares = float(np.sum((measured - computed) ** 2))
    spread = float(np.sum((measured - measured.mean()) ** 2))
    ratios = computed[measured != 0] / measured[measured != 0]
    bias = float(ratios.mean()) if ratios.size else None
    return Score(
        measured.size,
        ratios.size,
        (squares / measured.size) ** 0.5,
        1 - squares / spread if spread else None,
        bias,
        float(ratios.std(ddof=1)) / abs(bias) if bias and ratios.size > 1 else None,
    )
