"""A grid of cells to tables: which rows are readings, and where one table ends."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import groupby, pairwise, takewhile

from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.alignment import aligned
from groundfit.readers.layout.facts import PLATE_SIZES, names_setting
from groundfit.readers.layout.given import OPEN, Area, Layout
from groundfit.readers.layout.grid import Grid, Kind, Row
from groundfit.readers.layout.headers import is_units_row, time_unit_in
from groundfit.readers.layout.heading import (
    MOST_HEADER_ROWS,
    Heading,
    find_heading,
    given_heading,
    subdivides,
)
from groundfit.readers.layout.side_by_side import side_by_side
from groundfit.readers.layout.table_rows import GrowingTable, raw_table
from groundfit.readers.layout.under_gauges import REMARK
from groundfit.readers.layout.workings import are_workings
from groundfit.readers.tables import RawTable

_SAMPLE = 20
_MOST_LOGGER_ROWS = 15
"""How many rows of numbers a logger may put between its names and its units."""


def find_tables(grid: Grid, layout: Layout | None = None) -> list[RawTable]:
    is_given = layout is not None and (layout.header is not None or layout.cells)
    drafts = _given_drafts(grid.rows, layout) if layout and is_given else _drafts(grid.rows, [])
    tables = [raw_table(draft, grid) for draft in drafts]
    inherit_facts(tables)
    return [part for table in tables for part in side_by_side(table)]


def inherit_facts(tables: list[RawTable]) -> None:
    """Give the later tables of a sheet those facts of the first which they do not have."""
    for table in tables[1:]:
        own = {fact.key for fact in table.facts} | {"test", REMARK} | vocabulary.RESULTS
        if own & PLATE_SIZES:
            own |= PLATE_SIZES
        table.facts += [fact for fact in tables[0].facts if fact.key not in own]


def _drafts(rows: Iterable[Row], drafts: list[GrowingTable]) -> list[GrowingTable]:
    """Sort rows into tables, going on from those that have been begun."""
    between: list[Row] = []
    for has_readings, group in groupby(rows, _could_be_readings):
        run = list(group)
        if has_readings and (count := _end_of_header(run, between)):
            between, run = between + run[:count], run[count:]
        if has_readings and run and _place(run, between, drafts):
            between = []
        else:
            between += run
    if drafts:
        _close(drafts[-1], between)
    return drafts


def _given_drafts(all_rows: Iterable[Row], layout: Layout) -> list[GrowingTable]:
    """The table that the layout describes, and any under it that repeat its header."""
    area, header = layout.cells or Area(), layout.header
    top = max(area.top, header.stop if header else 1)
    rows = [row.cropped(area) for row in _cut_at(all_rows, top, area.bottom + 1)]
    inside = [row for row in rows if top <= row.line <= area.bottom]
    start = next((i for i, row in enumerate(inside) if _could_be_readings(row)), len(inside))
    if inside and header is not None and area.top == top > 1 and len(inside[0].values) > 1:
        start = 0
    run = inside[start : start + 1] + list(takewhile(_could_be_readings, inside[start + 1 :]))
    above = [row for row in rows if row.line < top] + inside[:start]
    if run and (run[0].line != area.top or header is None):
        count = _end_of_header(run, above)
        above, run = above + run[:count], run[count:]
    if not run:
        return []
    later = [row for row in inside if row.line > run[-1].line]
    run = aligned(run, run)
    above, columns = aligned(above, run), _value_columns(run)
    width = max(len(row.cells) for row in run + above[-MOST_HEADER_ROWS:])
    if header is None:
        heading = find_heading(above, columns, width)
    else:
        heading = given_heading(above, header, width)
    first, *rest = _drafts(later, [GrowingTable(above, heading, columns, run, is_given=True)])
    drafts = [first]
    for draft in rest:
        if draft.heading.headers == heading.headers:
            drafts.append(draft)
        else:
            drafts[-1].below += [*draft.above, *draft.rows, *draft.below]
    beyond = [row for row in rows if row.line > area.bottom]
    drafts[-1].below += beyond
    drafts[-1].findings += _readings_beyond(drafts[-1], beyond, area)
    return drafts


def _cut_at(rows: Iterable[Row], *lines: int) -> Iterable[Row]:
    """The rows, with none of `lines` hidden among the followers of another."""
    for row in rows:
        yield from row.unpacked() if any(row.line < n <= row.last_line for n in lines) else [row]


def _readings_beyond(draft: GrowingTable, beyond: list[Row], area: Area) -> list[Finding]:
    """A range that was drawn on a shorter test must not cut a longer one short in silence."""
    if not beyond or beyond[0].line != draft.rows[-1].last_line + 1:
        return []
    if not _could_be_readings(beyond[0]) or not draft.rows[-1].values <= beyond[0].values:
        return []
    return [
        said.READINGS_BEYOND_RANGE(cells=str(area._replace(bottom=OPEN)), lines=[beyond[0].line])
    ]


def _could_be_readings(row: Row) -> bool:
    texts = [row.cells[index] for index in row.where(Kind.TEXT)]
    if not row.where(Kind.NUMBER):
        return not texts and 0 < len(row.values) < len(row.filled)
    if row.margins and vocabulary.is_word("summary", row.label_outside):
        return False
    if row.labelled:
        is_fact = row.lead.endswith((":", "：", "=")) or ": " in row.lead
        if is_fact or vocabulary.is_word("summary", row.lead):
            return False
    # A header may hold numbers, such as a gauge's serial number.
    return len(texts) < 2 or sum(bool(vocabulary.meaning(text.split("(")[0])) for text in texts) < 2


def _end_of_header(run: list[Row], above: list[Row]) -> int:
    """How many first rows of a run only count the columns, or the gauges under a heading."""
    count = 0
    while above and count < len(run) and _numbers_columns(run[count : count + 2], above[-1]):
        above = [run[count]]
        count += 1
    return count


def _numbers_columns(rows: list[Row], above: Row) -> bool:
    first, following = rows[0], rows[-1]
    if not above.filled or not first.is_count:
        return _lists_times(first, following, above)
    if texts := first.where(Kind.TEXT):
        # Beside the gauges' numbers stand the other columns' units, or the ends of their names.
        is_zero = any(vocabulary.is_word("unloaded", first.cells[index]) for index in texts)
        return bool(texts & following.values) and not is_zero
    is_partial = min(following.values, default=OPEN) < first.filled[0]
    has_span = any(not above.cell(index) for index in first.filled[1:])
    # The readings 1, 2, 3 of a first step would be followed by those of step 2.
    counts_all = len(first.filled) > 2 and following is not first and following.lead != "2"
    return subdivides(first, above) or (is_partial and has_span) or counts_all


def _lists_times(row: Row, following: Row, above: Row) -> bool:
    """Whether a row holds only rising times, such as 1, 2, 4, under one heading in minutes."""
    start, *others = row.filled
    if len(others) < 2 or not time_unit_in(above.cell(start)) or any(map(above.cell, others)):
        return False
    times = [
        numeral.value() for column in row.filled if (numeral := parse_number(row.cells[column]))
    ]
    rises = len(times) == len(row.filled) and all(a < b for a, b in pairwise(times))
    return rises and min(following.values, default=OPEN) < start


def _place(run: list[Row], between: list[Row], drafts: list[GrowingTable]) -> bool:
    """Add a run of rows to the last table, or begin a table with it. False if it is neither."""
    if drafts and not drafts[-1].is_given and _was_header(drafts[-1], between):
        undone = drafts.pop()
        between[:0] = [*undone.above, *undone.rows]
    run = aligned(run, run)
    columns = _value_columns(run)
    above = aligned(between, run)
    heading = find_heading(
        above, columns, max(len(row.cells) for row in run + above[-MOST_HEADER_ROWS:])
    )
    last = drafts[-1] if drafts else None
    if drafts and drafts[0].is_given:
        heading = _repeated(drafts[0].heading, above) or heading

    if last and _continues(last, heading, between, run, columns):
        if not heading.recognised and are_workings(last, between, run, columns):
            return False
        _resume(last, [] if heading.headers == last.heading.headers else above)
        last.rows += run
        return True
    is_facts = run[0].labelled and len(run) < 3 and (len(columns) < 2 or not heading.recognised)
    if is_facts or (len(columns) < 2 and not heading.line):
        return False
    if last and last.is_preamble and heading.headers != last.heading.headers:
        drafts.pop()
        heading = heading._replace(other_rows=[*last.above, *last.rows, *heading.other_rows])
    drafts.append(GrowingTable(between, heading, columns, run))
    return True


def _repeated(heading: Heading, above: list[Row]) -> Heading | None:
    """The same heading further down, if its rows are repeated there."""
    wanted = [row.text for row in heading.rows if row.filled]
    rows = [row for row in above if row.text in wanted][-len(wanted) :]
    if not wanted or [row.text for row in rows] != wanted:
        return None
    others = [row for row in above if row not in rows]
    return heading._replace(line=rows[0].line, other_rows=others, rows=rows)


def _was_header(draft: GrowingTable, between: list[Row]) -> bool:
    """Whether rows taken for readings were a header's, as a units row right after them shows."""
    following = [row for row in between if row.filled][:1]
    has_units = any(header.unit for header in draft.heading.headers)
    is_doubtful = not has_units or all(row.labelled for row in draft.rows)
    return (
        len(draft.rows) <= _MOST_LOGGER_ROWS and is_doubtful and any(map(is_units_row, following))
    )


