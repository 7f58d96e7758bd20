"""Columns of cells to numbers, with the decimal mark settled by the cells that show it."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from groundfit import units
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.grid import Kind, kind, unit_after_number
from groundfit.readers.layout.headers import is_unit, unit_cell
from groundfit.readers.tables import Header, State
from groundfit.record import TEST_FACTS
from groundfit.theory import Array

States = NDArray[np.int8]
UNSAVED = "(formula with no saved value)"
"""What stands for such a cell of a workbook."""
_STATES = {
    Kind.EMPTY: State.MISSING,
    Kind.MISSING: State.MISSING,
    Kind.OVER_RANGE: State.OVER_RANGE,
}
_EXAMINED = 2000
_GREATEST = {
    "level": ("m", 9000.0, 30.0),
    "fill_height": ("m", 500.0, 500.0),
    "settlement": ("m", 20.0, 20.0),
    "dial": ("m", 5.0, 5.0),
    "pressure": ("MPa", 500.0, 500.0),
}
"""For a role, a unit, and the size and the change in it that no test on ground reaches."""
_FEWEST_SIZES = 3
_FAR_LARGER = 50
_LEAST_SENTINEL = 999
_CAMPBELL_SENTINELS = (6999, 7999)
_NEVER_MEASURED = 1e30
_ABSURD, _GREATEST_FLOAT = 1e100, 1.79e308
"""No instrument writes a number beyond this size or its inverse, except the greatest float."""
_HUGE, _STUCK_READINGS = 1e6, 5
"""A channel that ends on a value this large, and has it this often, may be stuck."""


def without_unit_suffix(header: Header, column: pa.ChunkedArray) -> tuple[Header, pa.ChunkedArray]:
    """A spreadsheet's number format may put the unit in every cell, as in "1.25 mm"."""
    if not pa.types.is_string(column.type):
        return header, column
    cells = [cell for cell in column[:20].to_pylist() if kind(cell) not in _STATES]
    suffixes = set(map(unit_after_number, cells)) - {""}
    meaning = vocabulary.meaning(header.name)
    if len(suffixes) > 1 and all(units.measures(suffix, "s") for suffix in suffixes):
        return _in_seconds(header, column)
    if len(suffixes) != 1 or (meaning and meaning.role in ("test", "step")):
        return header, column
    (suffix,) = suffixes
    if suffix == "%" and units.parse(header.unit) == units.parse(""):
        header = header._replace(unit="")  # "strain (-)" over percentages
    # A number without the unit may be in another one, unless it is zero or the header agrees.
    bare = [numeral for cell in cells if (numeral := parse_number(cell)) and numeral.value()]
    agrees = header.unit and units.are_same(header.unit, suffix)
    if 2 * sum(map(bool, map(unit_after_number, cells))) < len(cells) and not agrees:
        return header, column
    if bare and (not agrees or suffix == "%"):
        return header, column
    if header.unit and not agrees:
        header = header._replace(unit=suffix, other_unit=header.unit)
    numbers = pc.replace_substring_regex(column, rf"(\d) ?{re.escape(suffix)}$", r"\1")
    return header._replace(unit=header.unit or suffix), numbers


def _in_seconds(header: Header, column: pa.ChunkedArray) -> tuple[Header, pa.ChunkedArray]:
    """Times such as "15 s", "1 min" and "2 h". Any other cell but a zero leaves them as text."""
    seconds = []
    for cell in column.to_pylist():
        unit = unit_after_number(cell)
        numeral = parse_number(cell.removesuffix(unit).strip())
        if kind(cell) in _STATES:
            seconds.append(np.nan)
        elif numeral and not numeral.ambiguous and unit and units.measures(unit, "s"):
            seconds.append(numeral.value() * units.factor(unit, "s"))
        elif numeral and not numeral.value():
            seconds.append(0.0)
        else:
            return header, column
    return header._replace(unit="s"), pa.chunked_array([seconds], pa.float64())


