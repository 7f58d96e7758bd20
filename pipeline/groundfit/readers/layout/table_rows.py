"""The rows that were found to belong to one table, and the columns, facts and notes they give."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from groundfit.errors import counted, listing, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.facts import (
    Facts,
    is_amount,
    names_setting,
    read_facts,
    setting_names,
)
from groundfit.readers.layout.grid import Grid, Kind, Row
from groundfit.readers.layout.habits import failure_below, without_end_words
from groundfit.readers.layout.headers import split_header
from groundfit.readers.layout.heading import Heading
from groundfit.readers.layout.margins import stray_numbers
from groundfit.readers.layout.truncated import whole_rows
from groundfit.readers.layout.under_gauges import remarks_on_gauges, with_loads_listed, words_below
from groundfit.readers.tables import Extent, Header, RawTable
from groundfit.record import Fact

_SYMBOLS = {s: role for role, symbols in vocabulary.SYMBOLS.items() for s in symbols}
_MARGIN_ROWS = 20
_QUOTED_ROWS = 5
_FEWEST_READINGS = 3
_MOST_PREAMBLE_ROWS = 40


@dataclass
class GrowingTable:
    """A table whose rows are still being collected."""

    above: list[Row]
    heading: Heading
    columns: set[int]
    """Where the values stand."""
    rows: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    below: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    is_given: bool = False
    """Whether the user's layout says that this is the table."""

    @property
    def is_preamble(self) -> bool:
        """Whether this is only a form's facts or a logger's settings, laid out like a table."""
        is_long = len(self.rows) > _MOST_PREAMBLE_ROWS
        if self.is_given or (is_long and not all(row.labelled for row in self.rows)):
            return False
        roles = roles_named(self.heading.headers)
        if len(self.rows) == 1:
            return len(roles - {"date", "clock"}) < 2
        labels = (row.cells[column] for row in self.rows for column in row.where(Kind.TEXT))
        is_labelled = all(row.labelled for row in self.rows) or any(map(names_setting, labels))
        return is_labelled and len(roles) < 2


def roles_named(headers: Iterable[Header]) -> set[str]:
    """The kinds of reading that the vocabulary finds among the headers."""
    roles = set()
    for header in headers:
        if meaning := vocabulary.meaning(header.name):
            roles.add(meaning.role)
        elif header.unit and (symbol := _SYMBOLS.get(header.name.casefold())):
            roles.add(symbol)
    return roles - {"test"}


def raw_table(draft: GrowingTable, grid: Grid) -> RawTable:
    rows: list[Row] = []
    for row in draft.rows:
        is_comment = row.lead.startswith("#") and row.labelled and row.filled[0] in draft.columns
        (draft.remarks if is_comment else rows).append(row)
    while rows and _is_known_fact(rows[-1], draft, grid.delimiter):
        draft.below.insert(0, rows.pop())
    roles = roles_named(draft.heading.headers)
    is_timed = bool(roles & {"time", "date", "clock"})
    if not roles & {"load", "pressure", "oil_pressure", "fill_height"}:
        _take_listed_loads(draft, rows)
    rows, findings = whole_rows(rows or draft.rows, is_timed)
    rows, end_words = without_end_words(rows, draft.heading.headers)
    findings += end_words or failure_below(draft.below)
    width = max(len(row.cells) for row in rows)
    headers = draft.heading.headers + [Header("")] * (width - len(draft.heading.headers))
    columns, lines = _columns(rows, len(headers))
    above = read_facts(draft.heading.other_rows, grid.delimiter)
    beside = [m for row in (*draft.heading.rows, *rows, *draft.remarks) for m in row.margins]
    beside = [margin for margin in beside if margin.filled]
    facts = above | read_facts(beside, grid.delimiter)
    facts |= read_facts([*_unnamed_edge(rows, headers), *draft.below], grid.delimiter)
    findings += stray_numbers(beside, facts) + _readings_below(draft)
    skipped, words = _skipped(draft, facts), words_below(headers, draft.below)
    named = {*(row.line for row in skipped), *(fact.line for fact in facts)}
    skipped += dict.fromkeys(row for row, _ in words if row.line not in named)
    facts |= remarks_on_gauges(headers, words, rows[-1].last_line, facts)
    if grid.delimiter == "," and beside:
        findings += _pushed_out(rows)
    return RawTable(
        headers,
        columns,
        lines,
        name=title_of(draft.heading.other_rows, above),
        sheet=grid.sheet,
        header_line=draft.heading.line,
        decimal_mark="." if grid.delimiter == "," else "",
        facts=list(facts),
        findings=draft.findings + findings + skipped_notes(skipped),
        misshapen=_misshapen(rows, draft, grid.delimiter),
        extent=Extent(
            True, {row.line: row.cells for row in draft.heading.rows}, fact_columns=facts
        ),
    )


