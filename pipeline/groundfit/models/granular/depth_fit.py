"""A law fitted at several depths together: each constant's gradient, and the critical depth."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import mode
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import granular
from groundfit.models.base.declaration import Gathered, Joint, Member, Model, Predicted, Predictor
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.joint_fits import (
    CHANCE,
    chance_of,
    first_rows,
    member_traces,
    series_of,
    shared,
    stacked,
)
from groundfit.models.base.solution import Law, Points, Solution, Solve, Start
from groundfit.models.granular.buried_gauges import (
    END_OF_CHANGE,
    GAUGE_DEPTH,
    depth_constants,
    gradient,
)
from groundfit.models.granular.depth_change import change_findings
from groundfit.settings import Quantity, Values, with_unit
from groundfit.theory import Array
from groundfit.theory.granular import depth_factor

NO_DEPTH_LAW = "no law is known for how this settlement changes with depth"
_TRIAL_DEPTHS = 60
_AT_SECOND_GAUGE = 1.001
"""A critical depth below this multiple of the second gauge's depth is not determined."""
_LEAST_START = 0.1
"""A positive constant starts at no less than this share of its least value in a single test."""


class Family(NamedTuple):
    """What the fit over several depths needs to know of a model with two constants."""

    single: Model
    pair: Callable[[Values], tuple[str, str]]
    """The names of the constants, given the settings."""
    alike: tuple[str, ...] = ()
    """The settings in which the tests must agree."""
    carried: tuple[str, ...] = ()
    """The settings and results of each test that the law needs as columns."""
    has_depth_law: bool = True

    def law(self, values: Values) -> Law:
        assert self.single.law
        return self.single.law(values)


def _law(family: Family, settings: Values, critical: float = np.inf) -> Law:
    """The law at any depth. `critical` [m] is the critical depth, unless that is fitted."""
    own, pair = family.law(settings), family.pair(settings)

    def function(points: Points, constants: Values) -> Array:
        limit = constants.get("critical_depth", critical)
        local = {
            n: constants[n] * depth_factor(points["gauge_depth"], constants[gradient(n)], limit)
            for n in pair
        }
        return own.function(points, {**constants, **local})

    equation = (
        own.equation.replace("p", "σ_Z") if "stress_ratio" in family.carried else own.equation
    )
    equation += "; X = X_0 (1 + g min(Z, Z_c))"
    return Law(equation, own.response, (*own.inputs, "gauge_depth"), function)


def _starts(
    family: Family, tests: Points, settings: Values, critical: float
) -> tuple[float, dict[str, Start]]:
    """The misfit of straight lines through the constants of each depth, and starts from them."""
    depth = np.minimum(tests["gauge_depth"], critical)
    misfit, starts = 0.0, {}
    for name in family.pair(settings):
        own = tests[name]
        size = float(np.abs(own).max()) or 1.0
        slope, surface = np.polyfit(depth, own, 1).tolist()
        misfit += float(np.sum((own - surface - slope * depth) ** 2)) / size**2
        if family.single.results[name].sign == "positive":
            starts[name] = Start(max(surface, _LEAST_START * float(own.min())))
        else:
            starts[name] = Start(surface or size, size)
        starts[gradient(name)] = Start(slope / starts[name].value, 1 / float(depth.max()))
    return misfit, starts


def _calibrate(family: Family, points: Points, settings: Values, solve: Solve) -> Solution:
    tests, law = first_rows(points), _law(family, settings)
    depths, measured = np.unique(tests["gauge_depth"]), points[law.response]
    starts_at = partial(_starts, family, tests, settings)

    def computed(solution: Solution) -> Array:
        return law.function(points, {**settings, **solution.values})

    solution = solve(law, points, starts_at(np.inf)[1])
    if depths.size > 2:
        trials = np.linspace(depths[1], depths[-1], _TRIAL_DEPTHS + 2)[1:-1].tolist()
        critical = min(trials, key=lambda trial: starts_at(trial)[0])
        starts = starts_at(critical)[1] | {"critical_depth": Start(critical)}
        bent = solve(law, points, starts)
        if bent.values["critical_depth"] < depths[1] * _AT_SECOND_GAUGE:
            bent = _bent_above(family, points, settings, solve, float(depths[1]))
        sizes = len(solution.values), len(bent.values)
        if chance_of(measured, computed(solution), computed(bent), sizes, solve.controls) < CHANCE:
            solution = bent
    counts = len(solution.values), 2 * tests["member"].size
    chance = chance_of(measured, computed(solution), points["alone"], counts, solve.controls)
    pair = family.pair(settings)
    constants = [family.single.results[name] for name in pair]
    findings = tuple(change_findings(constants, solution, tests, do_agree=chance >= CHANCE))
    main = (*pair, *map(gradient, pair), END_OF_CHANGE.name)
    return solution + Solution({}, findings=findings, main=main)


