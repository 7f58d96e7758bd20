"""One held load step: t50, t90, cv by Taylor's and Casagrande's constructions, and the creep."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.findings import Finding
from groundfit.findings import consolidation as say
from groundfit.findings import settlement as of_settlement
from groundfit.models.base.constructions import creep_rows
from groundfit.models.base.declaration import (
    Absent,
    Derived,
    Model,
    Output,
    Predicted,
    Predictor,
    need,
)
from groundfit.models.base.load_or_pressure import load_or_pressure
from groundfit.models.base.roles import CREEP, RIG, SETTLEMENT, SPECIMEN_HEIGHT, TIME
from groundfit.models.base.solution import Estimate, Points, Solution, Solve, rows_of
from groundfit.models.base.starting_values import require_points
from groundfit.models.base.wording import about, the
from groundfit.models.settlement_time.consolidation_figures import draw
from groundfit.models.settlement_time.creep import fit_creep_line
from groundfit.models.settlement_time.settings import DRAINAGE_PATH, STAGE
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory import consolidation as theory

CV = Quantity(
    "cv", "coefficient of consolidation by Taylor's root-time method: 0.848 H² / t90", "m²/s",
    label="Coefficient of consolidation (root time)", symbol="c_v",
)  # fmt: skip
_FROM_TIME = {"t90": ("cv", theory.TIME_FACTOR_90), "t50": ("cv_casagrande", theory.TIME_FACTOR_50)}
_METHODS = {"t90": "Taylor's root-time", "t50": "Casagrande's log-time"}
_OF_CREEP = ("creep_rate", "c_alpha")
_LEAST_READINGS = 5
_REDRAWN = np.linspace(0.4, 0.6, 21)
"""The ends of the straight part with which the constructions are redrawn, to find their error."""
_DRAWING_ERROR = 0.025
"""The least relative error of a time. Taylor's 1.15 is rounded, and creep shifts the 100 % line."""
_MISFIT = 0.03
"""A scatter about Terzaghi's curve up to this share of primary consolidation casts no doubt."""
_LONG_AFTER = 10.0
"""At this multiple of t90, a curve that follows Terzaghi's has long flattened."""
_USUAL_RATIO = 2.0
"""Two drawings of one step, or the two constructions, seldom differ by more than this factor."""
_USUAL_CV = (1e-9, 3e-5)
"""In m²/s: about 0.03 to 1000 m²/yr."""
_FEW_FOR_CREEP = 8
"""Up to this many readings, one of them can move the creep rate by over a tenth."""
_NOTABLE_CHANGE, _NEGLIGIBLE_CREEP = 0.15, 0.005
"""How far one reading may move it: as shares of the rate, and of the step."""


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    time, settlement = theory.on_log_scale(points["since"], points["settlement"])
    remedy = "Read the step at doubling times, such as 0.1, 0.25, 0.5, 1, 2, 4 and 8 min."
    require_points(time > 0, _LEAST_READINGS, "timed reading", remedy)
    drawn = theory.constructions(time, settlement)
    errors = solve.once(lambda: _drawing_errors(time, settlement, drawn))
    solution = _with_errors(drawn.times, errors, settings.get(DRAINAGE_PATH.name))
    solution += _creep(points, drawn, settings, solve)
    has_ended_early = not drawn.end and _begins_in_time(settlement, points["settlement"][0])
    if has_ended_early and not drawn.taylor:
        solution += Solution({}, estimates={"t90": Estimate(None, "s", low=float(time[-1]))})
    findings = [
        *_missing(drawn, has_ended_early, settlement),
        *_doubts(time, settlement, drawn),
        *_unlikely_cv(solution.values),
        *solution.findings,
    ]
    if drawn.times and DRAINAGE_PATH.name not in settings:
        findings.append(about(of_settlement.NO_DRAINAGE_PATH, CV, _CV_CASAGRANDE))
    applied = " and ".join(_METHODS[name] for name in _METHODS if name in drawn.times)
    method = f"{applied} construction{'s' * (len(drawn.times) > 1)}" if applied else ""
    return replace(solution, findings=tuple(findings), method=method)


def _drawing_errors(
    time: Array, settlement: Array, drawn: theory.Constructions
) -> dict[str, float]:
    """The relative error of each time: its spread when the constructions are drawn again.

    Each drawing ends the straight part elsewhere, and adds the readings' scatter once more.
    """
    if not (times := drawn.times):
        return {}
    generator, noise = np.random.default_rng(0), drawn.scatter(time, settlement)
    redrawn = [
        theory.constructions(time, settlement + generator.normal(0, noise, time.size), end).times
        for end in _REDRAWN
    ]
    changes = np.log(
        [[again.get(name, np.nan) / times[name] for name in times] for again in redrawn]
    )
    counts = np.maximum(np.isfinite(changes).sum(axis=0), 1)
    errors = np.sqrt(np.nansum(changes**2, axis=0) / counts + _DRAWING_ERROR**2)
    return dict(zip(times, errors.tolist(), strict=True))