def shown_marks(column: pa.ChunkedArray) -> set[str]:
    """The decimal marks that a column's cells prove, as "0,25" does and "1,250" does not."""
    if not pa.types.is_string(column.type):
        return set()
    found: set[str] = set()
    for chunk in column.chunks:
        marked = chunk.filter(pc.or_(*(pc.match_substring(chunk, mark) for mark in ".,")))
        numerals = map(parse_number, marked[:_EXAMINED].to_pylist())
        found |= {numeral.mark for numeral in numerals if numeral and numeral.mark}
        if found:
            break
    return found


def mark_by_size(header: Header, column: pa.ChunkedArray) -> set[str]:
    """The mark of "12.480", where it cannot part thousands: no level is 12 km."""
    name, own = header.name, header.unit
    if not own and (datum := re.fullmatch(r"(.+)[(\[](m|ft) .+", name)):  # "Level (m AOD)"
        name, own = datum.groups()
    meaning = vocabulary.meaning(name)
    role = meaning.role if meaning else "" if vocabulary.fact_key(name) in TEST_FACTS else "level"
    if not pa.types.is_string(column.type) or role not in _GREATEST or not own:
        return set()
    unit, size, travel = _GREATEST[role]
    cells = [
        cell for cell in column[:_EXAMINED].to_pylist() if (n := parse_number(cell)) and n.ambiguous
    ]
    marks = {mark for mark in ".," for cell in cells if mark in cell}
    if len(marks) != 1 or len(set(cells)) < _FEWEST_SIZES or not units.measures(own, unit):
        return set()
    grouped = units.factor(own, unit) * np.array([float(re.sub(r"\D", "", c)) for c in cells])
    return marks if grouped.max() > size or np.ptp(grouped) > travel else set()


def agreed(*evidence: Iterable[str]) -> str:
    """The decimal mark, from the first source that shows one. Empty if that source shows two."""
    marks = next((set(marks) for marks in evidence if set(marks) - {""}), set())
    return marks.pop() if len(marks) == 1 else ""


def read_numbers(column: pa.ChunkedArray, mark: str) -> tuple[Array, States]:
    if not pa.types.is_string(column.type):
        values = np.asarray(column.to_numpy(), dtype=float)
        sizes = np.abs(values)
        if sizes.max() < _LEAST_SENTINEL and sizes.min(where=sizes > 0, initial=1) > 1 / _ABSURD:
            return values, np.zeros(values.size, np.int8)
        states = np.select([np.isnan(values), np.isinf(values)], [State.MISSING, State.OVER_RANGE])
        return _without_sentinels(values, states.astype(np.int8))
    parts = [_cast(chunk, mark) or _parse(chunk, mark) for chunk in column.chunks]
    values, states = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    # A single #N/A is how spreadsheets leave a gap. A whole column of them is a broken formula.
    if np.all(states == State.MISSING):
        states[np.asarray(pc.starts_with(column, "#"))] = State.OVER_RANGE
    return _without_sentinels(values, states)


