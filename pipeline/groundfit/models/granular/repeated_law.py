"""The law of settlement under a stress or a blow that is repeated, at one level or several."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import granular
from groundfit.models.base.declaration import (
    Absent,
    Derived,
    Gathered,
    Joint,
    Member,
    Model,
    Predicted,
    Predictor,
    need,
    one_of,
)
from groundfit.models.base.figures import Axis, Panel
from groundfit.models.base.joint_fits import (
    CHANCE,
    chance_of,
    first_rows,
    member_traces,
    series_of,
    shared,
    stacked,
)
from groundfit.models.base.roles import CYCLE, MOGAMI, SETTLEMENT
from groundfit.models.base.solution import (
    Law,
    Points,
    Rival,
    Solution,
    Solve,
    Start,
    extrapolated,
    rows_of,
)
from groundfit.models.base.starting_values import (
    require_points,
    saturation_starts,
)
from groundfit.models.granular import cycle_forecast, levelling
from groundfit.models.granular.buried_gauges import (
    FITTED_DEPTH,
    GAUGE_DEPTH,
    Gradients,
    at_depth,
    depth_constants,
    where_fitted,
)
from groundfit.models.granular.cycle_forecast import FORECAST, TARGET_CYCLE
from groundfit.models.granular.depth_fit import Family, depth_joint
from groundfit.models.granular.levelling import LIMIT, RIVALS
from groundfit.settings import Quantity, Setting, Values, with_unit
from groundfit.theory import Array
from groundfit.theory.granular import cycles_to_settle, repeated_settlement

_PAIR = ("eps_m", "A")
_AGREEMENT = Quantity(
    "agreement",
    "p-value of the F test that all the tests share eps_m and A",
    "1",
    "not negative",
    label="p-value for common constants",
)
_GREATEST_RATE = 300.0
"""Keeps exp(rate) finite for a layer that settles fully in its first cycle."""


class Repeated(NamedTuple):
    """ε = ε_m (1 - (A / (x + A))^i), where x is the `level` and `symbol` stands for it."""

    name: str
    level: Quantity
    symbol: str
    levels: str
    """The plural of the level's name."""
    published_gradients: Callable[[Values], Gradients]
    """Mogami's change of the constants with depth, for the given settings."""

    @property
    def _constants(self) -> tuple[Quantity, Quantity]:
        return (
            LIMIT,
            Quantity(
                "A",
                "resistance of the layer: the greater it is, the more cycles it takes to settle",
                self.level.unit,
                label="Resistance constant",
                symbol="A",
            ),
        )

    @property
    def _fitted_level(self) -> Quantity:
        name = self.level.name
        return Quantity(
            f"fitted_{name}",
            f"{name} at which the test was made",
            self.level.unit,
            label=f"Tested {name}",
        )

    def _settlement(self, points: Points, constants: Values) -> Array:
        level = {**constants, **points}[self.level.name]
        return repeated_settlement(points["cycle"], level, constants["eps_m"], constants["A"])

    def _law(self, settings: Values) -> Law:
        equation = f"ε = ε_m (1 - (A / ({self.symbol} + A))^i)"
        return Law(equation, "settlement", ("cycle",), self._settlement, rivals=RIVALS)

    def _calibrate(self, points: Points, settings: Values, solve: Solve) -> Solution:
        remedy = "Read the settlement after more cycles."
        require_points(np.unique(points["cycle"]) > 0, 3, "cycle count", remedy)
        law, solution = self._law(settings), self._fit_law(points, settings, solve)
        is_usable = all(finding.level != "unusable" for finding in solution.findings)
        constants = solution.values if is_usable else {}
        forecast = cycle_forecast.forecast(points, law, {**settings, **constants})
        if is_usable or not forecast.estimates:
            solution = replace(solution, main=_PAIR) + forecast
        else:
            # The forecast needs no law, so it must not be lost with the constants.
            findings = (*solution.findings, granular.FORECAST_ONLY())
            solution = Solution({}, findings=findings) + forecast
        recorded = where_fitted(settings) | {self._fitted_level.name: settings[self.level.name]}
        return replace(solution, recorded=recorded)

    def _fit_law(self, points: Points, settings: Values, solve: Solve) -> Solution:
        # The law is ε_m (1 - exp(-rate i)), with rate = ln(1 + x / A).
        limit, rate = saturation_starts(points["cycle"], points["settlement"])
        resistance = float(settings[self.level.name] / np.expm1(min(rate, _GREATEST_RATE)))
        starts = {"eps_m": Start(limit), "A": Start(resistance)}
        solution = solve(self._law(settings), points, starts).concerning(*_PAIR)
        share, fixed = levelling.share_reached(points, solution), solve.controls.fixed
        if share < levelling.STRAIGHT and not fixed:
            return Solution({}, findings=(granular.GROWS_STEADILY(limit=LIMIT, results=_PAIR),))
        shape, is_fixed = levelling.shape_of(points), LIMIT.name in fixed
        findings = [*levelling.limit_findings(points, solution, shape.better_law, is_fixed)]
        if is_fixed:
            findings += levelling.below_fixed(points, shape, fixed[LIMIT.name], settings)
        basis = extrapolated(LIMIT.name) if share < levelling.REACHED and not is_fixed else {}
        return solution + Solution({}, basis=basis, findings=tuple(findings))

    def _derive(self, values: Values) -> Derived:
        if TARGET_CYCLE.name in values:
            return {}
        return {FORECAST.name: Absent(granular.NO_TARGET(), only_if_asked=True)}

    def _draw(self, main: Panel, points: Points, values: Values) -> list[Panel]:
        return [cycle_forecast.draw(main, points, self._law(values), values)]

    def _predict(self, values: Values) -> Predicted:
        need(values, *self._constants, self.level)
        at_gauge, warnings = at_depth(
            {name: values[name] for name in _PAIR}, values, self.published_gradients
        )
        level = values[self.level.name]
        if not math.isclose(tested := values.get(self._fitted_level.name, level), level):
            warnings.append(
                f"The test had one {self.level.name}, {units.show(tested, self.level.unit)}. "
                f"Any other is an extrapolation. Test several {self.levels} to check it."
            )
        constants = level, at_gauge["eps_m"], at_gauge["A"]
        if one_of(values, CYCLE, SETTLEMENT) == "cycle":
            return {"settlement": float(repeated_settlement(values["cycle"], *constants))}, warnings
        if values["settlement"] >= at_gauge["eps_m"]:
            limit = units.show(at_gauge["eps_m"], "m")
            raise InputError(
                f"the law never reaches a settlement of eps_m, {limit}.",
                "Set a smaller settlement.",
            )
        return {"cycle": float(cycles_to_settle(values["settlement"], *constants))}, warnings

    def _gather(self, members: Sequence[Member]) -> list[Gathered]:
        own = (
            member._replace(values={"gauge_depth": 0.0, **member.values})
            for member in members
            if member.model == self.name and LIMIT.name in member.values
        )
        level, gathered = self.level.name, []
        alike = ("gauge_depth", "cycle_reading")
        for name, group in series_of(f"all {self.levels}", own, [level], alike):
            group.sort(key=lambda member: member.values[level])
            points = stacked(group, [self._law({})] * len(group), (level, *_PAIR))
            settings = shared(group, ("gauge_depth", "fitted_depth"))
            unit_of = {c.name: c.unit for c in self._constants} | {"alone": "m"}
            gathered.append(Gathered(name, points, settings, group, units=unit_of))
        return gathered

    def _joint_law(self, settings: Values) -> Law:
        return replace(
            self._law(settings),
            inputs=("cycle", self.level.name),
            rivals=[self._across_levels(rival) for rival in RIVALS],
        )

    def _calibrate_jointly(self, points: Points, settings: Values, solve: Solve) -> Solution:
        tests = first_rows(points)
        starts = {name: Start(float(np.median(tests[name]))) for name in _PAIR}
        solution = solve(self._joint_law(settings), points, starts)
        free, computed = 2 - len(solution.fixed), self._settlement(points, solution.values)
        counts = free, free * tests["member"].size
        chance = chance_of(points["settlement"], computed, points["alone"], counts, solve.controls)
        kind = granular.LEVELS_DISAGREE if chance < CHANCE else granular.LEVELS_AGREE
        first, second = self._constants
        agreement = kind(
            levels=self.levels, level=self.level.name, first=first, second=second, results=_PAIR
        )
        each = (rows_of(points, points["member"] == index) for index in tests["member"])
        better = [name for test in each if (name := levelling.shape_of(test).better_law)]
        of_most = better[0] if 2 * len(better) >= tests["member"].size else None
        limits = levelling.limit_findings(points, solution, of_most, LIMIT.name in solution.fixed)
        findings = (agreement, *solution.findings, *limits)
        return replace(solution, exact={"agreement": chance}, findings=findings)

    def _across_levels(self, rival: Rival) -> Rival:
        """The rival law, multiplied by (level / greatest level) to a fitted power."""

        def function(points: Points, constants: Values) -> Array:
            level = points[self.level.name]
            return np.asarray(
                rival.law.function(points, constants) * (level / level.max()) ** constants["c"]
            )

        right = rival.law.equation.partition(" = ")[2]
        equation = f"settlement = ({right}) ({self.symbol} / {self.symbol}_max)^c"
        law = Law(equation, "settlement", ("cycle", self.level.name), function)
        return Rival(rival.name, law, lambda points: {**rival.starts(points), "c": Start(0.0, 1.0)})

    def _draw_jointly(self, main: Panel, points: Points, values: Values) -> list[Panel]:
        levels = first_rows(points)[self.level.name]
        labels = [with_unit(level, self.level.unit, values) for level in levels]
        traces = member_traces(
            points, "cycle", {"settlement": self._settlement(points, values)}, labels
        )
        return [Panel("Readings and joint fit", Axis.of(CYCLE, True), Axis.of(SETTLEMENT), traces)]

    def model(
        self, title: str, known_as: str, summary: str, settings: tuple[Setting, ...]
    ) -> Model:
        single = Model(
            name=self.name,
            title=title,
            known_as=known_as,
            asks=(TARGET_CYCLE.name,),
            summary=summary,
            source=MOGAMI,
            valid_for=f"one {self.level.name} level, on a layer whose settlement levels off",
            readings="cycles",
            roles=(CYCLE, SETTLEMENT),
            settings=(self.level, TARGET_CYCLE, *settings, GAUGE_DEPTH),
            recorded=(self._fitted_level, FITTED_DEPTH),
            constants=self._constants,
            derived=(FORECAST,),
            # The forecast is not pooled: the error of its law would not average out.
            headline=_PAIR,
            law=self._law,
            calibrate=self._calibrate,
            derive=self._derive,
            draw=self._draw,
            predictor=Predictor(self._predict, values=depth_constants(self._constants)),
        )
        levels = replace(
            single,
            name=f"{self.name}-levels",
            summary=f"One eps_m and A for several {self.levels}",
            valid_for=f"fresh layers of one material, within the tested {self.levels}",
            roles=(CYCLE, self.level, SETTLEMENT),
            settings=(*settings, GAUGE_DEPTH),
            recorded=(FITTED_DEPTH,),
            derived=(_AGREEMENT,),
            asks=(),
            law=self._joint_law,
            calibrate=self._calibrate_jointly,
            derive=lambda values: {},
            draw=self._draw_jointly,
        )
        depths = Family(single, lambda _: _PAIR, ("cycle_reading",), (self.level.name,))
        return replace(
            single, joints=(Joint(levels, self._gather, ("weights", "loss")), depth_joint(depths))
        )