def _value_columns(run: list[Row]) -> set[int]:
    sample = run[:_SAMPLE]
    counts = Counter(index for row in sample for index in row.values)
    return {index for index, count in counts.items() if 3 * count >= len(sample)}


def _continues(
    draft: GrowingTable, heading: Heading, between: list[Row], run: list[Row], columns: set[int]
) -> bool:
    is_header = heading.recognised or draft.is_preamble or _names_all(heading, between, columns)
    if not heading.line or not is_header:
        return bool(columns & draft.columns) and not _is_footer(draft, run)
    titles = [row.text for row in heading.other_rows if row.filled]
    if heading.headers == draft.heading.headers and titles and all(map(_names_branch, titles)):
        return True
    # A header that is repeated at a page break, where the readings simply go on.
    if heading.headers != draft.heading.headers or heading.other_rows or draft.rows[-1].followers:
        return False
    first = min(draft.columns)
    before, after = (parse_number(row.cell(first)) for row in (draft.rows[-1], run[0]))
    return bool(before and after and after.value() > before.value())


def _names_branch(title: str) -> bool:
    """Whether a title such as "Unloading 2" heads a later part of the same test."""
    return vocabulary.is_word("branches", re.sub(r"\d", "", title))


def _names_all(heading: Heading, between: list[Row], columns: set[int]) -> bool:
    """Whether unknown words head a new table: after a gap, and over every column."""
    return len(between) > 1 and all(heading.headers[index].name for index in columns)


