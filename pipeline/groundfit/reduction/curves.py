"""Reduces a record as a model asks, with its settings decided and its exclusions marked."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from groundfit.curve import Curve
from groundfit.errors import InputError, refusal
from groundfit.findings import Finding
from groundfit.findings.history import EXCLUSION_UNUSED, READING_EXCLUDED
from groundfit.models.base.controls import MARKS, OUTSIDE_RANGE
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.roles import LEVER_RATIO, PLATE_DIAMETER
from groundfit.record import Record
from groundfit.reduction.facts import all_facts, overruled_values, replaced_facts, source_files
from groundfit.reduction.grouping import OwnTable, needed_roles
from groundfit.reduction.interpretation.record import interpretation_key, interpreted
from groundfit.reduction.interpretation.unexplained import unexplained
from groundfit.reduction.marks import marks_of
from groundfit.reduction.points import reduction_key, screened_points
from groundfit.reduction.reducers.kinds import REDUCERS
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.reduction.resolution import (
    OWN_TABLE,
    Given,
    Resolved,
    column_facts,
    require,
    resolve,
    split_by_settings,
    table_of,
)
from groundfit.reduction.signals.columns import in_fitted_range
from groundfit.results import FROM_READINGS, UsedCalibration
from groundfit.settings import Setting, Values, missing

Shared = dict[Hashable, Any]
"""What has been worked out of one test's records, for the other models that read them alike."""
_Step = TypeVar("_Step")


def reduce_records(
    records: list[Record], test: str, model: Model, given: Given, shared: Shared | None = None
) -> Iterator[Curve | InputError]:
    """One test's curve, or several where it is split. A refusal may be a `Withdrawal`."""
    shared = {} if shared is None else shared
    for name, own in REDUCERS[model.readings].group(records, test).items():
        whole = replace(own[0], test=name)
        key = name, interpretation_key(model, whole)
        try:
            meant = _once(shared, key, partial(_interpreted, whole, model, given))
        except Exception as error:
            yield refusal(error, whole.where)
            continue
        for record in meant:
            if isinstance(record, InputError):
                yield record
            else:
                yield from _curves(
                    record,
                    [whole, *own[1:]],
                    model,
                    given,
                    shared.setdefault((key, id(record)), {}),
                )


def _once(shared: Shared, key: Hashable, step: Callable[[], _Step]) -> _Step:
    if key not in shared:
        shared[key] = step()
    found: _Step = shared[key]
    return found


def _interpreted(whole: Record, model: Model, given: Given) -> list[Record | InputError]:
    # Whether a stated lever applies is settled before the settings are.
    own = table_of(whole, given)["settings"]
    lever = {name: own[name] for name in own.keys() & {LEVER_RATIO.name}}
    return list(interpreted(whole, model, replace(given, specific={**given.specific, **lever})))


def _curves(
    record: Record, sources: list[Record], model: Model, given: Given, shared: Shared
) -> Iterator[Curve | InputError]:
    """`sources` are the records as they were read. `record` comes from the first, which leads."""
    try:
        if model.adapt:
            model = model.adapt(_units_at_hand(record, model, given))
        record = _with_setting_columns(record, model)
        record = REDUCERS[model.readings].prepare([record, *sources[1:]], model, given)
        parts = split_by_settings(fit_settings(model), record)
    except Exception as error:
        yield refusal(error, record.where)
        return
    for part in parts:
        try:
            yield _curve(part, sources, model, given, shared)
        except Exception as error:
            yield refusal(error, part.where)


def _with_setting_columns(record: Record, model: Model) -> Record:
    """What is a role to another model, such as a depth, may be a setting to this one."""
    roles = {role.name for role in (*model.roles, *model.optional_roles)}
    names = {setting.name for setting in model.settings} - roles
    columns = {
        name: replace(column, role="", key=column.role) if column.role in names else column
        for name, column in record.columns.items()
    }
    return replace(record, columns=columns)


