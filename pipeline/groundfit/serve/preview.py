"""What the page shows of one test under a draft: its values, its sheet and its results."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from markupsafe import Markup

from groundfit.api.sheet_views import SheetView, sheets_of
from groundfit.calibration.confirmation import can_be_confirmed
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings.history import CONFIRMATION_UNUSED, EXCLUSION_UNUSED, MARK_LAPSED
from groundfit.findings.limits import LIMIT_FAILED
from groundfit.models import CALIBRATION
from groundfit.models.base.declaration import Model
from groundfit.project.folder import RawFile
from groundfit.readers.columns.roles import ACTIONS, ANY_UNIT, ROLE_UNITS
from groundfit.readers.tables import Table, sheet_source
from groundfit.report.answers import Answer, answers_of
from groundfit.report.remarks import remarks_of
from groundfit.results import Fit, main_results, model_of
from groundfit.serve import rig
from groundfit.serve.clicks import reach_of
from groundfit.serve.curves import figure
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Test
from groundfit.serve.fields import Fields
from groundfit.serve.grid import Marks, grid_of
from groundfit.serve.marks import marks_of
from groundfit.serve.offers import fact_offers, kinds, role_offers
from groundfit.serve.pointing import sensor_name, sensor_values
from groundfit.serve.remedies import Problem, of_finding, of_refusal
from groundfit.serve.rows import row_of
from groundfit.serve.state import State
from groundfit.serve.values import kind_owner

_MOST_ROWS, _MOST_COLUMNS, _MOST_MARKED = 120, 40, 20
_WITHOUT_EFFECT = {kind.code for kind in (MARK_LAPSED, EXCLUSION_UNUSED, CONFIRMATION_UNUSED)}
"""These are only notes, but whoever made the entry would take it to hold."""


class Remark(NamedTuple):
    finding: Finding
    problem: Problem
    confirmed_by: dict[str, object]
    """The data of its button "Confirm", if it has one."""


class ShownFit(NamedTuple):
    fit: Fit
    title: str
    answers: list[Answer]
    figure: Markup
    doubts: list[Remark]
    """What limits the answers, or keeps one from being given."""
    notes: list[Remark]


def of_joint(draft: Draft, test: Test) -> dict[str, Any]:
    return {"test": test, "row": row_of(test), "fits": _fits(draft, test, {}, "")}


def of_test(draft: Draft, file: RawFile, test: Test, state: State) -> dict[str, Any]:
    """The values of the templates. An unknown sheet gives way to the test's own."""
    fields, plan = Fields(draft, test), draft.config.plan(file.name)
    lead = test.fits[0].sources[0].file if test.fits else file.label
    fits = _fits(draft, test, fields.declared, file.name if lead == file.label else "")
    problems = list(dict.fromkeys(of_refusal(error, fields.declared) for error in test.errors))
    doubts = [remark for shown in fits for remark in shown.doubts]
    named = [name for each in (*problems, *(d.problem for d in doubts)) for name in each.settings]
    first, folded = fields.split(named)

    lines = [line for each in (*problems, *(d.problem for d in doubts)) for line in each.lines[-3:]]
    sheets, sheet = _sheets(draft, file, test, state, lines)
    roles, facts = role_offers(fields.models), fact_offers(fields)
    sensors = rig.sensors_of(draft, test) if fields.spans_files else []
    hints = _rig_hints(sensors) if sensors else _hints(sheet, fields.models)
    typed = draft.parsed(file).contents.typed
    return {
        "test": test,
        "row": row_of(test),
        "kinds": kinds(),
        "models": fields.models,
        "kind_owner": kind_owner(draft, file.name),
        "first": first,
        "folded": folded,
        "facts": list(fields.facts()),
        "problems": problems,
        "hints": [] if test.fits else list(hints),
        "fits": fits,
        "marks": marks_of(draft, test),
        "repeats": draft.at(("tests", test.name, "retest_of")) or "",
        "sheets": sheets,
        "sheet": sheet,
        "grid": sheet and grid_of(sheet, _marks(draft, file, test, sheet, problems)),
        "channels": next((t.channels for t in typed if isinstance(t, Table) and not sheets), []),
        "layout": dict(_layout(plan.specific.get("layout", {}))),
        "reach": reach_of(draft, file, state.reach),
        "has_form": len(draft.files) > 1 and bool(plan.columns or "layout" in plan.specific),
        "sensor_values": sheet and _sensor_values(draft, file, sheet),
        "calibrations": [n for n, c in draft.stored.configs.items() if CALIBRATION.name in c.fit],
        "sensors": sensors,
        "plan": rig.plan_of(sensors, fields) if sensors else None,
        "roles": roles,
        "fact_offers": facts,
        "titles": {offer.name: offer.title for offer in (*facts, *roles)},
    }


def _fits(draft: Draft, test: Test, declared: Any, file: str) -> list[ShownFit]:
    curves, shown = draft.run.curves(test), []
    for fit in test.fits:
        answers = answers_of(fit)
        remarks = remarks_of(fit, [answer.name for answer in answers])
        beside = [finding for findings in remarks.beside.values() for finding in findings]
        findings = [
            *remarks.readings,
            *remarks.limits,
            *beside,
            *remarks.general,
            *remarks.set_aside,
        ]
        judged = {*main_results(fit), *(check.result for check in fit.acceptance)}
        doubts: list[Remark] = []
        notes: list[Remark] = []
        for finding in dict.fromkeys(findings):
            remark = Remark(finding, of_finding(finding, declared), _subject(finding, fit))
            is_main = not finding.results or not judged.isdisjoint(finding.results)
            is_doubt = finding.readings != "sound" or (finding.level != "note" and is_main)
            explains = finding in remarks.limits and finding.code != LIMIT_FAILED.code
            explains = explains or finding.code in _WITHOUT_EFFECT
            (doubts if is_doubt or explains else notes).append(remark)
        drawn = figure(curves[fit.model], fit, file)
        shown.append(ShownFit(fit, model_of(fit).title, answers, drawn, doubts, notes))
    return shown


