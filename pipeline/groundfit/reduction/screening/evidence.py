"""The data that a rule may ask for. Each is worked out once, and is None where a test has none."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from groundfit.models.base.solution import Points, rows_of
from groundfit.reduction.reducers.reduced import Axes, Lift, Misfit, Reduced
from groundfit.reduction.screening import blame
from groundfit.reduction.screening.blame import Blamed
from groundfit.reduction.screening.failure import FailedPoints, find_failure
from groundfit.reduction.screening.origin import Bedding, find_bedding, first_load
from groundfit.reduction.screening.readings import Readings, readings_of
from groundfit.reduction.signals.columns import in_fitted_range
from groundfit.reduction.signals.gauges import Gauges
from groundfit.reduction.signals.holds import Holds
from groundfit.reduction.signals.step_detection import branches
from groundfit.settings import Values
from groundfit.theory import Array

_NO_LOAD, _SEATING = 0.01, 0.06
"""As shares of the higher loads: one that counts as none, and one that may only seat the plate."""


@dataclass
class Evidence:
    reduced: Reduced
    axes: Axes
    settings: Values

    @property
    def everything(self) -> Self:
        """For a rule that takes whatever a test has."""
        return self

    @property
    def points(self) -> Points:
        return self.reduced.points

    @property
    def gauges(self) -> Gauges | None:
        return self.reduced.gauges

    @property
    def holds(self) -> Holds | None:
        return self.reduced.holds

    @property
    def peaks(self) -> Array | None:
        return self.reduced.peaks

    @property
    def lift(self) -> Lift | None:
        return self.reduced.lift

    @property
    def stage_load(self) -> tuple[str, Array] | None:
        return self.reduced.stage_load

    @property
    def misfit(self) -> Misfit | None:
        return self.reduced.misfit

    @cached_property
    def whole_load_test(self) -> Readings | None:
        """A failure counts even outside fit_from and fit_to."""
        return self._readings(self.axes.causes[0], "load test")

    @cached_property
    def load_test(self) -> Readings | None:
        """Movement against load, between fit_from and fit_to."""
        return self._fitted(self.whole_load_test)

    @cached_property
    def time_record(self) -> Readings | None:
        return self._readings("time", "time record")

    @cached_property
    def stage(self) -> Readings | None:
        """Settlement against the time since the fitted stage began, or since a lift within it."""
        if (record := self.time_record) is None:
            return None
        stage = record[self.points["used"][record.rows]]
        if self.lift:
            stage = stage[int(np.argmax(stage.lines == self.lift.line)) :]
        return self._fitted(stage)

    @cached_property
    def series(self) -> Readings | None:
        """Settlement against time, cycles, energy or acceleration."""
        return self.stage or self._fitted(self._readings(self.axes.causes[0], "series"))

    @cached_property
    def sorted_rows(self) -> Readings | None:
        """A series with all of its stages, whose rows the reducer has sorted."""
        return self.time_record or self.series

    @cached_property
    def table(self) -> list[Readings] | None:
        """The measured column against each of the others."""
        pairs = (self._fitted(self._readings(cause, "table")) for cause in self.axes.causes)
        return [pair for pair in pairs if pair] or None

    @cached_property
    def origin(self) -> float | None:
        """The load of a first row that shows no movement."""
        if self.whole_load_test is None or self.settings.get("add_seating_load"):
            return None
        return first_load(self.whole_load_test) or None

    @cached_property
    def first_loading(self) -> Readings | None:
        """The points at ever greater loads, with the load counted from the origin."""
        if (readings := self.whole_load_test) is None:
            return None
        rising = readings[branches(readings.cause).virgin]
        return replace(rising, cause=rising.cause - first_load(readings))

    @cached_property
    def blamed(self) -> list[Blamed] | None:
        """The slips. A soft first step is left to `bedding`."""
        if self.stage:
            since = self.points["since"][self.stage.rows]
            start = self.stage.cause[0] - (0.0 if self.lift else max(since[0], 0.0))
            found = blame.in_series(replace(self.stage, cause=self.stage.cause - start))
            return [each._replace(readings=_later(each.readings, start)) for each in found]
        if self.series:
            return blame.in_series(self.series)
        if (readings := self.load_test) is None:
            return None
        readings = readings[_contact(readings) :]
        found = blame.in_load_test(readings)
        if (soft := self._soft_start) and found and found[0].row == soft.row:
            corrected = readings.effect - soft.size * (readings.rows >= soft.row)
            if found[0].slip.what != "reading":
                return blame.in_load_test(replace(readings, effect=corrected))
        return found

    @cached_property
    def bedding(self) -> Bedding | None:
        """A slip in one of the first steps would pass for bedding."""
        if (soft := self._soft_start) is None or self.settings.get("correct_bedding"):
            return soft
        is_slip = any(each.is_sure and each.row <= soft.row + 2 for each in self.blamed or ())
        return None if is_slip else soft

    @cached_property
    def failure(self) -> tuple[Readings, FailedPoints] | None:
        """A failure that the readings show without the wrong ones, or that one of them may be."""
        if (readings := self.whole_load_test) is None:
            return None
        failed = find_failure(readings)
        wrong = {
            each.row for each in self.blamed or () if each.is_sure and each.slip.what == "reading"
        }
        if failed and not failed.is_clear and readings.rows[failed.last] == readings.rows[-1]:
            wrong.discard(int(readings.rows[-1]))
        if wrong:
            readings = readings[~np.isin(readings.rows, list(wrong))]
            failed = find_failure(readings)
        return (readings, failed) if failed else None

    @cached_property
    def step_ends(self) -> Points | None:
        """The last point of each timed step of the first loading, up to any failure."""
        points = self.points
        if "stable" not in points or ("step_loads" not in self.reduced.found and self.stage):
            return None
        ends = rows_of(points, np.diff(points["step"], append=np.inf) != 0)
        load = next(ends[name] for name in ("pressure", "load") if name in ends)
        is_standing = ~ends.get("failed", np.zeros(load.size, bool))
        return rows_of(ends, branches(load).virgin & (load > 0) & is_standing)

    @cached_property
    def _soft_start(self) -> Bedding | None:
        if self.first_loading is None or self.axes.effect == "tilt":
            return None
        return find_bedding(self.first_loading, bool(self.settings.get("correct_bedding")))

    def _readings(self, cause: str, shape: str) -> Readings | None:
        if self.axes.shape != shape:
            return None
        return readings_of(self.reduced, cause, self.axes.effect, self.settings) or None

    def _fitted(self, readings: Readings | None) -> Readings | None:
        if readings is None:
            return None
        across = self.points[self.axes.across or self.axes.causes[0]][readings.rows]
        return readings[in_fitted_range(across, self.settings)] or None


def _contact(readings: Readings) -> int:
    """The last reading before the test begins. A log may run for a while until then."""
    loaded = np.quantile(readings.cause, 0.8)
    is_seated = (readings.cause < _SEATING * loaded) & (readings.effect == 0)
    return max(int(np.argmax((readings.cause > _NO_LOAD * loaded) & ~is_seated)) - 1, 0)


def _later(readings: Readings, start: float) -> Readings:
    return replace(readings, cause=readings.cause + start)
