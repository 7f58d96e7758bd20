"""Keeps each exclusion and confirmation with the reading that it was made for.

An entry with `reading` is pinned to the numbers of its row, as the file writes them. It follows
them to another line, and lapses when they change. Any other entry means whatever is on its line.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from groundfit import units
from groundfit.findings import Finding
from groundfit.findings.history import MARK_LAPSED, MARK_MOVED
from groundfit.models.base.controls import MARKS
from groundfit.record import Column, Record
from groundfit.theory import Array

Entry = dict[str, Any]
NO_READING = "none"
"""Pins a shared entry to nothing in this test, so that a new file cannot bring it here."""
_MOST_COMPARED = 1000


class Marks(NamedTuple):
    in_force: list[Entry]
    """On the lines that their readings now have."""
    pinned: list[Entry]
    """As a config should hold them before the file changes. Those that have lapsed stay."""
    findings: list[Finding]


def marks_of(
    setting: str, shared: Sequence[Entry], own: Sequence[Entry], whole: Record, test: Record
) -> Marks:
    """The entries of one test, which is `whole` or a part of it. Others may have `shared` too."""
    entries = [
        entry for entry in (*shared, *own) if is_named(test.test, entry.get("test", test.test))
    ]
    pinned = {identity(entry) for entry in entries if "reading" in entry}
    entries = [each for each in entries if "reading" in each or identity(each) not in pinned]
    marks = Marks([], [], [])
    for entry in {(identity(each), each.get("reading")): each for each in entries}.values():
        if entry.get("reading") == NO_READING or not (
            entry in own or _is_about(entry, whole, test)
        ):
            marks.pinned.append(entry | {"reading": NO_READING})
            continue
        plain = {key: value for key, value in entry.items() if key != "reading"}
        marks.pinned.append(
            entry if "reading" in entry else entry | {"reading": _reading(entry, whole)}
        )
        now = _followed(entry, whole) if "reading" in entry else {}
        if now is None:
            marks.findings.append(lapse_of(setting, entry))
            continue
        if "line" in now:
            moved = MARK_MOVED(mark=MARKS[setting], before=entry["line"], lines=[now["line"]])
            marks.findings.append(moved)
        marks.in_force.append(plain | now)
    return marks


def identity(entry: Mapping[str, Any]) -> tuple[Any, ...]:
    return entry.get("line"), entry.get("code"), entry["reason"]


def subject_of(entry: Mapping[str, Any]) -> str:
    return entry.get("code") or f"line {entry['line']}"


def lapse_of(setting: str, entry: Mapping[str, Any]) -> Finding:
    return MARK_LAPSED(mark=MARKS[setting], subject=subject_of(entry), reason=entry["reason"])


def is_named(test: str, name: str) -> bool:
    """Where two files hold a test of one name, the project adds the file in brackets."""
    return test == name or test.startswith(f"{name} (")


def has_line(record: Record, line: int) -> bool:
    """Whether a line is one of a record's readings or facts, or is named by a finding on it."""
    others = (line in finding.lines for finding in record.findings)
    return line in record.lines or any(fact.line == line for fact in record.facts) or any(others)


def _is_about(entry: Entry, whole: Record, test: Record) -> bool:
    if entry.keys() & {"test", "code", "reading"}:
        return True
    return (
        entry["line"] in test.lines
        if entry["line"] in whole.lines
        else has_line(whole, entry["line"])
    )


def _followed(entry: Entry, record: Record) -> Entry | None:
    """What changes in a pinned entry, or None if it has lapsed."""
    reading: str = entry["reading"]
    if "code" in entry:
        count = int(first) if (first := reading.partition(" ")[0][:9]).isdecimal() else 0
        if not 0 < count <= record.lines.size or _first_rows(record, count) != reading:
            return None
        # Nobody has checked the readings that were added since.
        return {"up_to": int(record.lines[count - 1])} if count < record.lines.size else {}
    if _on_line(record, entry["line"]) == reading:
        return {}
    lines = [line for line in _likely_lines(record, reading) if _on_line(record, line) == reading]
    return {"line": lines[0]} if len(lines) == 1 else None


def _reading(entry: Entry, record: Record) -> str:
    if "code" in entry:
        return _first_rows(record, record.lines.size)
    return _on_line(record, entry["line"])


def _as_written(column: Column) -> Array:
    """A change of a sensor's entry, or of a column's unit, is no change of the reading."""
    if column.written is not None:
        return column.written
    unit = None if column.start else units.parse(column.source_unit)
    return column.values / unit.size if unit else column.values


def _numbers(record: Record) -> Iterator[tuple[Column, Array]]:
    return ((c, _as_written(c)) for c in record.columns.values() if c.values.dtype == float)


def _on_line(record: Record, line: int) -> str:
    if not (rows := np.flatnonzero(record.lines == line)).size:
        return "; ".join(fact.text for fact in record.facts if fact.line == line)
    return "; ".join(
        str(np.datetime64(column.start) + np.timedelta64(round(number), "s"))
        if column.start
        else f"{number + 0.0:.9g}"
        for row in rows  # a form may have a whole load step on one line
        for column, values in _numbers(record)
        if np.isfinite(number := values[row])
    )


def _likely_lines(record: Record, reading: str) -> list[int]:
    """The lines that hold each of a reading's numbers. A long log has too many to spell out."""
    columns = [values for column, values in _numbers(record) if not column.start]
    rows = np.arange(record.lines.size)
    for text in reading.split("; "):
        try:
            number = float(text)
        except ValueError:
            continue
        holds = [np.isclose(values[rows], number, rtol=1e-8, atol=0) for values in columns]
        rows = rows[np.any(holds, axis=0)] if holds else rows[:0]
    lines = record.lines[rows].tolist() if rows.size <= _MOST_COMPARED else []
    return sorted({*lines, *(fact.line for fact in record.facts)})


def _first_rows(record: Record, count: int) -> str:
    table = np.array([values[:count] for _, values in _numbers(record)], "<f4").T + 0
    digest = hashlib.sha256(table[np.isfinite(table)].tobytes()).hexdigest()
    return f"{count} rows, {digest[:12]}"