def _bent_above(
    family: Family, points: Points, settings: Values, solve: Solve, second: float
) -> Solution:
    """If all the change lies between the first two gauges, only g times Zc is determined."""
    starts = _starts(family, first_rows(points), settings, second)[1]
    concerned = (*map(gradient, family.pair(settings)), "critical_depth")
    finding = granular.CRITICAL_DEPTH_BOUND(
        critical=END_OF_CHANGE, depth=units.show(second, "m"), results=concerned
    )
    bound = Solution({"critical_depth": second}, findings=(finding,))
    solution = solve(_law(family, settings, second), points, starts) + bound
    return replace(solution, fixed=solution.fixed | {"critical_depth"})


def _draw(family: Family, main: Panel, points: Points, values: Values) -> list[Panel]:
    tests, across = first_rows(points), family.single.roles[0]
    law = family.law(values)
    line = (
        _law(family, values).function(points, values) if family.has_depth_law else points["alone"]
    )
    labels = [f"at {with_unit(depth, 'm', values)}" for depth in tests["gauge_depth"]]
    panels = [
        Panel(
            "Readings and fit at each depth",
            Axis.of(across, across.name == "cycle"),
            Axis.of(family.single.roles[-1]),
            member_traces(points, across.name, {law.response: line}, labels),
        )
    ]
    depths = np.linspace(0, tests["gauge_depth"].max(), 100)
    for name in family.pair(values):
        traces = [Trace(tests[name], tests["gauge_depth"], "points", "each depth alone")]
        if family.has_depth_law:
            critical = values.get("critical_depth", np.inf)
            fitted = values[name] * depth_factor(depths, values[gradient(name)], critical)
            traces.insert(0, Trace(fitted, depths, "line", "fitted"))
            if critical <= depths[-1]:
                traces.append(Trace(fitted[-1:], [critical], "mark", "critical depth"))
        constant = family.single.results[name]
        axes = Axis.of(constant), Axis("Gauge depth", "m", downward=True)
        panels.append(Panel(f"{constant.title} against depth", *axes, tuple(traces)))
    return panels


def _gather(family: Family, members: Sequence[Member]) -> list[Gathered]:
    single, gathered = family.single, []
    buried = (
        member
        for member in members
        if member.model == single.name
        and "gauge_depth" in member.values
        and single.constants[0].name in member.values
        and single.roles[0].name in member.points
    )
    for name, group in series_of("all depths", buried, ["gauge_depth"], family.alike):
        group.sort(key=lambda member: member.values["gauge_depth"])
        settings = shared(group, (*family.alike, *family.carried))
        settings.pop("stress_ratio", None)
        if "form" in group[0].values:
            settings["form"] = mode(member.values["form"] for member in group)
        laws = [family.law({**member.values, **settings}) for member in group]
        carried = ("gauge_depth", *family.carried, *family.pair(settings))
        unit_of = {n: single.unit(n) for n in carried} | {"alone": single.unit(laws[0].response)}
        points = stacked(group, laws, carried)
        gathered.append(Gathered(name, points, settings, group, units=unit_of))
    return gathered


def _only_plotted(points: Points, settings: Values, solve: Solve) -> Solution:
    return Solution({}, findings=(granular.NO_DEPTH_LAW(),))


def _refuse(values: Values) -> Predicted:
    raise InputError(f"{NO_DEPTH_LAW}.", "Choose the test of one gauge with --test.")


def depth_joint(family: Family) -> Joint:
    single = family.single
    levels = [v for name in family.carried if isinstance(v := single.variables[name], Quantity)]
    model = Model(
        name=f"{single.name}-depths",
        title=single.title,
        summary=f"The constants of {single.name} against depth",
        source=single.source,
        valid_for="gauges on the axis of one plate, in one layer",
        roles=(single.roles[0], *(v for v in levels if v.required), GAUGE_DEPTH, single.roles[-1]),
        settings=tuple(s for s in single.settings if s.name in (*family.alike, "form")),
        calibrate=_only_plotted,
        draw=partial(_draw, family),
        predictor=Predictor(_refuse),
    )
    if family.has_depth_law:
        added = depth_constants(single.constants)
        model = replace(
            model,
            constants=(*single.constants, *added),
            headline=tuple(constant.name for constant in (*single.constants, *added)),
            law=partial(_law, family),
            calibrate=partial(_calibrate, family),
            predictor=Predictor(single.prediction.function),
        )
    return Joint(model, partial(_gather, family), ("weights", "loss"))
