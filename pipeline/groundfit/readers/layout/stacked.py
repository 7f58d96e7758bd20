"""Reads a header that is spread over several rows, with headings over groups of columns."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from groundfit import units
from groundfit.readers import vocabulary
from groundfit.readers.layout.conditions import lists_conditions
from groundfit.readers.layout.grid import Row
from groundfit.readers.layout.headers import (
    is_elapsed,
    is_unit,
    scaled,
    split_header,
    unit_cell,
    with_unit_cell,
)
from groundfit.readers.tables import Header

_GAUGES = ("settlement", "dial", "level")
MEASURED = (*_GAUGES, "load", "pressure", "oil_pressure")
_KINDS_OF_UNIT = ("m", "kN", "kPa", "s")
_FITTING_UNITS = dict.fromkeys(_GAUGES, ("m",)) | {
    "load": ("kN", "kPa"),
    "pressure": ("kPa",),
    "oil_pressure": ("kPa",),
    "time": ("s",),
    "test": (),
    "cycle": (),
    "step": (),
}


class _Part(NamedTuple):
    """One of the cells that stand over a column."""

    header: Header
    cell: tuple[int, int]
    """Its line, and the column that it is written in."""
    is_shared: bool
    """Whether it is a heading over several columns."""
    in_names_row: bool


def stacked_headers(
    rows: Sequence[Row], names: Row, unit_row: Row | None, width: int
) -> list[Header]:
    """Each column's header from all the `rows`, of which `names` has the most known words."""
    if len(rows) == 1:
        return [scaled(split_header(names.cell(column))) for column in range(width)]
    stacks = _stacks(rows, names, unit_row, width)
    unit_cells = [_stated_unit(unit_row, column) for column in range(width)]
    runs = list(map(_naming_run, stacks, unit_cells))
    explained = {
        part.cell for stack, run in zip(stacks, runs, strict=True) if run for part in stack
    }
    spellings = [cell.casefold() for cell in names.cells]
    headers = []
    for column, (stack, run, unit) in enumerate(zip(stacks, runs, unit_cells, strict=True)):
        run = run or _heading_alone(stack, unit, explained) or _own_parts(stack)
        # Messages and configs call a column by its cell, where that tells it from the others.
        text = names.cell(column)
        is_shared = any(part.in_names_row and part.is_shared for part in stack)
        is_repeated = len(run) > 1 and spellings.count(text.casefold()) > 1
        is_vague = is_shared or is_repeated or not split_header(text).name
        header = _joined(stack, run, "" if is_vague else text)
        headers.append(scaled(with_unit_cell(header, unit)))
    return headers


def _stated_unit(unit_row: Row | None, column: int) -> str:
    """A units row may also hold the number or the place of a gauge, which belongs to its name."""
    cell = unit_row.cell(column) if unit_row else ""
    label = split_header(cell).name  # the 1 of "1 (mm)"
    is_label = vocabulary.fold(label) and vocabulary.says_nothing_new(label)
    return "" if is_label and not is_unit(unit_cell(cell)) and cell != "(1)" else cell


def _stacks(rows: Sequence[Row], names: Row, unit_row: Row | None, width: int) -> list[list[_Part]]:
    sources = _sources(rows, unit_row, width)
    stacks: list[list[_Part]] = [[] for _ in range(width)]
    for row, in_row in zip(rows, sources, strict=True):
        are_conditions = row is not names and lists_conditions(row)
        for column, source in in_row.items():
            cell = row.cells[source]
            if row is unit_row and (_stated_unit(row, column) or _is_no_unit(cell)):
                continue
            is_whole = are_conditions or is_elapsed(cell)
            header = Header(cell, text=cell) if is_whole else split_header(cell)
            # A lone letter is a symbol or a gauge's label, although it may spell a unit.
            is_name = row is names or (not stacks[column] and vocabulary.meaning(cell))  # "Days"
            if not is_name and len(cell) > 1 and not is_whole and is_unit(unit_cell(cell)):
                header = Header("", unit_cell(cell), cell)
            is_shared = source != column or in_row.get(column + 1) == source
            stacks[column].append(_Part(header, (row.line, source), is_shared, row is names))
    return stacks


def _is_no_unit(cell: str) -> bool:
    return vocabulary.is_word("no_unit", cell) or vocabulary.is_word("units_row", cell)


