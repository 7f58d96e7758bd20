"""How each kind of readings that a model can ask for is reduced."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import fit_settings
from groundfit.record import Record
from groundfit.reduction.reducers import rows
from groundfit.reduction.reducers.footing.merge_files import by_test, joined
from groundfit.reduction.reducers.footing.reduce import footing_steps
from groundfit.reduction.reducers.load_steps import load_steps
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.reduction.reducers.time_series import carried_down, time_curve
from groundfit.reduction.reducers.to_failure import whole_curve
from groundfit.reduction.resolution import Given, resolve
from groundfit.settings import Values

Tests = dict[str, list[Record]]


class Reducer(NamedTuple):
    """The three steps, in reverse order of their use. Most kinds need only the first."""

    reduce: Callable[[Record, Model, Values], Reduced]
    """One test's record to its points."""
    prepare: Callable[[list[Record], Model, Given], Record] = lambda records, *_: records[0]
    """One test's records to one record, before it is split by the settings in its columns."""
    group: Callable[[list[Record], str], Tests] = lambda records, test: {test: records}
    """The records to tests, each with its leading record first."""


def _load_cycles(record: Record, model: Model, settings: Values) -> Reduced:
    reduced = load_steps(record, settings)
    reduced.points["used"] = np.ones(reduced.points["used"].size, bool)
    return reduced


def _with_level(records: list[Record], model: Model, given: Given) -> Record:
    settings = resolve(fit_settings(model), records[0], given).values
    return rows.with_level_column(records[0], model, settings)


REDUCERS = {
    "load steps": Reducer(lambda record, _, settings: load_steps(record, settings)),
    "load cycles": Reducer(_load_cycles),
    "whole curve": Reducer(whole_curve),
    "series": Reducer(rows.series),
    "cycles": Reducer(rows.cycles, _with_level),
    "times": Reducer(time_curve, lambda records, *_: carried_down(records[0])),
    "rows": Reducer(rows.rows),
    "footing": Reducer(
        lambda record, _, settings: footing_steps(record, settings),
        lambda records, model, _: joined(records[0], records[1:], fit_settings(model)),
        by_test,
    ),
}
