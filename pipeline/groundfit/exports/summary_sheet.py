"""The summary for a client as a sheet of the workbook, with numbers that can be computed with."""

from collections.abc import Sequence

from groundfit import units
from groundfit.calibration.acceptance import is_bound
from groundfit.exports.sheets import Cell, Sheet, scaled
from groundfit.exports.wording import MADE_UP
from groundfit.report.answers import Answer
from groundfit.report.client_summary import (
    SummaryRow,
    summary_rows,
    survey_columns,
    tally,
    tests_and_surveys,
)
from groundfit.report.outcomes import WORDS
from groundfit.results import About, ParameterSet

_PLACE = ("Place", "Chainage (m)", "Layer")


def client_summary(
    sheet: Sheet, parameters: ParameterSet, about: About | None, system: str
) -> None:
    rows = summary_rows(parameters)
    for column, width in enumerate((20, 12, 20, 12, 14, 36, 16, 16, 22, 20, 60)):
        sheet.cells.set_column(column, column, width)
    sheet.add(f"Summary of tests: {parameters.title or parameters.campaign}", look="title")
    for name in ("job", "customer", "laboratory", "specification"):
        if about and about[name]:
            sheet.add(name.capitalize(), about[name])
    if parameters.made_up:
        sheet.add(MADE_UP, look="warning")
    sheet.add(tally(rows, len(parameters.refused)))
    tests, surveys = tests_and_surveys(rows)
    if tests:
        _tests(sheet, tests, system)
    if surveys:
        _surveys(sheet, surveys, system)


def _tests(sheet: Sheet, rows: Sequence[SummaryRow], system: str) -> None:
    """One row for each of a test's results."""
    sizes = _sizes(rows)
    sheet.add()
    headers = ("Main result", "Value", "Unit", "Limit", "Outcome", "Remarks")
    sheet.add("Test", "Date", *_PLACE, *headers, look="header")
    for row in rows:
        if not row.answers:
            sheet.add(*_lead(row), *[None] * 4, _outcome(row, ""), " ".join(row.remarks))
        for each in row.answers:
            size = sizes[each.name]
            sheet.add(
                *_lead(row),
                f"{each.label}, {each.symbol}" if each.symbol else each.label,
                _value(each, system, size),
                _unit(each, system, size),
                each.limit,
                _outcome(row, each.outcome_words),
                " ".join(row.remarks),
            )


def _surveys(sheet: Sheet, rows: Sequence[SummaryRow], system: str) -> None:
    """One row for each settlement plate, with its results side by side."""
    columns, sizes = survey_columns(rows), _sizes(rows)
    headers = [
        f"{each.title} ({_unit(each, system, sizes[name])})".removesuffix(" ()")
        for name, each in columns.items()
    ]
    sheet.add()
    sheet.add(
        "Test", "Last reading", *_PLACE, *headers, "Limit", "Outcome", "Remarks", look="header"
    )
    for row in rows:
        values = {each.name: _value(each, system, sizes[each.name]) for each in row.answers}
        sheet.add(
            *_lead(row),
            *map(values.get, columns),
            "; ".join(f"{each.label} {each.limit}" for each in row.answers if each.limit),
            _outcome(row, WORDS[row.outcome] if row.outcome else ""),
            " ".join(row.remarks),
        )


def _lead(row: SummaryRow) -> list[Cell]:
    """What could not be read as a date or a length stands as it was written."""
    day, place, layer, chainage, *_ = row.particulars
    along = row.facts.get("chainage") if chainage is None else chainage
    return [row.test, row.last_read or day or row.date, place, along, layer]


def _outcome(row: SummaryRow, words: str) -> str:
    """A superseded test does not count, so a filter on "Fail" must not find it."""
    return words if row.status in ("current", "joint fit") else row.status.capitalize()


def _sizes(rows: Sequence[SummaryRow]) -> dict[str, float]:
    """Each result's greatest value, which chooses one unit for all its rows."""
    sizes: dict[str, float] = {}
    for each in (answer for row in rows for answer in row.answers):
        sizes[each.name] = max(sizes.get(each.name, 0.0), abs(each.estimate.value or 0.0))
    return sizes


def _unit(answer: Answer, system: str, size: float) -> str:
    unit = units.shown(answer.estimate.unit, system, size)
    return "" if unit == "1" else unit


def _value(answer: Answer, system: str, size: float) -> Cell:
    """A bound stays in words, so that nobody takes it for a value."""
    estimate = answer.estimate
    if answer.is_void or estimate.value is None or is_bound(estimate):
        return answer.in_words
    return scaled(units.scale_shown(estimate.unit, system, size), estimate.value)[0]