def _take_listed_loads(draft: GrowingTable, rows: list[Row]) -> None:
    """A row that gives each gauge's load belongs to the header, wherever it stands."""
    last = [row for row in rows[1:][-1:] if row.labelled]
    around = [*last, *draft.below, *reversed(draft.heading.other_rows)]
    headers, taken = with_loads_listed(draft.heading.headers, around)
    if taken:
        others = [row for row in draft.heading.other_rows if row is not taken]
        draft.heading = draft.heading._replace(headers=headers, other_rows=others)
        draft.below = [row for row in draft.below if row is not taken]
        rows[:] = [row for row in rows if row is not taken]


def _unnamed_edge(rows: list[Row], headers: list[Header]) -> list[Row]:
    """What is written in a table's first rows, to the right of its last header."""
    edge = max((index + 1 for index, header in enumerate(headers) if header.name), default=None)
    if edge is None:
        return []
    return [Row(row.line, [""] * edge + row.cells[edge:]) for row in rows[:_MARGIN_ROWS]]


def _is_known_fact(row: Row, draft: GrowingTable, delimiter: str) -> bool:
    if row.label_outside and len(row.filled) < 2:
        return True
    if not row.labelled or row.followers or row.filled[0] not in draft.columns:
        return False
    return bool(split_header(row.lead).unit) or any(
        vocabulary.count_phrases(fact.name)
        or names_setting(fact.name)
        or (is_amount(fact.text) and not parse_number(fact.text))  # it has a unit of its own
        for fact in read_facts([row], delimiter)
    )


def _skipped(draft: GrowingTable, facts: Facts) -> list[Row]:
    """The rows around the readings with numbers that nothing accounts for, and any remarks."""
    with_facts = {fact.line for fact in facts}
    known = Counter(fact.line for fact in facts if fact.key in setting_names())
    above = [
        row
        for row in draft.heading.other_rows
        if _looks_lost(row, draft)
        or (row.line not in with_facts and row.uncropped.where(Kind.NUMBER))
    ]
    below = [row for row in draft.below if len(row.uncropped.where(Kind.NUMBER)) > known[row.line]]
    return above + draft.remarks + below


def _readings_below(draft: GrowingTable) -> list[Finding]:
    """A doubt where the rows that were left out under a table have the form of its readings."""
    lines = [row.line for row in draft.below if row.values == draft.columns and not row.labelled]
    if draft.is_given or len(lines) < _FEWEST_READINGS:
        return []
    return [said.READINGS_BELOW(first=lines[0], line=lines[-1], lines=lines[:1])]


def _looks_lost(row: Row, draft: GrowingTable) -> bool:
    """Whether a row above the readings may itself be a reading that was mistyped."""
    is_under_header = draft.heading.line + 1 == row.line == draft.rows[0].line - 1
    has_units = any(header.unit for header in draft.heading.headers)
    return (is_under_header and has_units) or (len(row.where(Kind.NUMBER)) > 1 and not row.labelled)


def skipped_notes(skipped: list[Row]) -> list[Finding]:
    whole = (row.uncropped for row in skipped)
    rows = sorted((row for row in whole if row.text.strip("-=_+*| ")), key=lambda row: row.line)
    findings = [
        said.LINE_SKIPPED(cells=quote(row.text), lines=[row.line]) for row in rows[:_QUOTED_ROWS]
    ]
    if rest := [row.line for row in rows[_QUOTED_ROWS:]]:
        findings.append(
            said.MORE_LINES_SKIPPED(count=counted(len(rest), "more line"), where=rest, lines=rest)
        )
    return findings


def title_of(above: list[Row], facts: Iterable[Fact]) -> str:
    named = [fact.text for fact in facts if fact.key == "test"]
    alone = [row.uncropped.lead for row in above if len(row.uncropped.filled) == 1]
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


def _pushed_out(rows: list[Row]) -> list[Finding]:
    """A decimal comma between commas pushes the digits after it out of the range of cells."""
    usual = Counter(len(row.uncropped.cells) for row in rows).most_common(1)[0][0]
    lines = tuple(
        row.line
        for row in rows
        if len(row.uncropped.cells) > usual and row.uncropped.cell(len(row.cells)).isdigit()
    )
    return [said.EXTRA_CELLS(where=listing(lines, 5), lines=lines)] if lines else []


def _misshapen(rows: list[Row], draft: GrowingTable, delimiter: str) -> dict[int, str]:
    """Rows whose numbers may have slipped into the wrong column."""
    if not delimiter:
        return {}
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    named = draft.heading.width or usual
    found = {}
    for row in rows:
        numbers = row.where(Kind.NUMBER)
        beyond = max(numbers, default=0) >= named
        is_longer = len(row.cells) > usual
        is_set_off = row.cell(usual) == "" and any(row.cells[usual:])
        pushed = delimiter in ", " and is_longer and not is_set_off and numbers - draft.columns
        unplaced = bool(row.spans) and draft.heading.line and len(row.cells) < min(named, usual)
        if beyond or pushed or unplaced:
            expected = min(named, usual) if not beyond else named
            found[row.line] = (
                f"this row has {counted(len(row.cells), 'cell')}, for "
                f"{counted(expected, 'column')}."
            )
    return found
