"""What is written in the gauges' own columns, outside the header and the readings."""

from collections.abc import Sequence

from groundfit import units
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.conditions import condition_in
from groundfit.readers.layout.facts import Facts, is_amount
from groundfit.readers.layout.grid import Kind, Row
from groundfit.readers.layout.headers import split_header
from groundfit.readers.tables import Header
from groundfit.record import Fact

REMARK = "remark_on_gauge"
"""The key of a fact that is named after a gauge, and holds the words under its readings."""
_MOST_ROWS = 20
_CLOSE = 2
"""Words within this many lines of the last reading may be about the column that they stand in."""


def gauge_columns(headers: Sequence[Header]) -> list[int]:
    return [
        column
        for column, header in enumerate(headers)
        if header.name
        and (
            units.measures(header.unit, "m")
            or ((found := vocabulary.meaning(header.name)) and found.role in ("dial", "settlement"))
        )
    ]


def with_loads_listed(
    headers: list[Header], around: Sequence[Row]
) -> tuple[list[Header], Row | None]:
    """The headers with the loads of a row such as "Load (kPa)", 50, 100, and that row."""
    gauges = gauge_columns(headers)
    if len(gauges) < 2 or any(condition_in(f"{h.group} {h.name}") for h in headers):
        return headers, None
    for row in around[:_MOST_ROWS]:
        loads = _loads_in(row, gauges)
        if len(set(loads.values())) > 1:
            found, load = list(headers), ""
            for column in gauges:  # a load may be written once for its two dials
                load = loads.get(column, load)
                found[column] = found[column]._replace(
                    group=f"{found[column].group} {load}".strip()
                )
            return found, row
    return headers, None


def _loads_in(row: Row, gauges: list[int]) -> dict[int, str]:
    """The load or step in each gauge's column. Nothing if the row holds anything else."""
    cells = [column for column in row.filled if column >= gauges[0]]
    if cells[:1] != gauges[:1] or not set(cells) <= set(gauges):
        return {}
    label = split_header(row.lead.rstrip(":") if row.filled[0] < gauges[0] else "")
    meaning = vocabulary.meaning(label.name)
    loads = {}
    for column in cells:
        cell = row.cells[column]
        if parse_number(cell):
            cell = f"{label.name} {cell}" if meaning and meaning.role == "step" else cell
            cell = f"{cell} {label.unit}".strip()
        condition = condition_in(cell)
        if not (condition and not condition.is_depth) and not vocabulary.named_step(cell):
            return {}
        loads[column] = cell
    return loads


def words_below(headers: Sequence[Header], below: Sequence[Row]) -> list[tuple[Row, int]]:
    """Each cell of words in a gauge's column under the readings, as its row and column."""
    gauges = gauge_columns(headers)
    return [
        (row, column)
        for row in below[:_MOST_ROWS]
        for column in sorted(row.where(Kind.TEXT).intersection(gauges))
        if any(map(str.isalpha, row.cells[column])) and not is_amount(row.cells[column])
    ]


def remarks_on_gauges(
    headers: Sequence[Header], words: list[tuple[Row, int]], last_line: int, facts: Facts
) -> Facts:
    """The words that reject a gauge, or stand alone right under it. A signature does neither."""
    with_facts = {fact.line for fact in facts}
    remarks = {}
    for row, column in words:
        cell, header = row.cells[column], headers[column]
        is_alone = row.filled == [column] and column > 0 and row.line not in with_facts
        is_close = row.line <= last_line + _CLOSE and not vocabulary.is_word("failure", cell)
        if (is_alone and is_close) or (column > 0 and vocabulary.mentions("rejected", cell[:200])):
            remarks[Fact(REMARK, header.text or header.name, cell, row.line, "explained")] = column
    return remarks
