"""One test's record to its screened points: the one pass that every model's readings go through."""

from collections.abc import Hashable
from contextlib import suppress

import numpy as np

from groundfit.errors import InputError
from groundfit.models.base.declaration import Model
from groundfit.models.base.roles import LOAD_STEP_RIG
from groundfit.record import Record
from groundfit.reduction.reducers.kinds import REDUCERS
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.reduction.screening.screen import screened
from groundfit.settings import Values

_OF_THE_READINGS = {
    *(setting.name for setting in LOAD_STEP_RIG),
    *("width", "length", "diameter", "pile_diameter", "gauge_accuracy", "display_units"),
    *("stress", "cycle_reading", "stage_start", "stage_end", "fit_from", "fit_to"),
}
"""The settings that a curve's reduction and screening see."""
_FOUND_IF_DECLARED = {"stress", "step_loads", "clock_start"}


def reduction_key(model: Model, settings: Values) -> Hashable:
    """Two models with equal keys get the same points from one record."""
    roles = tuple(role.name for role in (*model.roles, *model.optional_roles))
    found = frozenset(_FOUND_IF_DECLARED & model.variables.keys())
    given = repr(sorted(_seen_settings(model, settings).items()))
    return model.readings, roles, found, given, tuple(_excluded_lines(settings))


def screened_points(record: Record, model: Model, settings: Values) -> Reduced:
    """Excluded readings have no part in it. Each that would be a point comes back, as unused."""
    reduce, seen = REDUCERS[model.readings].reduce, _seen_settings(model, settings)
    is_excluded = np.isin(record.lines, _excluded_lines(settings))
    if not is_excluded.any():
        return screened(reduce(record, model, seen), seen)
    if is_excluded.all():
        raise InputError("no reading is left to fit.", "Check exclude.")
    whole = None
    with suppress(InputError):  # the reading may be excluded just because it stops the test
        whole = reduce(record, model, seen)
    zero = whole.zero_line if whole and whole.zero_line in record.lines[is_excluded] else None
    try:
        reduced = reduce(record.part(record.test, ~is_excluded), model, seen)
    except InputError:
        if zero:
            raise _zero_is_needed(zero) from None
        raise
    if zero and not reduced.zero_line:
        raise _zero_is_needed(zero)
    reduced = screened(reduced, seen)
    if whole:
        _put_back(reduced, whole, record.lines[is_excluded].tolist())
    return reduced


def _seen_settings(model: Model, settings: Values) -> Values:
    """A table's columns and a footing's rig may be described by any of the model's settings."""
    is_open = model.reduction.is_table or model.reduction.spans_files
    return {
        name: value
        for name, value in settings.items()
        if name in _OF_THE_READINGS or (is_open and name not in ("exclude", "confirm"))
    }


def _excluded_lines(settings: Values) -> list[int]:
    return [entry["line"] for entry in settings.get("exclude", ())]


def _zero_is_needed(line: int) -> InputError:
    return InputError(
        "this row is the gauges' zero, from which every movement is counted, so it cannot be "
        "left out.",
        "Correct the row instead. Or set gauge_zeros to what each gauge showed before loading.",
        line=line,
    )


def _put_back(reduced: Reduced, whole: Reduced, lines: list[int]) -> None:
    """Insert the points of `whole` that are on these lines, so that figures still show them."""
    own, theirs = reduced.points["source_row"], whole.points["source_row"]
    rows = np.flatnonzero(np.isin(theirs, lines))
    place_of = {line: place for place, line in enumerate(own.tolist())}
    places = [
        next((place_of[line] for line in theirs[row:] if line in place_of), own.size)
        for row in rows
    ]
    for name, values in reduced.points.items():
        if name in ("used", "failed"):
            added = np.zeros(rows.size, bool)
        elif name in whole.points:
            added = whole.points["source_row" if name == "first_row" else name][rows]
        else:
            added = values[np.minimum(places, own.size - 1).astype(int)]
        reduced.points[name] = np.insert(values, places, added)
