"""The bearing pressure of a sand wall, read off its load-settlement curve."""

from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.findings import sand_wall as say
from groundfit.models.base.declaration import Joint, Model, Output, Predictor
from groundfit.models.base.figures import Panel, Trace
from groundfit.models.base.read_off import as_solution, load_at
from groundfit.models.base.roles import PRESSURE, RIG, SETTLEMENT
from groundfit.models.base.solution import Points, Solution, Solve
from groundfit.models.base.source_lines import lines_at, read_from
from groundfit.models.base.starting_values import require_points
from groundfit.models.sand_wall import bearing_expansion, bearing_polynomial, pairing
from groundfit.models.sand_wall.bearing_law import SETTLEMENTS, SOURCE
from groundfit.models.sand_wall.slip_lines import BEARING, CONFINING, WALL
from groundfit.models.sand_wall.unconfined import CLAY, no_law, pressures_at
from groundfit.settings import Values
from groundfit.theory import Array

_FIRST_PART = 0.1
"""The first slope of a curve is taken over this share of the greatest pressure."""
_NOTABLE_OFFSET = 0.03
"""A settlement at no load above this share of the whole range is from an earlier loading."""


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    pressure, settlement, lines = points["pressure"], points["settlement"], points["source_row"]
    require_points(pressure > 0, 3, "loaded reading", "Record the whole curve.")
    if _continues_earlier_loading(pressure, settlement):
        return Solution({}, findings=(say.NOT_ZEROED(lines=lines[:1]),))
    levels = sorted(settings[SETTLEMENTS.name])
    is_reached = pressures_at(settlement, pressure, levels) > 0
    bearing = load_at(pressure, settlement, levels[-1], settings)
    if bearing is None or not is_reached.all():
        missed, first, last = (
            units.show(value, "m")
            for value in (levels[np.argmin(is_reached)], settlement[0], settlement.max())
        )
        finding = say.SETTLEMENT_NOT_REACHED(missed=missed, first=first, last=last)
        return Solution({}, findings=(finding,))
    source = read_from(BEARING, *lines_at(settlement, levels[-1], lines))
    return as_solution({BEARING.name: bearing}) + Solution({}, findings=(source,))


def _continues_earlier_loading(pressure: Array, settlement: Array) -> bool:
    """Whether the first slope, extended back to no load, leaves a notable settlement."""
    later = max(int(np.argmax(pressure - pressure[0] >= _FIRST_PART * pressure.max())), 1)
    if (rise := pressure[later] - pressure[0]) <= 0:
        return False
    at_no_load = settlement[0] - pressure[0] * (settlement[later] - settlement[0]) / rise
    return bool(at_no_load > _NOTABLE_OFFSET * np.ptp(settlement))


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    levels, used = values[SETTLEMENTS.name], points["used"]
    found = pressures_at(points["settlement"][used], points["pressure"][used], levels)
    marks = Trace(found, levels, "mark", "at the failure settlements")
    return [replace(main, title="Pressure against settlement").plus(marks)]


MODEL = Model(
    name=pairing.WALL_TEST,
    title="Load test on a sand wall",
    known_as="sand drain, clay",
    asks=("width",),
    summary="Bearing pressure of a sand wall, read off a load test at set settlements",
    source=SOURCE,
    valid_for="one loading at one confining pressure. A campaign of such tests, with unconfined "
    "tests of the same clays, also gives the bearing polynomial",
    readings="whole curve",
    roles=(PRESSURE, SETTLEMENT),
    settings=(
        replace(CONFINING, required=True),
        replace(CLAY, required=True),
        SETTLEMENTS,
        *WALL,
        *RIG,
    ),
    constants=(
        Output.of(
            BEARING,
            meaning="pressure at the greatest of failure_settlements",
            basis="measured",
            is_capacity=True,
        ),
    ),
    headline=(BEARING.name,),
    calibrate=_calibrate,
    draw=_draw,
    predictor=Predictor(no_law),
    joints=(
        Joint(bearing_polynomial.MODEL, pairing.each_criterion),
        Joint(bearing_expansion.MODEL, pairing.all_criteria),
    ),
)
