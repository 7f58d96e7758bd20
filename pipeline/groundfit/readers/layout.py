"""A grid of cells to tables: which rows are readings, and where one table ends."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from groundfit.errors import Note, counted, quote
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.cells import Grid, Kind, Row
from groundfit.readers.facts import read_facts
from groundfit.readers.headers import Heading, find_heading, is_units_row, split_header
from groundfit.readers.side_by_side import side_by_side
from groundfit.readers.tables import Header, RawTable
from groundfit.readers.unfinished import whole_rows
from groundfit.record import Fact

_SAMPLE = 20
_MOST_PREAMBLE_ROWS = 40


@dataclass
class _Draft:
    above: list[Row]
    heading: Heading
    columns: set[int]
    """Where the values stand."""
    rows: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    below: list[Row] = field(default_factory=list)

    @property
    def is_preamble(self) -> bool:
        """Whether this is only a logger's settings, laid out like a table."""
        labelled = all(row.labelled for row in self.rows) or len(self.rows) == 1
        short = len(self.rows) <= _MOST_PREAMBLE_ROWS
        meanings = (vocabulary.meaning(header.name) for header in self.heading.headers)
        roles = {meaning.role for meaning in meanings if meaning} - {"test"}
        return short and labelled and len(roles) < 2


def find_tables(grid: Grid) -> list[RawTable]:
    drafts: list[_Draft] = []
    between: list[Row] = []
    for has_readings, group in groupby(grid.rows, _could_be_readings):
        run = list(group)
        between = [] if has_readings and _place(run, between, drafts) else between + run
    if not drafts:
        return []
    _close(drafts[-1], between)
    tables = [_table(draft, grid) for draft in drafts]
    for table in tables[1:]:
        own = {fact.key for fact in table.facts} | {"test"}
        if own & {"plate_diameter", "plate_width"}:
            own |= {"plate_diameter", "plate_width"}
        table.facts += [fact for fact in tables[0].facts if fact.key not in own]
    return [part for table in tables for part in side_by_side(table)]


def _could_be_readings(row: Row) -> bool:
    texts = [row.cells[index] for index in row.where(Kind.TEXT)]
    if not row.where(Kind.NUMBER):
        return not texts and 0 < len(row.values) < len(row.filled)
    if row.labelled:
        is_fact = row.lead.endswith((":", "：", "=")) or ": " in row.lead
        if is_fact or vocabulary.is_word("summary", row.lead):
            return False
    # A header may hold numbers, such as a gauge's serial number.
    return len(texts) < 2 or sum(bool(vocabulary.meaning(text.split("(")[0])) for text in texts) < 2


def _place(run: list[Row], between: list[Row], drafts: list[_Draft]) -> bool:
    """Add a run of rows to the last table, or begin a table with it. False if it is neither."""
    if drafts and _was_header(drafts[-1], between):
        undone = drafts.pop()
        between[:0] = [*undone.above, *undone.rows]
    run = _aligned(run, run)
    columns = _value_columns(run)
    above = _aligned(between, run)
    heading = find_heading(above, columns, max(len(row.cells) for row in run + above[-60:]))
    last = drafts[-1] if drafts else None

    if last and _continues(last, heading, between, run, columns):
        _resume(last, [] if heading.headers == last.heading.headers else above)
        last.rows += run
        return True
    is_facts = run[0].labelled and len(run) < 3 and (len(columns) < 2 or not heading.recognised)
    if is_facts or (len(columns) < 2 and not heading.line):
        return False
    if last and last.is_preamble and heading.headers != last.heading.headers:
        drafts.pop()
        heading = heading._replace(other_rows=[*last.above, *last.rows, *heading.other_rows])
    drafts.append(_Draft(between, heading, columns, run))
    return True


def _was_header(draft: _Draft, between: list[Row]) -> bool:
    """Whether rows taken for readings were a header's, as a units row right after them shows."""
    following = [row for row in between if row.filled][:1]
    has_units = any(header.unit for header in draft.heading.headers)
    is_doubtful = not has_units or all(row.labelled for row in draft.rows)
    return len(draft.rows) <= 15 and is_doubtful and any(map(is_units_row, following))