def _subject(finding: Finding, fit: Fit) -> dict[str, object]:
    """A confirmation names the doubt's line, unless it has several and its code tells it apart."""
    if not can_be_confirmed(finding):
        return {}
    is_alone = sum(other.code == finding.code for other in fit.findings) == 1
    if len(finding.lines) == 1 or (finding.lines and not is_alone):
        return {"data-line": finding.lines[-1]}
    return {"data-name": finding.code}


def _sheets(
    draft: Draft, file: RawFile, test: Test, state: State, marked: Sequence[int]
) -> tuple[list[SheetView], SheetView | None]:
    """A long sheet shows its head, the test's first lines, and those that a remark names."""
    starts = [int(record.lines.min()) for record in draft.run.records(test)]
    start = state.row or min(starts, default=0)
    lines = {near for line in marked[:_MOST_MARKED] for near in range(line - 2, line + 3)}
    lines |= set(range(start - 5, start + 60)) if start > _MOST_ROWS // 2 else set()
    contents, layout = draft.parsed(file).contents, draft.options(file).layout
    sheets = sheets_of(contents, layout, _MOST_ROWS, _MOST_COLUMNS, lines)
    own = draft.sheets_of(test)
    ranked = (
        *(sheet for sheet in sheets if state.sheet and sheet.name == state.sheet),
        *(sheet for sheet in sheets if sheet.name in own),
        *(sheet for sheet in sheets if sheet.tables),
        *sheets,
    )
    return sheets, ranked[0] if ranked else None


def _marks(
    draft: Draft, file: RawFile, test: Test, sheet: SheetView, problems: Sequence[Problem]
) -> Marks:
    place = sheet_source(file.label, sheet.name)
    here = (each for each in problems if each.where.startswith(place) or each.where == file.label)
    wrong = {(line, each.column) for each in here for line in each.lines or (0,)}
    resets = {
        reset["line"]
        for sensor in draft.config.plan(file.name).sensors.values()
        for reset in sensor.get("resets", ())
    }
    if sheet.name not in draft.sheets_of(test):
        return Marks(wrong=wrong)
    if not test.fits:
        lines = [
            int(line) for r in draft.run.records(test) for line in (r.lines.min(), r.lines.max())
        ]
        return Marks(range(min(lines, default=1), max(lines, default=0) + 1), wrong, resets)
    # A sheet may hold other tests above and below this one.
    source = test.fits[0].sources[0]
    if source.file != file.label:
        return Marks(wrong=wrong)
    findings = (each for fit in test.fits for each in fit.findings if each.readings != "sound")
    curves = draft.run.curves(test).values()
    return Marks(
        range(source.first_row, source.last_row + 1),
        wrong,
        resets,
        {line: finding.level for finding in findings for line in finding.lines},
        {entry["line"] for curve in curves for entry in curve.settings.get("exclude", ())},
    )


def _sensor_values(draft: Draft, file: RawFile, sheet: SheetView) -> dict[int, dict[str, str]]:
    return {
        column.index: sensor_values(
            draft, file.name, sensor_name(draft, file.name, column, t.columns)
        )
        for t in (sheet.tables if draft.config.plan(file.name).sensors else ())
        for column in t.columns
    }


def _layout(given: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each key that was pointed at, in words."""
    words = {"header": "The header is in {}", "cells": "The readings are in {}"}
    for key, value in given.items():
        if key in words:
            yield key, words[key].format(value)
        elif key == "across":
            yield key, f"The readings run {'across' if value else 'down'} the page"
        elif key == "units":
            yield from ((f"units.{name}", f"{name} is in {unit}") for name, unit in value.items())
        elif key == "facts":
            for name, cell in value.items():
                yield f"facts.{name}", f"The {name.replace('_', ' ')} is taken from {cell}"


def _rig_hints(sensors: Sequence[rig.Sensor]) -> list[str]:
    gauges = [sensor for sensor in sensors if sensor.is_gauge]
    if not gauges or any("x" in gauge.values for gauge in gauges):
        return []
    return ['Give each gauge its x and y under "Gauges and cells".']


def _hints(sheet: SheetView | None, models: Sequence[Model]) -> Iterator[str]:
    """What to point at on a sheet that gives no result."""
    if sheet is None or sheet.left_out or not sheet.rows:
        return
    if not sheet.tables:
        yield "If this sheet has readings, click the number of its header's row."
        return
    columns = [column for table in sheet.tables for column in table.columns if column.role]
    found = {column.role for column in columns}
    found |= set(ACTIONS) if found & set(ACTIONS) else set()
    ends = (role for model in models for role in (model.roles[0], model.roles[-1]))
    lacking = dict.fromkeys(
        "load or pressure" if role.name in ACTIONS else role.title.lower()
        for role in ends
        if role.name not in found
    )
    where = "number of the row" if sheet.tables[0].across else "letter of the column"
    yield from (f"Click the {where} that holds the {title}." for title in lacking)
    for column in columns:
        if not column.unit and ROLE_UNITS[column.role] not in ("1", ANY_UNIT):
            yield f"Click the {where} {quote(column.name)}, and choose its unit."
