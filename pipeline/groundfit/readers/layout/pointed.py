"""Applies what a layout points at inside a sheet: the units of columns, and the cells of facts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from groundfit import units
from groundfit.errors import InputError, listing, quote, suggestion
from groundfit.findings import files as said
from groundfit.numerals import parse_number, plain
from groundfit.readers import vocabulary
from groundfit.readers.layout.facts import PLATE_SIZES, Facts, read_facts, setting_names
from groundfit.readers.layout.given import address, column_index
from groundfit.readers.layout.grid import Grid, Row
from groundfit.readers.layout.headers import is_unit, split_header
from groundfit.readers.tables import Header, RawTable
from groundfit.record import Fact

_ADDRESS = re.compile(r"(?i)(?:'?(?P<sheet>.+?)'?!)?\$?(?P<column>[A-Z]{1,3})\$?(?P<line>\d{1,8})")
_MISSPELT = 0.85
_AMOUNT = re.compile(r"(?<![\w.,])[Øøφϕ⌀]?(\d[\d.,]*) ?([^\s\d(),;][^\s(),;]*)?")


def give_units(table: RawTable, given: Mapping[str, str]) -> None:
    """Give columns the units of the layout, which override those of the file."""
    for wanted, unit in given.items():
        if not is_unit(unit):
            units.require(unit)
        found = _columns_called(wanted, table)
        if not found:
            labels = listing(quote(header.text) for header in table.headers if header.text)
            raise InputError(
                f"there is no column {quote(wanted)}, whose unit the layout gives.",
                f"Name it by its letter, or by one of these headers: {labels}.",
                line=table.header_line,
            )
        for index in found:
            header = table.headers[index]
            if header.unit and units.parse(header.unit) != units.parse(unit):
                table.findings.append(
                    said.UNIT_OVERRIDDEN(column=quote(header.text), unit=unit, stated=header.unit)
                )
            table.headers[index] = _in_unit(header, unit)


def _in_unit(header: Header, unit: str) -> Header:
    # What stands in brackets after a name is then a spelling of the unit that was not understood.
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", header.name)
    is_spelling = not header.unit and not vocabulary.meaning(header.name)
    return header._replace(name=bare if is_spelling else header.name, unit=unit, other_unit="")


def _columns_called(wanted: str, table: RawTable) -> list[int]:
    """A column's letter comes first, because a header such as "P" can be named as "#2"."""
    index = -1
    if re.fullmatch("[A-Z]{1,3}", wanted) and not table.extent.across:
        index = column_index(wanted) - table.extent.offset
    elif position := re.fullmatch(r"#?(\d{1,4})", wanted):
        index = int(position[1]) - 1
    if 0 <= index < len(table.headers):
        return [index]
    name = vocabulary.fold(wanted)
    return [
        index
        for index, header in enumerate(table.headers)
        if name and name in (vocabulary.fold(header.name), vocabulary.fold(header.text))
    ]


def give_facts(
    table: RawTable, given: Mapping[str, str], grid: Grid, grids: Sequence[Grid]
) -> None:
    """Take facts from the cells that the layout names, in place of those that were found."""
    for key, where in given.items():
        _check_name(key)
        fact, column = _pointed_fact(key, where, table, grid, grids)
        rivals = PLATE_SIZES if key in PLATE_SIZES else {key}
        place = fact.line, column

        cells = table.extent.fact_columns
        table.facts = [
            other
            for other in table.facts
            if other.key not in rivals
            and (column is None or (other.line, cells.get(other)) != place)
        ] + [fact]
        if column is not None:
            table.extent = replace(table.extent, fact_columns=cells | {fact: column})
        if key == "test":
            table.name, table.is_test = fact.text, True


def _check_name(key: str) -> None:
    """Any name may reach the test's page, but a misspelt setting must not pass in silence."""
    known = sorted(setting_names())
    if key not in known and get_close_matches(key, known, cutoff=_MISSPELT):
        raise InputError(f"facts.{key} under [layout] names no setting.", suggestion(key, known))


def _pointed_fact(
    key: str, where: str, table: RawTable, grid: Grid, grids: Sequence[Grid]
) -> tuple[Fact, int | None]:
    """The fact, and its column if it stands on the table's own sheet."""
    bracketed = re.fullmatch(r"(.+?)\s*\((.+)\)", where)
    target, unit = bracketed.groups() if bracketed and is_unit(bracketed[2]) else (where, "")
    home = grid
    if cell := _ADDRESS.fullmatch(target):
        if cell["sheet"]:
            named = (each for each in grids if each.sheet.casefold() == cell["sheet"].casefold())
            home = next(named, Grid([]))
            home.rows = list(home.rows)
        found = _facts_in_cell(home, int(cell["line"]), column_index(cell["column"].upper()))
    else:
        facts = {fact: table.extent.fact_columns.get(fact, 0) for fact in table.facts}
        found = _labelled(facts, target)
    if not found:
        raise InputError(
            f"the layout takes {key} from {quote(target)}, but "
            f"{'that cell is empty' if cell else 'no value has that label'}.",
            f"Fill it in, or correct facts.{key} under [layout].",
            line=int(cell["line"]) if cell else 0,
        )
    fact, column = next(iter(found.items()))
    # A later table on the sheet may repeat the form, with a value of its own under the same label.
    own = [other for other in table.facts if other.name == fact.name]
    if home is grid and own and fact not in own:
        fact, column = own[0], table.extent.fact_columns.get(own[0], column)
    text = fact.text if key == "test" else _amount_in(fact.text)
    if unit and (amount := _AMOUNT.fullmatch(text)):
        text = f"{amount[1]} {unit}"
    return Fact(key, fact.name, text, fact.line), column if home is grid else None


def _labelled(facts: Facts, label: str) -> Facts:
    name = vocabulary.fold(label)
    return {
        fact: column
        for fact, column in facts.items()
        if name in (vocabulary.fold(fact.name), vocabulary.fold(split_header(fact.name).name))
    }


def _facts_in_cell(grid: Grid, line: int, column: int) -> Facts:
    """The fact whose value stands in a cell, or else the cell as it is."""
    near = [row for row in grid.rows if line - 1 <= row.line <= line]
    row = near[-1] if near and near[-1].line == line else Row(line, [])
    if not row.cell(column):
        return {}
    facts = read_facts(near, grid.delimiter)
    found = {fact: place for fact, place in facts.items() if (fact.line, place) == (line, column)}
    text, after = plain(row.cells[column]), plain(row.cell(column + 1)).strip("()[]")
    if parse_number(text) and is_unit(after):
        text = f"{text} {after}"
    if len(found) == 1:
        return found
    return {Fact("", f"cell {address(line, column)}", text, line): column}


def _amount_in(text: str) -> str:
    """The "300 mm" of "steel, 300 mm round". A text with several numbers stays as it is."""
    amounts = _AMOUNT.findall(text)
    if len(amounts) != 1 or not is_unit(amounts[0][1]) or re.search(r"[-+]\s*\d", text):
        return text
    return " ".join(amounts[0])
