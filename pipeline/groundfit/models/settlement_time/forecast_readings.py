"""Chooses the readings from which the forecast runs on: the latest ones under a constant load."""

import numpy as np
from numpy.typing import NDArray

from groundfit.findings import Finding
from groundfit.findings import settlement as say
from groundfit.models.base.roles import FILL_HEIGHT, LOAD, PRESSURE
from groundfit.models.base.solution import Points, rows_of
from groundfit.models.settlement_time.methods import reading_noise
from groundfit.models.settlement_time.results import EXPECTED, FORECAST
from groundfit.models.settlement_time.settings import stage_end_seconds
from groundfit.settings import Values
from groundfit.theory import Array

_Rows = NDArray[np.intp]

_FEWEST = 4
"""Earlier readings are only left out if this many remain."""
_SURCHARGE = 7 * 86400.0
"""A load that stood this long [s] is a surcharge, and not a step of a load test."""
_LARGE_CHANGE = 0.15
"""After the load changes by this share of its greatest value, the earlier trend no longer holds."""
_SAG = 0.04
"""The settlement sped up if it lies this share of its range below a chord from the start."""


def forecast_readings(record: Points, settings: Values) -> tuple[Points, list[Finding]]:
    """The stage, but with any readings after a surcharge came off, and without a slow start."""
    rows: _Rows = np.flatnonzero(record["used"])
    lines, results = record["source_row"], (*EXPECTED, FORECAST)
    if (longer := _past_removal(record, rows, settings))[-1] > rows[-1]:
        finding = say.FORECAST_AFTER_REMOVAL(line=lines[longer[-1]], results=results)
        return rows_of(record, longer), [finding]
    if start := _end_of_speeding_up(record["time"][rows], record["settlement"][rows]):
        finding = say.FORECAST_STARTS_LATER(line=lines[rows[start]], results=results)
        return rows_of(record, rows[start:]), [finding]
    return rows_of(record, rows), []


def _past_removal(record: Points, stage: _Rows, settings: Values) -> _Rows:
    """The stage run on past the removal of a surcharge, or only what follows a large removal."""
    time = record["time"]
    names = [role.name for role in (FILL_HEIGHT, PRESSURE, LOAD) if role.name in record]
    if not names or (FILL_HEIGHT.name not in names and np.ptp(time[stage]) < _SURCHARGE):
        return stage
    end = min(stage_end_seconds(settings), settings.get("fit_to", np.inf))
    is_later = (np.arange(time.size) > stage[-1]) & (time <= end)
    later = np.flatnonzero(is_later & (record.get("excluded", "") == ""))
    rows = np.append(stage, later)
    level = record[names[0]][rows]
    changes = np.flatnonzero(np.abs(np.diff(level)) > _LARGE_CHANGE * level.max())
    if later.size and changes.size and rows.size - changes[-1] > _FEWEST:
        return rows[changes[-1] + 1 :]
    return rows


def _end_of_speeding_up(time: Array, settlement: Array) -> int:
    """The reading before the steepest chord from the start touches, or 0 if the curve only slows.

    Under a constant load settlement slows down, so the load was still rising until about then.
    """
    since, made = time - time[0], settlement - settlement[0]
    slopes = made / np.where(since > 0, since, np.inf)
    touch = int(np.argmax(slopes))
    if touch < 2 or time.size - touch < _FEWEST - 1:
        return 0
    # Two readings must lie below the chord, as one may be a mistake.
    sag = np.sort(slopes[touch] * since[:touch] - made[:touch])[-2]
    return touch - 1 if sag > max(_SAG * np.ptp(made), 3 * reading_noise(settlement)) else 0