def _curve(
    record: Record, sources: list[Record], model: Model, given: Given, shared: Shared
) -> Curve:
    declared, whole, own = fit_settings(model), sources[0], table_of(record, given)
    resolved = resolve(declared, record, given)
    marks = _place_marks(resolved, declared, own, whole, record)
    reduced = _reduced(record, model, resolved.values, shared)
    if model.roles[0].name == "pressure" and "pressure" not in reduced.points:
        raise missing(PLATE_DIAMETER)
    settings = reduced.found | resolved.values
    require(declared, settings)
    stated = [*record.facts, *column_facts(declared, record), *whole.facts]
    overruled = list(overruled_values(own, declared, stated))
    findings = [*record.findings, *resolved.findings, *(note for _, note in overruled)]
    findings += [*replaced_facts(record, own), *reduced.findings]
    _leave_out(record, reduced, model, settings, findings)
    unused = [fact for fact in record.facts if fact not in resolved.used]
    findings += unexplained(replace(record, facts=unused), model, settings)
    roles = needed_roles([model])
    read = [record, *sources[1:]]
    columns = [column for each in read for column in each.columns.values() if column.role in roles]
    facts = all_facts(record, own, settings, resolved.used)
    return Curve(
        record.test,
        model.name,
        record.where,
        reduced.points,
        reduced.units,
        settings,
        dict.fromkeys(reduced.found, FROM_READINGS) | resolved.origins,
        resolved.links,
        facts,
        source_files(read),
        findings,
        columns={column.header: column.described for column in columns},
        overruled=[value for value, _ in overruled],
        calibrations=[
            UsedCalibration(column=column.header, role=column.role, **column.calibration)
            for column in {c.header: c for c in columns if c.calibration}.values()
        ],
        marks=marks,
    )


def _reduced(record: Record, model: Model, settings: Values, shared: Shared) -> Reduced:
    """The screened points, in a dictionary of their own, since each model marks those it uses."""
    roles = tuple((name, column.role) for name, column in record.columns.items())
    key = record.test, roles, reduction_key(model, settings)
    reduced = _once(shared, key, partial(screened_points, record, model, settings))
    return replace(reduced, points=dict(reduced.points))


def _place_marks(
    resolved: Resolved, declared: Mapping[str, Setting], own: OwnTable, whole: Record, test: Record
) -> dict[str, list[dict[str, Any]]]:
    """Leave only this test's exclusions and confirmations among the settings, and pin them."""
    pinned = {}
    for name in MARKS:
        entries = declared[name].parse(own["settings"].get(name, []))
        origin = resolved.origins.pop(name, OWN_TABLE)
        marks = marks_of(name, resolved.values.pop(name, []), entries, whole, test)
        resolved.findings += marks.findings
        if marks.in_force:
            resolved.put(declared[name], marks.in_force, OWN_TABLE if entries else origin)
        if marks.pinned:
            pinned[name] = marks.pinned
    return pinned


def _units_at_hand(record: Record, model: Model, given: Given) -> dict[str, str]:
    """The units of the columns. A load counts as a pressure where the plate's size is known."""
    found = {column.role: column.unit for column in record.columns.values() if column.role}
    sizes = {
        name: s
        for name, s in fit_settings(model).items()
        if name in ("plate_diameter", "plate_width")
    }
    if found.keys() & {"pressure", "bearing_pressure"} or resolve(sizes, record, given).values:
        found.pop("load", None)
    elif "oil_pressure" in found:
        found["load"] = "kN"
    return found


def _leave_out(
    record: Record, reduced: Reduced, model: Model, settings: Values, findings: list[Finding]
) -> None:
    """Apply the engineer's range and exclusions, and keep each reason beside its point."""
    points = reduced.points
    reasons = np.full(points["used"].size, "", object)
    is_outside = ~in_fitted_range(points[model.roles[0].name], settings)
    reasons[is_outside & points["used"]] = OUTSIDE_RANGE
    for exclusion in settings.get("exclude", ()):
        line, reason = exclusion["line"], exclusion["reason"]
        reasons[points["source_row"] == line] = reason
        kind = READING_EXCLUDED if line in record.lines else EXCLUSION_UNUSED
        findings.append(kind(reason=reason, lines=[line]))
    points["used"] = points["used"] & (reasons == "")
    points["excluded"] = reasons
    if not points["used"].any():
        raise InputError("no reading is left to fit.", "Check fit_from, fit_to and exclude.")
