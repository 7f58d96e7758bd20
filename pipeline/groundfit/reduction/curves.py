"""Reduces a record as a model asks, with its settings decided and its exclusions marked."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit.curve import Curve
from groundfit.errors import InputError, refusal
from groundfit.findings import Finding
from groundfit.models.base.controls import OUTSIDE_RANGE
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.roles import PLATE_DIAMETER
from groundfit.record import Record
from groundfit.reduction.grouping import needed_roles
from groundfit.reduction.interpretation.record import interpreted
from groundfit.reduction.interpretation.unexplained import unexplained
from groundfit.reduction.points import screened_points
from groundfit.reduction.reducers.kinds import REDUCERS
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.reduction.resolution import Given, require, resolve, split_by_settings
from groundfit.reduction.screening.readings import in_fitted_range
from groundfit.results import FROM_READINGS, SourceFile
from groundfit.settings import Values, missing

_MOST_FACTS = 30


def reduce_records(
    records: list[Record], test: str, model: Model, given: Given
) -> Iterator[Curve | InputError]:
    """One test's curve, or several where a setting in a column has several values."""
    for name, own in REDUCERS[model.readings].group(records, test).items():
        lead = replace(own[0], test=name)
        try:
            meant = list(interpreted(lead, model, given))
        except Exception as error:
            yield refusal(error, lead.where)
            continue
        for record in meant:
            if isinstance(record, InputError):
                yield record
            else:
                yield from _curves([record, *own[1:]], record.test, model, given)


def _curves(
    records: list[Record], test: str, model: Model, given: Given
) -> Iterator[Curve | InputError]:
    """`records` has several entries if the test is spread over several files. The first leads."""
    record = replace(records[0], test=test)
    try:
        if model.adapt:
            model = model.adapt(_units_at_hand(record, model, given))
        record = _with_setting_columns(record, model)
        record = REDUCERS[model.readings].prepare([record, *records[1:]], model, given)
        parts = split_by_settings(fit_settings(model), record)
    except Exception as error:
        yield refusal(error, record.where)
        return
    for part in parts:
        try:
            yield _curve(part, records[1:], model, given)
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


def _curve(record: Record, others: list[Record], model: Model, given: Given) -> Curve:
    declared = fit_settings(model)
    resolved = resolve(declared, record, given)
    if "exclude" in resolved.values:
        resolved.values["exclude"] = [
            entry
            for entry in resolved.values["exclude"]
            if _is_named(record.test, entry.get("test", record.test))
        ]
    reduced = screened_points(record, model, resolved.values)
    if model.roles[0].name == "pressure" and "pressure" not in reduced.points:
        raise missing(PLATE_DIAMETER)
    settings = reduced.found | resolved.values
    require(declared, settings)
    findings = [*record.findings, *resolved.findings, *reduced.findings]
    _leave_out(record, reduced, model, settings, findings)
    findings += unexplained(record, model, settings)
    roles = needed_roles([model])
    return Curve(
        record.test,
        model.name,
        record.where,
        reduced.points,
        reduced.units,
        settings,
        dict.fromkeys(reduced.found, FROM_READINGS) | resolved.origins,
        resolved.links,
        {
            fact.key if fact.key.isascii() else fact.name: fact.text
            for fact in record.facts[:_MOST_FACTS]
            if fact.key not in settings
        },
        [
            SourceFile(
                file=each.source.file,
                sha256=each.source.sha256,
                first_row=int(each.lines.min()),
                last_row=int(each.lines.max()),
            )
            for each in (record, *others)
        ],
        findings,
        columns={
            column.header: column.described
            for each in (record, *others)
            for column in each.columns.values()
            if column.role in roles
        },
    )


def _is_named(test: str, name: str) -> bool:
    """Where two files hold a test of one name, the project adds the file in brackets."""
    return test == name or test.startswith(f"{name} (")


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
        if line in record.lines:
            text = f"The reading on line {line} is excluded: {reason}"
            findings.append(Finding("reading-excluded", text, "note", (line,)))
        else:
            text = f"The exclusion of line {line} has no effect: this test has no reading there."
            findings.append(Finding("exclusion-unused", text, "note", (line,)))
    points["used"] = points["used"] & (reasons == "")
    points["excluded"] = reasons
    if not points["used"].any():
        raise InputError("no reading is left to fit.", "Check fit_from, fit_to and exclude.")