def _with_errors(times: Values, errors: Values, drainage_path: float | None) -> Solution:
    """The times, and the cv of each."""
    solution = Solution({})
    for name, value in times.items():
        error = errors[name]
        values, (result, factor) = {name: value}, _FROM_TIME[name]
        if drainage_path:
            values[result] = factor * drainage_path**2 / value
        # cv falls as the time rises, so the two share one error.
        moves = error * np.array(list(values.values())) * [1, -1][: len(values)]
        reach = float(np.exp(2 * error))
        doubt = say.DEPENDS_ON_DRAWING(
            method=_METHODS[name], factor=reach**2, results=(name, result)
        )
        solution += Solution(
            values,
            np.outer(moves, moves),
            dict.fromkeys(values, _REDRAWN.size),
            {name: (value / reach, value * reach) for name, value in values.items()},
            findings=(doubt,) if reach**2 > _USUAL_RATIO else (),
        )
    return solution


def _creep(points: Points, drawn: theory.Constructions, settings: Values, solve: Solve) -> Solution:
    """Secondary compression, from the readings after primary consolidation."""
    since, end, findings = points["since"], drawn.end, []
    rows = creep_rows(since, settings)
    start = end.secondary_from if end else None
    if "creep_from" not in settings:
        rows &= since >= (start or np.inf) * (1 - 1e-9)
    elif end is None or settings["creep_from"] < end.t100:
        findings.append(say.CREEP_IN_PRIMARY(results=_OF_CREEP))
    if line := fit_creep_line(*theory.on_log_scale(since[rows], points["settlement"][rows]), solve):
        return replace(line, findings=(*findings, *_weak_creep(points, rows)))
    return Solution({}, findings=(say.NO_SECONDARY(result=_CREEP_RATE, results=_OF_CREEP),))


def _weak_creep(points: Points, rows: NDArray[np.bool_]) -> Iterator[Finding]:
    """Few readings lie after primary consolidation, so one wrong time or dial may decide."""
    own = rows_of(points, rows & (points["since"] > 0))
    cycles, settlement = np.log10(own["since"]), own["settlement"]
    if cycles.size > _FEW_FOR_CREEP or np.unique(cycles).size < cycles.size:
        return
    rate = theory.Line.through(cycles, settlement).slope
    allowed = max(_NOTABLE_CHANGE * abs(rate), _NEGLIGIBLE_CREEP * np.ptp(points["settlement"]))
    without_one = (
        theory.Line.through(cycles[kept], settlement[kept]).slope
        for kept in ~np.eye(cycles.size, dtype=bool)
    )
    lines = tuple(own["source_row"].tolist())
    if cycles.size == 2 and abs(rate) > allowed:
        doubt = say.CREEP_UNCONFIRMED
    elif cycles.size > 2 and max(abs(other - rate) for other in without_one) > allowed:
        doubt = say.CREEP_UNCERTAIN
    else:
        return
    yield doubt(
        the_result=the(_CREEP_RATE),
        first=lines[0],
        change=_NOTABLE_CHANGE,
        lines=lines,
        results=_OF_CREEP,
    )


def _begins_in_time(settlement: Array, unloaded: float) -> bool:
    """Whether less than half of the step's settlement came before its first timed reading."""
    return bool(settlement[0] - unloaded < settlement[-1] - settlement[0])


def _missing(
    drawn: theory.Constructions, has_ended_early: bool, settlement: Array
) -> Iterator[Finding]:
    if settlement[-1] <= settlement[0]:
        yield say.STEP_DOES_NOT_SETTLE()
        return
    reason = say.BEGAN_LATE if drawn.times or drawn.end else say.NOTHING_TO_DRAW
    for name, method in _METHODS.items():
        if name not in drawn.times:
            kind = say.ENDED_EARLY if has_ended_early else reason
            yield kind(method=method, results=(name, _FROM_TIME[name][0]))