def _value_columns(run: list[Row]) -> set[int]:
    sample = run[:_SAMPLE]
    counts = Counter(index for row in sample for index in row.values)
    return {index for index, count in counts.items() if 3 * count >= len(sample)}


def _continues(
    draft: _Draft, heading: Heading, between: list[Row], run: list[Row], columns: set[int]
) -> bool:
    is_header = heading.recognised or draft.is_preamble or _names_all(heading, between, columns)
    if not heading.line or not is_header:
        return bool(columns & draft.columns) and not _is_footer(draft, run)
    # A header that is repeated at a page break, where the readings simply go on.
    if heading.headers != draft.heading.headers or heading.other_rows or draft.rows[-1].followers:
        return False
    first = min(draft.columns)
    before, after = (parse_number(row.cell(first)) for row in (draft.rows[-1], run[0]))
    return bool(before and after and after.value() > before.value())


def _names_all(heading: Heading, between: list[Row], columns: set[int]) -> bool:
    """Whether unknown words head a new table: after a gap, and over every column."""
    return len(between) > 1 and all(heading.headers[index].name for index in columns)


def _is_footer(draft: _Draft, run: list[Row]) -> bool:
    return all(row.labelled and row.filled[0] in draft.columns for row in run)


def _resume(draft: _Draft, between: list[Row]) -> None:
    """Sort the rows that interrupt a table into remarks and rows of readings with bad cells."""
    for row in between:
        if row.filled:
            is_summary = vocabulary.is_word("summary", row.lead) or row.lead.startswith("#")
            is_reading = len(draft.columns.intersection(row.filled)) > 1 and not is_summary
            (draft.rows if is_reading and ":" not in row.lead[-1] else draft.remarks).append(row)


def _close(draft: _Draft, rest: list[Row]) -> None:
    """Keep a last row whose cells are all bad or marked, and call what follows a footer."""
    while rest and rest[0].filled and (rest[0].lead[0].isdigit() or not rest[0].labelled):
        if len(draft.columns.intersection(rest[0].filled)) < 2:
            break
        draft.rows.append(rest.pop(0))
    draft.below = [row for row in rest if row.filled]


def _aligned(rows: list[Row], readings: list[Row]) -> list[Row]:
    """In a file aligned with spaces, put each cell in the column that it stands over."""
    if not readings[0].spans:
        return rows
    widths = Counter(len(row.cells) for row in readings[:1000])
    width = max(width for width, count in widths.items() if 4 * count >= max(widths.values()))
    full = np.array([row.spans for row in readings[:1000] if len(row.cells) == width])
    starts, ends = full[..., 0].min(axis=0), full[..., 1].max(axis=0)
    is_tidy = bool(np.all(starts[1:] > ends[:-1]))
    return [
        _over_columns(row, starts, ends) if is_tidy and 1 < len(row.cells) < width else row
        for row in rows
    ]


def _over_columns(row: Row, starts: np.ndarray, ends: np.ndarray) -> Row:
    overlaps = [np.minimum(ends, end) - np.maximum(starts, start) for start, end in row.spans]
    places = [int(np.argmax(overlap)) for overlap in overlaps]
    if len(set(places)) < len(places):
        return row
    cells = [""] * len(starts)
    for place, cell in zip(places, row.cells, strict=True):
        cells[place] = cell
    return replace(row, cells=cells, spans=list(zip(starts, ends, strict=True)))


