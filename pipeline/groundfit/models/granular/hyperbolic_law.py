"""The hyperbola that gives the settlement under one vibration or one blow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import Finding, granular
from groundfit.models.base.declaration import (
    Absent,
    Derived,
    Estimates,
    Model,
    Output,
    Predicted,
    Predictor,
    need,
    one_of,
)
from groundfit.models.base.roles import GAUGE_ZEROS, MOGAMI, SETTLEMENT, SPECIMEN_HEIGHT
from groundfit.models.base.solution import Law, Points, Solution, Solve, extrapolated
from groundfit.models.base.starting_values import (
    hyperbola_starts,
    power_rival,
    require_points,
    saturation_rival,
)
from groundfit.models.base.wording import the
from groundfit.models.granular.buried_gauges import (
    FITTED_DEPTH,
    GAUGE_DEPTH,
    is_elsewhere,
    where_fitted,
)
from groundfit.models.granular.depth_fit import NO_DEPTH_LAW, Family, depth_joint
from groundfit.settings import Quantity, Values
from groundfit.theory.granular import hyperbola, inverse_hyperbola

_STRAIGHT = 1e-3
"""A curve with a smaller slope constant [1/m] would level off only after a kilometre."""
_WELL_BENT = 0.5
"""A test that ends below this share of the limiting settlement says little about that limit."""
_LIMIT = Output(
    "settlement_limit",
    "settlement that the law tends to",
    "m",
    label="Limiting settlement",
    cautious_side="high",
)


class SingleLoad(NamedTuple):
    """ε = x / (slope x + intercept), where x is the `cause` in multiples of `scale`."""

    equation: str
    cause: Quantity
    slope: Quantity
    intercept: Quantity
    scale: float = 1.0
    valid_below: float = np.inf

    def _constants(self, constants: Values) -> tuple[float, float]:
        return constants[self.slope.name], constants[self.intercept.name] * self.scale

    def _law(self, settings: Values) -> Law:
        return Law(
            self.equation,
            "settlement",
            (self.cause.name,),
            lambda points, constants: hyperbola(
                points[self.cause.name], *self._constants(constants)
            ),
            lambda points, constants: hyperbola(
                points["settlement"], *inverse_hyperbola(*self._constants(constants))
            ),
            rivals=[
                rival(self.cause.name, "settlement") for rival in (power_rival, saturation_rival)
            ],
        )

    def _calibrate(self, points: Points, settings: Values, solve: Solve) -> Solution:
        name = self.cause.name
        remedy = f"Read the settlement at more levels of {name}."
        require_points(np.unique(points[name]) > 0, 3, "level", remedy)
        slope, intercept = hyperbola_starts(points[name] / self.scale, points["settlement"])
        starts = {self.slope.name: slope, self.intercept.name: intercept}
        solution = solve(self._law(settings), points, starts)
        bend = solution.values[self.slope.name]
        is_beyond = bend > _STRAIGHT and bend * points["settlement"].max() < 1
        is_fitted = self.slope.name not in solution.fixed
        beyond = extrapolated("settlement_limit") if is_beyond and is_fitted else {}
        return replace(solution, recorded=where_fitted(settings), basis=beyond)

    def _derive(self, values: Values) -> Derived:
        if values[self.slope.name] > _STRAIGHT:
            return {"settlement_limit": 1 / values[self.slope.name]}
        return {"settlement_limit": Absent()}

    def _out_of_range(self, greatest: float) -> list[Finding]:
        if greatest <= self.valid_below * (1 + 1e-9):
            return []
        limit, reached = (units.show(v, self.cause.unit) for v in (self.valid_below, greatest))
        return [granular.BEYOND_THE_LAW(limit=limit, cause=self.cause.name, reached=reached)]

    def _review(self, points: Points, results: Estimates, settings: Values) -> list[Finding]:
        findings = self._out_of_range(float(points[self.cause.name].max()))
        limit, concerned = results[_LIMIT.name], (self.slope.name, _LIMIT.name)
        if limit.value is None:
            findings.append(granular.NO_SETTLEMENT_LIMIT(results=concerned))
        elif limit.basis == "extrapolated":
            share, cause = float(points["settlement"].max()) / limit.value, self.cause.name
            if share < _WELL_BENT:
                named = the(_LIMIT)
                findings.append(
                    granular.LIMIT_FAR(share=share, limit=named, cause=cause, results=concerned)
                )
        return findings

    def _predict(self, values: Values) -> Predicted:
        need(values, self.slope, self.intercept)
        if is_elsewhere(values):
            raise InputError(f"{NO_DEPTH_LAW}.", "Fit a gauge at that depth, and predict from it.")
        known, wanted, (slope, intercept) = self.cause, SETTLEMENT, self._constants(values)
        if one_of(values, known, wanted) == wanted.name:
            known, wanted, (slope, intercept) = wanted, known, inverse_hyperbola(slope, intercept)
        if slope * values[known.name] + intercept <= 1e-12 * intercept:
            raise InputError(
                f"{known.name} is at or beyond the limit that the law tends to, "
                f"{units.show(-intercept / slope, known.unit)}.",
                f"Set a smaller {known.name}.",
            )
        found = {wanted.name: float(hyperbola(values[known.name], slope, intercept))}
        beyond = self._out_of_range({**values, **found}[self.cause.name])
        return found, [finding.statement for finding in beyond]

    def model(self, name: str, title: str, known_as: str, summary: str, valid_for: str) -> Model:
        pair = self.slope.name, self.intercept.name
        single = Model(
            name=name,
            title=title,
            known_as=known_as,
            summary=summary,
            source=MOGAMI,
            valid_for=valid_for,
            readings="series",
            roles=(self.cause, SETTLEMENT),
            settings=(GAUGE_DEPTH, GAUGE_ZEROS, SPECIMEN_HEIGHT),
            recorded=(FITTED_DEPTH,),
            constants=(self.slope, self.intercept),
            derived=(_LIMIT,),
            headline=pair,
            law=self._law,
            calibrate=self._calibrate,
            derive=self._derive,
            review=self._review,
            predictor=Predictor(self._predict),
        )
        depths = depth_joint(Family(single, lambda _: pair, has_depth_law=False))
        return replace(single, joints=(depths,))