def _doubts(time: Array, settlement: Array, drawn: theory.Constructions) -> Iterator[Finding]:
    if not (taylor := drawn.taylor):
        return
    if taylor.straight.stop - taylor.straight.start < 3:
        yield say.TWO_READINGS(results=("t90", "cv"))
    never_flattens = not drawn.end and time[-1] > _LONG_AFTER * taylor.t90
    if never_flattens or taylor.misfit(time, settlement) > _MISFIT:
        yield say.NOT_TERZAGHI(results=("t90", "t50", "cv", "cv_casagrande"))
    if drawn.casagrande:
        ratio = theory.TIME_FACTOR_90 / theory.TIME_FACTOR_50 * drawn.casagrande.t50 / taylor.t90
        if not 1 / _USUAL_RATIO <= ratio <= _USUAL_RATIO:
            results = ("t90", "t50", "cv", "cv_casagrande")
            yield say.CONSTRUCTIONS_DISAGREE(ratio=units.digits(ratio, 2), results=results)


def _unlikely_cv(values: Values) -> Iterator[Finding]:
    cv = values.get("cv", values.get("cv_casagrande"))
    if cv is not None and not _USUAL_CV[0] <= cv <= _USUAL_CV[1]:
        yield say.UNLIKELY_CV(cv=units.show(cv, CV.unit), results=("cv", "cv_casagrande"))


def _derive(values: Values) -> Derived:
    if SPECIMEN_HEIGHT.name not in values:
        return {"c_alpha": Absent(about(say.NO_SPECIMEN_HEIGHT, _C_ALPHA), only_if_asked=True)}
    if "creep_rate" not in values:
        return {}
    return {"c_alpha": values["creep_rate"] / values[SPECIMEN_HEIGHT.name]}


def _predict(values: Values) -> Predicted:
    """Terzaghi's degree of consolidation: of a layer with this cv, or else of the specimen."""
    need(values, TIME)
    if "t90" in values and not values.keys() & {CV.name, DRAINAGE_PATH.name}:
        factor = theory.TIME_FACTOR_90 * values["time"] / values["t90"]
    else:
        need(values, CV, DRAINAGE_PATH)
        factor = values["cv"] * values["time"] / values["drainage_path"] ** 2
    return {"degree_of_consolidation": float(theory.degree_of_consolidation(factor))}, []


_time = partial(Output, unit="s", cautious_side="high")
_creep_result = partial(Output, sign="any", cautious_side="high")
_CV_CASAGRANDE = Quantity(
    "cv_casagrande",
    "coefficient of consolidation by Casagrande's log-time method: 0.197 H² / t50", "m²/s",
    label="Coefficient of consolidation (log time)", symbol="c_v",
)  # fmt: skip
_CREEP_RATE = _creep_result(
    "creep_rate", "settlement per log cycle of time after primary consolidation", "m",
    label="Secondary compression per log cycle of time",
)  # fmt: skip
_CONSTANTS = (
    CV,
    _CV_CASAGRANDE,
    _time(
        "t90", "time from loading to 90 % consolidation, by Taylor's method",
        label="Time to 90 % consolidation", symbol="t_90",
    ),
    _time(
        "t50", "time from loading to 50 % consolidation, by Casagrande's method",
        label="Time to 50 % consolidation", symbol="t_50",
    ),
    _CREEP_RATE,
)  # fmt: skip
_C_ALPHA = _creep_result(
    "c_alpha", "strain per log cycle of time: creep_rate divided by specimen_height",
    label="Coefficient of secondary compression", symbol="C_αε",
)  # fmt: skip
_DEGREE = Quantity(
    "degree_of_consolidation",
    "degree of consolidation by Terzaghi's theory, at a time after loading",
    sign="not negative", label="Degree of consolidation", symbol="U",
)  # fmt: skip


def _declare(action: Quantity) -> Model:
    return Model(
        name="consolidation",
        title="Consolidation under one load step",
        known_as="oedometer, clay, cv",
        asks=(DRAINAGE_PATH.name, SPECIMEN_HEIGHT.name),
        summary="cv, t50, t90 and secondary compression, from one held load step",
        source="Taylor's root-time and Casagrande's log-time constructions",
        valid_for="a load that is applied at once and held, on clay that drains vertically",
        readings="times",
        one_step=True,
        roles=(TIME, SETTLEMENT),
        optional_roles=(action,),
        settings=(DRAINAGE_PATH, SPECIMEN_HEIGHT, *STAGE, *CREEP, *RIG),
        constants=_CONSTANTS,
        derived=(_C_ALPHA,),
        headline=("cv", "cv_casagrande", "t90", "t50", "creep_rate", "c_alpha"),
        calibrate=_calibrate,
        derive=_derive,
        draw=draw,
        predictor=Predictor(_predict, values=(_DEGREE,)),
    )


MODEL = load_or_pressure(_declare)
