"""What the page shows of one dropped file under a draft: its sheet, its curve and its results."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from groundfit import units
from groundfit.api.fitting import Result, Results, fit_sources
from groundfit.api.sheet_views import SheetView, view_sheets
from groundfit.errors import MissingSetting, quote
from groundfit.models.base.declaration import Model
from groundfit.models.base.figures import Panel
from groundfit.readers.columns.roles import ACTIONS, ANY_UNIT, ROLE_UNITS
from groundfit.report.certificate import answers_of
from groundfit.report.panels import panels_of
from groundfit.report.remarks import in_trade_words, remarks_of
from groundfit.report.svg import Target, svg
from groundfit.report.text import system_of
from groundfit.serve.draft import Draft, spans_files
from groundfit.serve.grid import grid_of
from groundfit.serve.questions import Questions, role_offers

_MOST_ROWS = 120
_MOST_COLUMNS = 40


def preview(draft: Draft, file: Path, sheet_name: str, test: str) -> dict[str, Any]:
    """The values of the template. An unknown sheet or test gives way to the first that is read."""
    source, models = draft.source(file), draft.models(file)
    sheets, reading = view_sheets(source, _MOST_ROWS, _MOST_COLUMNS)
    results = fit_sources([source], models, draft.config.about)
    tests = list(dict.fromkeys(result.test for result in results))
    sheet, test = _chosen(sheets, sheet_name, tests, test)
    shown = [result for result in results if result.test == test]
    given = source.plan.general | source.plan.specific
    questions = Questions(models, given, [result.fit for result in shown], results._errors)
    roles = role_offers(models)
    is_shared = bool(draft.other_files or draft.files[1:])
    has_form = is_shared and bool(source.plan.columns or "layout" in given)
    hints = [] if results else _hints(sheet, models)
    if hints and has_form:
        if reading.refused:  # the earlier choices do not suit it, so its columns were not read
            hints = [error.remedy for error in results._errors[:1]]
        hints.append('If this file is on another form, choose "read it afresh" under the sheet.')
    return {
        "sheets": sheets,
        "sheet": sheet,
        "grid": grid_of(sheet) if sheet else None,
        "channels": [table for table in reading.to_dict()["tables"] if not sheets][:1],
        "tests": tests,
        "own_lines": _lines_of(shown) if sheet and test in _tests_on(sheet, tests) else (),
        "test": test,
        "fits": [_shown(result, len(tests) > 1) for result in shown],
        "doubted": {
            line: finding.verdict
            for result in shown
            for finding in result.findings
            if finding.readings != "sound"
            for line in finding.lines
        },
        "excluded": {
            entry["line"] for result in shown for entry in result._curve.settings.get("exclude", ())
        },
        "problems": _problems(results, questions, hints),
        "questions": questions,
        "roles": roles,
        "titles": {offer.name: offer.title for offer in (*questions.other_facts, *roles)},
        "has_form": has_form,
        "is_partial": spans_files(models),
    }


def _chosen(
    sheets: Sequence[SheetView], name: str, tests: Sequence[str], test: str
) -> tuple[SheetView | None, str]:
    """The sheet and the test to show. Choosing one of them brings the other."""
    ranked = (
        *(sheet for sheet in sheets if name and sheet.name == name),
        *(sheet for sheet in sheets if test in _tests_on(sheet, tests)),
        *(sheet for sheet in sheets if _tests_on(sheet, tests)),
        *(sheet for sheet in sheets if sheet.tables),
        *sheets,
    )
    sheet = ranked[0] if ranked else None
    if test not in tests:
        test = next(iter([*(_tests_on(sheet, tests) if sheet else ()), *tests]), "")
    return sheet, test


def _tests_on(sheet: SheetView, tests: Sequence[str]) -> list[str]:
    """A table's tests have its name, or begin with it. One with a column of names has neither."""
    names = tuple(table.name for table in sheet.tables)
    named = [test for test in tests if test in names]
    return (
        named or [test for test in tests if test.startswith(names)] or list(tests if names else ())
    )


