"""Placed gauges to the base's rigid motion, with a gauge that is clearly wrong left out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import InputError, listing, quote
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.record import Column, Record
from groundfit.reduction.reducers.reduced import Misfit
from groundfit.reduction.signals import gauges
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.rigid_motion import Gauge, Motion, faulty_gauge, fit_motion, suspect_gauges

_LEAST_TOLERANCE = 5e-5
_TOLERANCE = 0.01
"""A misfit as a share of the greatest movement. At four corners, the error is four times it."""
PLACE_THEM = 'Give each gauge its x and y under [sensors."HEADER"] in the config.'
_STILL = 0.02
"""A gauge stands still if it moves less than this share of what the others move."""


def placed_gauges(record: Record) -> list[Column]:
    return [
        column
        for column in record.columns.values()
        if column.role in ("settlement", "sway") and column.placement.keys() & {"x", "y"}
    ]


def counting(column: Column) -> float:
    return -1.0 if column.placement.get("counts") == "down" else 1.0


def under_load(motion: Motion, place: tuple[float, float]) -> Array:
    """The settlement under the load, which needs no tilt across the eccentricity."""
    parts = (tilt * offset for tilt, offset in zip(motion[1:3], place, strict=True) if offset)
    return np.asarray(sum(parts, motion.settlement))


def towards_load(tilt_x: Array, tilt_y: Array, place: tuple[float, float]) -> Array:
    """The tilt that the theory speaks of. It is negative if the base tilts away from the load."""
    x, y = place
    if x and y:
        return np.asarray(np.copysign(np.hypot(tilt_x, tilt_y), tilt_x * x + tilt_y * y))
    if x or y:
        return np.asarray(tilt_x * np.sign(x) if x else tilt_y * np.sign(y))
    return np.where(np.isfinite(tilt_x), tilt_x, tilt_y)


@dataclass
class Rig:
    """The gauges, and what turns their readings into movement. One left out has a NaN sign."""

    columns: list[Column]
    places: list[Gauge]
    zeros: Array
    signs: Array

    @classmethod
    def zeroed(
        cls, columns: list[Column], at_steps: Array, has_zero: bool, settings: Values
    ) -> "Rig":
        places = [
            Gauge(
                p.get("x", 0.0),
                p.get("y", 0.0),
                p.get("direction", "vertical"),
                p.get("height", 0.0),
            )
            for p in (column.placement for column in columns)
        ]
        zeros = gauges.gauge_zeros(columns, at_steps, has_zero, settings)
        return cls(columns, places, zeros, np.array([counting(column) for column in columns]))

    @property
    def vertical(self) -> NDArray[np.bool_]:
        return np.array([place.direction == "vertical" for place in self.places])

    def moved(self, readings: Array) -> Array:
        return np.asarray((readings - self.zeros) * self.signs)

    def motion(self, readings: Array) -> Motion:
        return fit_motion(self.places, self.moved(readings))

    def require_tilt(self, place: tuple[float, float]) -> None:
        still = fit_motion(self.places, np.zeros(len(self.places)))
        if np.isnan(towards_load(still.tilt_x, still.tilt_y, place)):
            raise InputError(
                "the gauges' positions cannot fix the tilt: "
                f"{listing(quote(column.header) for column in self.columns)}.",
                "It takes two vertical gauges apart on a line along the eccentricity, or three "
                "that are not in one line. Check x and y under [sensors] in the config.",
            )

    def orient(self, rising: Array, place: tuple[float, float], findings: list[Finding]) -> None:
        """The far side may lift, so a gauge's trend says nothing. The load's point must sink."""
        sunk = under_load(self.motion(rising), place)
        sunk = sunk[np.isfinite(sunk)]
        if not sunk.size or gauges.directions(sunk[:, None])[0] > 0:
            return
        if any("counts" in self.columns[i].placement for i in np.flatnonzero(self.vertical)):
            raise InputError(
                "the gauges say that the base rises under the load.",
                "Check each gauge's counts and x under [sensors], and the eccentricity's sign.",
            )
        self.signs = np.where(self.vertical, -self.signs, self.signs)
        findings.append(say.GAUGES_COUNT_DOWN())

    def leave_out_faulty(
        self, readings: Array, settings: Values, findings: list[Finding]
    ) -> Misfit | None:
        """Leave out what can be shown to be wrong, and return any misfit that remains."""
        for index in np.flatnonzero(np.isnan(self.moved(readings)).all(axis=0)).tolist():
            findings.append(say.GAUGE_NOT_READ(gauge=self._names([index])))
        for group in (self.vertical, np.ones(len(self.places), bool)):
            moved = np.where(group, self.moved(readings), np.nan)
            greatest = float(np.nanmax(np.abs(moved), initial=0))
            tolerance = settings.get(
                "gauge_tolerance", max(_LEAST_TOLERANCE, _TOLERANCE * greatest)
            )
            misfit = float(np.nanmax(np.abs(fit_motion(self.places, moved).misfit), initial=0))
            if misfit <= tolerance:
                continue
            faulty = faulty_gauge(self.places, moved, tolerance)
            suspects = suspect_gauges(self.places, moved, tolerance) if faulty is None else []
            culprits = _stuck(moved, suspects, tolerance) if faulty is None else [faulty]
            if len(culprits) != 1:
                is_vertical = np.array_equal(group, self.vertical)
                return Misfit(misfit, misfit / greatest, self._names(suspects), is_vertical)
            self.signs[culprits[0]] = np.nan
            fault = "sticks" if faulty is None else "does not fit the others"
            shown, gauge = units.show(misfit, "m"), self._names(culprits)
            findings.append(say.GAUGE_LEFT_OUT(misfit=shown, gauge=gauge, fault=fault))
        return None

    def _names(self, indices: list[int]) -> str:
        return listing(quote(self.columns[index].header) for index in indices)


def _stuck(moved: Array, suspects: list[int], tolerance: float) -> list[int]:
    """The suspects that stood quite still over two steps or more, while all the others moved."""
    changes = np.abs(np.diff(moved[:, suspects], axis=0))
    stuck = []
    for column, suspect in enumerate(suspects):
        others = np.delete(changes, column, axis=1).min(axis=1)
        still = (changes[:, column] <= _STILL * others) & (others > tolerance / 2)
        if np.count_nonzero(still) >= 2:
            stuck.append(suspect)
    return stuck
