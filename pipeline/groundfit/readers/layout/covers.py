"""Takes the rig's sizes from a workbook's cover sheet, for the sheets that do not state them."""

from collections.abc import Sequence

from groundfit.errors import quote
from groundfit.findings import files as said
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.facts import PLATE_SIZES, read_facts
from groundfit.readers.layout.grid import Grid, Row
from groundfit.readers.layout.headers import split_header
from groundfit.readers.layout.table_rows import roles_named
from groundfit.readers.tables import RawTable
from groundfit.record import Fact

_RIG = (PLATE_SIZES, {"pile_diameter"}, {"ram_area", "ram_diameter"}, {"lever_ratio"})
"""Each set holds the facts that give one thing in different ways."""
_MOST_ROWS = 200


def add_cover_facts(others: Sequence[Grid], tables: Sequence[RawTable]) -> None:
    """`others` are the sheets that hold no readings. What they disagree on is not taken."""
    covers = [grid for grid in others if _is_cover(grid)]
    stated = [(grid.sheet, fact) for grid in covers for fact in read_facts(grid.rows, "")]
    for keys in _RIG:
        found = [(sheet, fact) for sheet, fact in stated if fact.key in keys and _is_whole(fact)]
        if len({(fact.key, fact.text) for _, fact in found}) != 1:
            continue
        sheet, fact = found[0]
        for table in tables:
            if table.sheet != sheet and not _states(table, keys):
                table.facts.append(fact)
                table.findings.append(said.FACT_FROM_COVER(fact=fact.quoted, sheet=quote(sheet)))


def _is_cover(grid: Grid) -> bool:
    """An empty form has facts too, but they are those of no test."""
    rows = list(grid.rows)
    is_form = len(rows) > _MOST_ROWS or any(map(_is_header, rows))
    return not is_form and not vocabulary.mentions("scratch", grid.sheet)


def _is_header(row: Row) -> bool:
    return len(roles_named(map(split_header, row.cells)) - {"date", "clock", "time"}) > 1


def _is_whole(fact: Fact) -> bool:
    """Whether a fact has a number, and a unit if it needs one."""
    has_digit = any(character.isdigit() for character in fact.text)
    return has_digit and (fact.key == "lever_ratio" or not parse_number(fact.text))


def _states(table: RawTable, keys: set[str]) -> bool:
    names = [*(fact.name for fact in table.facts), *(header.name for header in table.headers)]
    if keys is PLATE_SIZES and any(name and vocabulary.is_plate_size(name) for name in names):
        return True
    return any(vocabulary.fact_key(split_header(name).name) in keys for name in names)