def _sources(rows: Sequence[Row], unit_row: Row | None, width: int) -> list[dict[int, int]]:
    """For each row and column, the column in which the cell that stands there is written.

    A text file saves a merged cell in its first column only. It is taken to reach to the right
    over the columns that have a cell lower down, as far as the next heading in its row or above.
    """
    found = []
    starts: set[int] = set()
    for number, row in enumerate(rows):
        lower = {column for below in rows[number + 1 :] for column in below.filled}
        starts.update(row.filled)
        sources = {column: column for column in row.filled if column < width}
        if row.merged:
            sources |= {column: start for column, start in row.merged.items() if start in sources}
        elif row is not unit_row:
            for column in sorted(lower - starts):
                if column - 1 in sources and sources[column - 1] in lower:
                    sources[column] = sources[column - 1]
        found.append({column: start for column, start in sources.items() if column < width})
    return found


def _runs(stack: list[_Part]) -> Iterator[list[_Part]]:
    """Each unbroken run of the named cells: the longest first, and then the lowest."""
    named = [part for part in stack if part.header.name]
    for length in range(len(named), 0, -1):
        for start in range(len(named) - length, -1, -1):
            yield named[start : start + length]


def _name(run: list[_Part]) -> str:
    return " ".join(dict.fromkeys(part.header.name for part in run))


def _meaning(run: list[_Part], stack: list[_Part], unit: str) -> vocabulary.Meaning | None:
    """What a run names, unless a unit or a time says otherwise: "1 min" is no first gauge."""
    meaning = vocabulary.meaning(_name(run))
    if meaning is None or (len(run) == 1 and run[0].in_names_row and not run[0].is_shared):
        return meaning
    if any(is_elapsed(part.header.name) for part in stack):
        return None
    stated = [unit_cell(unit), *(p.header.unit for p in stack if p in run or not p.is_shared)]
    kinds = {k for k in _KINDS_OF_UNIT for text in stated if text and units.measures(text, k)}
    return meaning if kinds <= set(_FITTING_UNITS.get(meaning.role, kinds)) else None


def _naming_run(stack: list[_Part], unit: str) -> list[_Part]:
    """The longest run with a cell of the column's own that names a role."""
    main = [part for part in stack if part.in_names_row and not part.is_shared]
    for run in _runs(stack):
        is_own = main[0] in run if main else not all(part.is_shared for part in run)
        if is_own and (meaning := _meaning(run, stack, unit)):
            # Headings that do not change the role stay out of the name, as the column's group.
            alone = vocabulary.meaning(_name(main))
            is_enough = (
                alone and alone.role == meaning.role and (alone == meaning or run[-1] in main)
            )
            return main if is_enough else run
    return []


def _heading_alone(stack: list[_Part], unit: str, explained: set[tuple[int, int]]) -> list[_Part]:
    """A heading such as "Settlement" names its columns, if no word under it is understood."""
    for run in _runs([part for part in stack if part.cell not in explained]):
        if (meaning := _meaning(run, stack, unit)) and meaning.role in (*MEASURED, "time", "date"):
            return run
    return []


def _own_parts(stack: list[_Part]) -> list[_Part]:
    named = [part for part in stack if part.header.name]
    own = [part for part in named if not part.is_shared]
    return [part for part in own if part.in_names_row] or own or named[-1:]


def _joined(stack: list[_Part], run: list[_Part], text: str) -> Header:
    name = _name(run)
    own = vocabulary.meaning(name)
    stated = [
        part.header.unit
        for part in sorted(stack, key=lambda part: (not part.is_shared, part in run))
        if part in run or not part.header.name or _lends_unit(part.header, own)
    ]
    unit = next((unit for unit in reversed(stated) if unit), "")
    group = _name([part for part in stack if part.header.name and part not in run])
    return Header(name, unit, text or name, group)


def _lends_unit(heading: Header, own: vocabulary.Meaning | None) -> bool:
    """Whether a heading's unit holds for a column under it, as that of "Settlement (mm)" does."""
    meaning = vocabulary.meaning(heading.name)
    if own is None or meaning is None:
        return own is None or own.role in _GAUGES
    return meaning.role == own.role or {meaning.role, own.role} <= {*_GAUGES, "reading"}