def _lines_of(shown: Sequence[Result]) -> range:
    """The lines of the test that is shown. A sheet may hold other tests above and below it."""
    source = shown[0].fit.sources[0]
    return range(source.first_row, source.last_row + 1)


def _hints(sheet: SheetView | None, models: Sequence[Model]) -> list[str]:
    """What to point at on a sheet that gives no result."""
    if sheet is None or sheet.left_out or not sheet.rows:
        return []
    if not sheet.tables:
        return ["If this sheet has readings, click the number of its header's row."]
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
    return [f"Click the {where} that holds the {title}." for title in lacking] + [
        f"Click the {where} {quote(column.name)}, and choose its unit."
        for column in columns
        if not column.unit and ROLE_UNITS[column.role] not in ("1", ANY_UNIT)
    ]


def _problems(results: Results, questions: Questions, hints: list[str]) -> list[tuple[str, str]]:
    """Each refusal, and its remedy. What can be done on the page replaces an edit of the config."""
    titles = {question.name: question.title for question in questions.first}
    problems = {}
    for error in results._errors:
        if isinstance(error, MissingSetting) and error.setting in titles:
            text = f"{titles[error.setting]} is missing."
            problems[text] = "Type it in step 1, or click the cell that holds it."
        else:
            text = str(error).removesuffix(error.remedy).strip()
            remedy = "" if problems else "\n".join(hints)
            problems[text] = remedy if hints else error.remedy
    return list(problems.items())


def _shown(result: Result, names_test: bool) -> dict[str, Any]:
    """One fit, with the certificate's own rows of results."""
    fit, analysis = result.fit, result._analysis
    model, rows = analysis.curve.model, list(answers_of(analysis))
    remarks = remarks_of(fit, model.headline)
    beside = [finding for findings in remarks.beside.values() for finding in findings]
    findings = [*remarks.readings, *remarks.limits, *beside, *remarks.general, *remarks.set_aside]
    worded = [(finding, in_trade_words(finding.text, model)) for finding in findings]
    return {
        "fit": fit,
        "title": model.title,
        "answers": rows,
        "figure": _figure(result, panels_of(analysis), names_test),
        "doubts": [(finding.verdict, text) for finding, text in worded if finding.level != "note"],
        "notes": [text for finding, text in worded if finding.level == "note"],
    }


def _figure(result: Result, panels: Sequence[Panel], names_test: bool) -> Markup:
    """The first figure that shows the readings themselves, so that they can be clicked."""
    options = ((panel, _targets(result, panel, names_test)) for panel in panels)
    panel, targets = next((option for option in options if option[1]), (panels[0], []))
    return svg(panel, system_of(result.fit), targets)


def _targets(result: Result, panel: Panel, names_test: bool) -> list[Target]:
    """The curve's points that this panel draws, which for a long log are only a sample."""
    points, roles = result._curve.points, result._curve.model.roles
    if not points.keys() >= {"source_row", "excluded", roles[0].name, roles[-1].name}:
        return []
    x, y = points[roles[0].name], points[roles[-1].name]
    drawn = [
        np.atleast_1d(trace.x) + 1j * np.atleast_1d(trace.y)
        for trace in panel.traces
        if trace.style in ("points", "hollow", "crosses", "joined")
    ]
    system, targets = system_of(result.fit), []
    for row in np.flatnonzero(np.isin(x + 1j * y, np.concatenate([*drawn, []]))):
        line, reason = int(points["source_row"][row]), points["excluded"][row]
        values = (units.show(v[row], a.unit, system) for v, a in ((x, panel.x), (y, panel.y)))
        label = f"Line {line}: {', '.join(values)}"
        data = {
            "line": line,
            "first_line": int(points.get("first_row", points["source_row"])[row]),
            "test": result.test if names_test else "",
            "menu": "include" if reason else "exclude",
            "title": f"{label}. Excluded: {reason}" if reason else label,
        }
        targets.append(Target(float(x[row]), float(y[row]), str(data["title"]), data))
    return targets