def _cast(chunk: pa.Array, mark: str) -> tuple[Array, States] | None:
    """The quick way, for a long run of plain numbers."""
    if len(chunk) < _EXAMINED:
        return None
    if mark != "." and pc.any(pc.match_substring(chunk, ".")).as_py():
        return None
    try:
        pointed = pc.replace_substring(chunk, ",", ".") if mark == "," else chunk
        values = pc.cast(pointed, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return (values, np.zeros(len(chunk), np.int8)) if np.isfinite(values).all() else None


def _parse(chunk: pa.Array, mark: str) -> tuple[Array, States]:
    encoded = chunk.dictionary_encode()
    values, states, is_read = _plain_cells(encoded.dictionary, mark)
    grouped = np.zeros(values.size, bool)
    others = np.flatnonzero(~is_read)
    for index, cell in zip(others, encoded.dictionary.take(others).to_pylist(), strict=True):
        numeral = parse_number(cell) if len(cell) < 60 else None
        if cell == UNSAVED:
            states[index] = State.BAD
        elif numeral is None:
            states[index] = _STATES.get(kind(cell), State.BAD)
        elif numeral.ambiguous and not mark:
            states[index] = State.AMBIGUOUS
        else:
            values[index] = numeral.value(mark)
            grouped[index] = numeral.ambiguous and mark not in cell
    # Among values near 1, "1,250" is more likely a slip of the finger than a thousand.
    largest = np.abs(values[~grouped & (states == State.GOOD)]).max(initial=0)
    if grouped.any() and 0 < _FAR_LARGER * largest < np.abs(values[grouped]).min():
        states[grouped] = State.AMBIGUOUS
    indices = encoded.indices.to_numpy()
    return values[indices], states[indices]


def _plain_cells(cells: pa.Array, mark: str) -> tuple[Array, States, NDArray[np.bool_]]:
    """Read at once those of many cells that are plain numbers or times, and say which they are."""
    values, states = np.full(len(cells), np.nan), np.zeros(len(cells), np.int8)
    if len(cells) < _EXAMINED:
        return values, states, np.zeros(len(cells), bool)
    decimals = rf"(?:[{mark}]\d{{1,30}})?" if mark else ""
    is_number = np.asarray(pc.match_substring_regex(cells, rf"^-?\d{{1,20}}{decimals}$"))
    is_time = np.asarray(pc.match_substring_regex(cells, r"\d:\d\d|^\d{4}-\d\d-\d\d$"))
    values[is_number] = pc.cast(pc.replace_substring(cells.filter(is_number), ",", "."), "float64")
    states[is_time] = State.BAD
    return values, states, is_number | is_time


def _without_sentinels(values: Array, states: States) -> tuple[Array, States]:
    """Mark what a failed channel writes: -9999, or a huge value far from every real one."""
    sizes = np.abs(np.where(states == State.GOOD, values, 0.0))
    is_absurd = ((sizes > _ABSURD) & (sizes < _GREATEST_FLOAT)) | (
        (sizes > 0) & (sizes < 1 / _ABSURD)
    )
    if is_absurd.any():
        states, sizes = np.where(is_absurd, State.BAD, states).astype(np.int8), sizes * ~is_absurd
    top = sizes.max(initial=0)
    stuck = (sizes > 0.999 * top) | (sizes >= _NEVER_MEASURED)
    is_nines = set(f"{top:g}") <= set("9.") and top >= _LEAST_SENTINEL
    if is_nines or top in _CAMPBELL_SENTINELS:
        least_ratio = 10.0
    elif top >= _HUGE and top % 1000 and stuck[-1] and np.count_nonzero(stuck) >= _STUCK_READINGS:
        least_ratio = 1.5  # a round number is more likely a count of cycles
    else:
        least_ratio = 0.0
    is_apart = least_ratio and 0 < least_ratio * sizes[~stuck].max(initial=0) < top
    if is_apart or top >= _NEVER_MEASURED:
        states = np.where(stuck, State.OVER_RANGE, states).astype(np.int8)
    return np.where(states == State.GOOD, values, np.nan), states


def with_units_beside(headers: list[Header], columns: list[pa.ChunkedArray]) -> list[Header]:
    """The headers, with the unit that an unnamed column repeats after each reading."""
    found = list(headers)
    for index, (header, column) in enumerate(zip(headers[1:], columns[1:], strict=True)):
        is_spare = not header.name or vocabulary.is_word("units_row", header.name)
        if is_spare and not found[index].unit and pa.types.is_string(column.type):
            cells = set(column.unique()[:3].to_pylist()) - {""}
            if len(cells) == 1 and is_unit(unit := unit_cell(cells.pop())) and unit not in '-"':
                found[index] = found[index]._replace(unit=unit)
    return found