def _table(draft: _Draft, grid: Grid) -> RawTable:
    rows: list[Row] = []
    for row in draft.rows:
        is_comment = row.lead.startswith("#") and row.labelled and row.filled[0] in draft.columns
        is_late_fact = row is draft.rows[-1] and _is_known_fact(row, draft, grid.delimiter)
        (draft.remarks if is_comment else draft.below if is_late_fact else rows).append(row)
    meanings = (vocabulary.meaning(header.name) for header in draft.heading.headers)
    is_timed = any(meaning and meaning.role in ("time", "date", "clock") for meaning in meanings)
    rows, notes = whole_rows(rows or draft.rows, is_timed)
    width = max(len(row.cells) for row in rows)
    headers = draft.heading.headers + [Header("")] * (width - len(draft.heading.headers))
    columns, lines = _columns(rows, len(headers))
    above = read_facts(draft.heading.other_rows, grid.delimiter)
    skipped = draft.remarks + [row for row in draft.below if row.where(Kind.NUMBER)]
    skipped += [row for row in draft.heading.other_rows if _looks_lost(row, draft)]
    return RawTable(
        headers,
        columns,
        lines,
        name=_title(draft, above),
        sheet=grid.sheet,
        header_line=draft.heading.line,
        decimal_mark="." if grid.delimiter == "," else "",
        facts=above + read_facts([*_margin(rows, headers), *draft.below], grid.delimiter),
        notes=notes + _skipped_notes(skipped),
        misshapen=_misshapen(rows, draft, grid.delimiter),
    )


def _margin(rows: list[Row], headers: list[Header]) -> list[Row]:
    """What is written to the right of a table's first rows."""
    edge = max((index + 1 for index, header in enumerate(headers) if header.name), default=None)
    return [Row(row.line, row.cells[edge:]) for row in rows[:_SAMPLE]] if edge else []


def _is_known_fact(row: Row, draft: _Draft, delimiter: str) -> bool:
    if not row.labelled or row.filled[0] not in draft.columns:
        return False
    return bool(split_header(row.lead).unit) or any(
        vocabulary.count_phrases(fact.name) for fact in read_facts([row], delimiter)
    )


def _looks_lost(row: Row, draft: _Draft) -> bool:
    """Whether a row above the readings may itself be a reading that was mistyped."""
    is_under_header = draft.heading.line + 1 == row.line == draft.rows[0].line - 1
    has_units = any(header.unit for header in draft.heading.headers)
    return (is_under_header and has_units) or (len(row.where(Kind.NUMBER)) > 1 and not row.labelled)


def _skipped_notes(skipped: list[Row]) -> list[Note]:
    rows = sorted((row for row in skipped if row.text.strip("-=_+*| ")), key=lambda row: row.line)
    notes = [
        Note(f"Line {row.line} was not taken as readings: {quote(row.text)}.") for row in rows[:5]
    ]
    return notes + [Note(f"Nor were {counted(len(rows) - 5, 'more line')}.")] * (len(rows) > 5)


def _title(draft: _Draft, facts: list[Fact]) -> str:
    named = [fact.text for fact in facts if fact.key == "test"]
    alone = [row.lead for row in draft.heading.other_rows if len(row.filled) == 1]
    return (named or [text for text in alone if ":" not in text] or [""])[-1][:80]


def _columns(rows: list[Row], width: int) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    lines: list[ArrayLike] = []
    start = 0
    for end, row in enumerate(rows, start=1):
        if row.followers is None and end < len(rows):
            continue
        followers = row.followers.num_rows if row.followers else 0
        for index, chunk in enumerate(chunks):
            chunk.append(pa.array([each.cell(index) for each in rows[start:end]], pa.string()))
            if row.followers and index < row.followers.num_columns:
                chunk.extend(row.followers[index].chunks)
            elif followers:
                chunk.append(pa.repeat("", followers))
        lines += [[each.line for each in rows[start:end]], row.line + 1 + np.arange(followers)]
        start = end
    return [pa.chunked_array(chunk) for chunk in chunks], np.concatenate(lines).astype(np.int64)


def _misshapen(rows: list[Row], draft: _Draft, delimiter: str) -> dict[int, str]:
    """Rows whose numbers may have slipped into the wrong column."""
    if not delimiter:
        return {}
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    named = draft.heading.width or usual
    found = {}
    for row in rows:
        numbers = row.where(Kind.NUMBER)
        beyond = max(numbers, default=0) >= named
        pushed = delimiter in ", " and len(row.cells) > usual and bool(numbers - draft.columns)
        unplaced = bool(row.spans) and draft.heading.line and len(row.cells) < min(named, usual)
        if beyond or pushed or unplaced:
            expected = min(named, usual) if not beyond else named
            found[row.line] = (
                f"this row has {counted(len(row.cells), 'cell')}, for "
                f"{counted(expected, 'column')}."
            )
    return found