def _is_footer(draft: GrowingTable, run: list[Row]) -> bool:
    has_labels = any(row.label_outside for row in draft.rows[:_SAMPLE])
    return all(
        (row.labelled and (row.filled[0] in draft.columns or names_setting(row.lead)))
        or (row.label_outside and len(row.values) < 2 and not has_labels)
        for row in run
    )


def _resume(draft: GrowingTable, between: list[Row]) -> None:
    """Sort the rows that interrupt a table into remarks and rows of readings with bad cells."""
    for row in between:
        if row.filled:
            label = row.label_outside or row.lead
            is_summary = vocabulary.is_word("summary", label) or row.lead.startswith("#")
            is_reading = len(draft.columns.intersection(row.filled)) > 1 and not is_summary
            (draft.rows if is_reading and ":" not in row.lead[-1] else draft.remarks).append(row)


def _close(draft: GrowingTable, rest: list[Row]) -> None:
    """Keep a last row whose cells are all bad or marked, and call what follows a footer."""
    while (
        rest
        and rest[0].filled
        and not rest[0].label_outside
        and (rest[0].lead[0].isdigit() or not rest[0].labelled)
    ):
        if len(draft.columns.intersection(rest[0].filled)) < 2:
            break
        draft.rows.append(rest.pop(0))
    draft.below = [row for row in rest if row.uncropped.filled]
