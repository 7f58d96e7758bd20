"""Sheets that are no tests of their own: copies of another, blank forms and scratch work."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers import vocabulary
from groundfit.readers.layout.given import Layout
from groundfit.readers.layout.sheets import sheets_named
from groundfit.readers.tables import State, Table

_LABELS = ("", "test", "step", "time")
_FEWEST_READINGS = 3


def distinct_sheets(tables: Sequence[tuple[str, Table]], layout: Layout) -> list[Table]:
    """The tables, each given with its sheet's name, without blank forms and copies."""
    if len({sheet for sheet, _ in tables}) < 2:
        return [table for _, table in tables]
    blank = [(sheet, table) for sheet, table in tables if _is_blank(table)]
    rest = [(sheet, table) for sheet, table in tables if not _is_blank(table)]
    if not any(table.with_role("settlement") for _, table in rest):
        blank, rest = [], list(tables)

    originals: dict[bytes, tuple[str, Table]] = {}
    copies: dict[bytes, list[tuple[str, Table]]] = defaultdict(list)
    for sheet, table in sorted(rest, key=lambda each: _is_scratch(each[0])):
        readings = _readings(table)
        if readings and originals.setdefault(readings, (sheet, table))[0] != sheet:
            copies[readings].append((sheet, table))
    for readings, same in copies.items():
        originals[readings][1].findings.append(_copied(*originals[readings], same))
    dropped = {id(table) for same in copies.values() for _, table in same}
    kept = [(sheet, table) for sheet, table in rest if id(table) not in dropped]

    for sheet, table in kept:
        if blank:
            names = sheets_named(list(dict.fromkeys(name for name, _ in blank)))
            table.findings.append(
                said.SHEETS_LEFT_OUT(why="a blank form, with no settlements", sheets=names)
            )
        if _is_scratch(sheet) and not layout.sheets:
            option = quote(f"skip_sheets={sheet}")
            table.findings.append(said.SCRATCH_SHEET(sheet=quote(sheet), option=option))
    return [table for _, table in kept]


def _is_scratch(sheet: str) -> bool:
    return vocabulary.mentions("scratch", sheet)


def _is_blank(table: Table) -> bool:
    """A form's formulas show zeros until its readings are filled in."""
    gauges = table.with_role("settlement")
    return bool(gauges) and all(
        np.all((gauge.states == State.MISSING) | (gauge.values == 0)) for gauge in gauges
    )


def _readings(table: Table) -> bytes:
    """What two tables must share to be one test. Loads alone show nothing: tests share those."""
    measured = sorted((c for c in table.channels if c.role not in _LABELS), key=lambda c: c.role)
    measured = measured or [c for c in table.channels if c.unit and not c.role]
    roles = {channel.role for channel in measured}
    is_unknown = "" in roles and not any(units.measures(c.unit, "m") for c in measured)
    if (
        table.lines.size < _FEWEST_READINGS
        or is_unknown
        or roles <= {"load", "pressure", "oil_pressure"}
    ):
        return b""
    return b"".join(
        channel.role.encode() + np.nan_to_num(channel.values, nan=np.inf).tobytes()
        for channel in measured
    )


def _copied(sheet: str, table: Table, copies: list[tuple[str, Table]]) -> Finding:
    names = sheets_named(list(dict.fromkeys(name for name, _ in copies)))
    is_alike = all(_sizes(copy) <= _sizes(table) for _, copy in copies)
    kind = said.SAME_READINGS if is_alike else said.SAME_READINGS_OTHER_SIZES
    return kind(sheet=quote(sheet), others=names)


def _sizes(table: Table) -> set[tuple[str, str]]:
    facts = {(f.key, f.text) for f in table.facts if f.key.startswith(("plate_", "pile_", "ram_"))}
    return facts | {(c.role, c.unit) for c in table.channels if c.role not in _LABELS}
