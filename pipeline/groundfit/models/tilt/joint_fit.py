"""One K and one q_u for a base that was loaded at several eccentricities."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.findings import Finding
from groundfit.findings import tilt as say
from groundfit.models.base.declaration import Gathered, Joint, Member, Model, Predictor
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.roles import LOAD, SEATING_LOAD
from groundfit.models.base.solution import Points, Solution, Solve, rows_of
from groundfit.models.base.springs import Springs
from groundfit.models.base.wording import about
from groundfit.models.tilt import calibrate, design_charts, law, predict
from groundfit.models.tilt import quantities as named
from groundfit.models.tilt.from_tilt import fit_tilt
from groundfit.models.tilt.springs import yielding_spring
from groundfit.models.tilt.yielding import pressures_needed
from groundfit.settings import Values
from groundfit.theory.tilt.domain import collapses

_NAME = "all eccentricities"
_AT_FAILURE = "q_u_at_failure"
_APART = 1.25
"""Tests whose own constants differ by more than this factor do not share one."""


def _gather(members: Sequence[Member]) -> list[Gathered]:
    bases = defaultdict(list)
    for member in members:
        if member.model == "tilt" and "K" in member.values:
            sides = (units.show(member.values[side], "m") for side in ("width", "length"))
            bases[" by ".join(sides)].append(member)
    return [
        _gathered(_NAME if len(bases) == 1 else f"{_NAME}, {size}", tests)
        for size, tests in bases.items()
        if len({law.place_of_load(test.values) for test in tests}) > 1
    ]


def _gathered(name: str, tests: list[Member]) -> Gathered:
    parts = []
    for test in tests:
        load, size = test.points["load"], test.points["load"].size
        own = {"test": np.full(size, test.test, object), "load": load, "tilt": test.points["tilt"]}
        own |= {key: np.full(size, test.values.get(key, 0.0)) for key in law.LOADING}
        own[_AT_FAILURE] = np.full(size, calibrate.q_u_at_failure(test.points, test.values))
        ultimate = np.asarray(test.values.get("ultimate_load", np.inf))
        has_collapsed = collapses(load, ultimate) | test.points.get("failed", False)
        parts.append(rows_of(own, ~has_collapsed))
    first = tests[0].values
    return Gathered(
        name,
        {key: np.concatenate([part[key] for part in parts]) for key in parts[0]},
        {side: first[side] for side in ("width", "length")},
        tests,
        list(_disagreements(tests)),
        {_AT_FAILURE: "kPa"},
    )


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    """No load of any test may be past collapse, so a failure bounds q_u only if they allow it."""
    points = calibrate.under_load(points, settings)
    at_failure = np.min(points.get(_AT_FAILURE, np.array(np.inf)))
    least = pressures_needed(points, settings)[0].max()
    most = np.inf if collapses(least, at_failure) else float(at_failure)
    return fit_tilt(points, settings, solve, (float(least), most))


def _disagreements(tests: list[Member]) -> Iterator[Finding]:
    for constant in (named.K, named.Q_U):
        name = constant.name
        least = min((test.values[name] for test in tests if name in test.values), default=np.inf)
        most = max(test.values.get(name) or test.values["q_u_at_least"] for test in tests)
        if most > _APART * least:
            ends = {"least": least, "most": most}
            shown = {end: units.show(value, constant.unit) for end, value in ends.items()}
            yield about(say.ECCENTRICITIES_DISAGREE, constant, **shown)


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    traces = []
    for series, test in enumerate(dict.fromkeys(points["test"])):
        own = rows_of(points, points["test"] == test)
        traces.append(Trace(own["load"], own["tilt"], "points", test, series))
        if "K" in values:
            loads = np.linspace(own["seating_load"][0], own["load"].max(), 100)
            line = {key: own[key][0] for key in law.LOADING} | {"load": loads}
            traces.append(Trace(loads, law.tilt(line, values), "thin", series=series))
    return [Panel("Readings and the joint fit", Axis("Load", "kN"), Axis("Tilt"), tuple(traces))]


_LAW = replace(law.TILT_LAW, inputs=("load", "eccentricity"))
_MODEL = Model(
    name="tilt-joint",
    title=named.TITLE,
    summary="One K and one q_u for several eccentricities",
    source=named.SOURCE,
    valid_for=named.VALID_FOR,
    roles=(LOAD, named.ECCENTRICITY, named.TILT),
    optional_roles=(named.ECCENTRICITY_LENGTH, SEATING_LOAD),
    settings=(named.WIDTH, named.LENGTH),
    constants=(named.K, named.Q_U),
    recorded=named.RECORDED,
    springs=Springs(yielding_spring),
    headline=("K", "q_u"),
    calibrate=_calibrate,
    law=lambda settings: _LAW,
    derive=calibrate.bound_on_q_u,
    draw=_draw,
    predictor=Predictor(
        predict.predict,
        values=(named.YIELD_LOAD, named.ULTIMATE_LOAD, *named.PREDICTED),
        draw=design_charts.draw_prediction,
    ),
)
JOINT = Joint(_MODEL, _gather, ("weights", "loss", "error_on"))
