"""The plate-load groups of an AGS4 file, PLTG and PLTT, to one table a test."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pyarrow as pa

from groundfit.errors import InputError, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.numerals import parse_number
from groundfit.readers.layout.grid import Grid, Row
from groundfit.readers.tables import Header, RawTable
from groundfit.record import Fact

_GROUPS = ("LOCA", "PLTG", "PLTT")
_COLUMNS = {
    "PLTG_CYC": "cycle",
    "PLTT_STG": "stage",
    "PLTT_TIME": "time",
    "PLTT_LOAD": "load",
    **{f"PLTT_SET{gauge}": f"settlement {gauge}" for gauge in range(1, 5)},
}
_LABELS = {"PLTG_CYC": "source cycle", "PLTT_STG": "source stage"}
"""These are text in AGS4. They are also kept as they are spelt, for the export."""
_FACTS = {
    "PLTG_PDIA": "plate_diameter",
    "PLTG_SEAT": "seating_load",
    "PLTG_DPTH": "depth",
    "PLTG_DATE": "date",
    "PLTG_METH": "standard",
    "PLTG_CONT": "contractor",
    "LOCA_ID": "location",
    "PLTG_TESN": "test_reference",
}
_LOCATION_FACTS = {"LOCA_NATE": "easting", "LOCA_NATN": "northing", "LOCA_CNGE": "chainage"}
_SAME_STAGE = 0.3
"""The share by which the load may vary within one stage."""
_Key = tuple[str, float | str, str]


@dataclass
class _Group:
    line: int = 0
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def get(self, row: Row, heading: str) -> str:
        return row.cell(self.headings.index(heading)) if heading in self.headings else ""

    def by_test(self) -> dict[_Key, list[Row]]:
        tests = defaultdict(list)
        for row in self.rows:
            depth = self.get(row, "PLTG_DPTH")
            numeral = parse_number(depth)
            key = numeral.value() if numeral else depth
            tests[self.get(row, "LOCA_ID"), key, self.get(row, "PLTG_TESN")].append(row)
        return tests


def is_ags(head: str) -> bool:
    if re.search(r'(?m)^"\*\*\w{4}"', head):
        raise InputError(
            "this is an AGS3 file, and groundfit reads AGS version 4.",
            "Export it again as AGS4.",
            line=1,
        )
    return bool(re.search(r'(?m)^[ \t]*+"?GROUP"? *[,;\t].*+\s++"?HEADING"? *[,;\t]', head))


def in_workbook(grids: list[Grid]) -> Grid | None:
    """The lines of an AGS4 file that was saved as a workbook, whole or with a sheet a group."""
    rows: list[Row] = []
    for grid in (grid for grid in grids if not grid.hidden):
        grid.rows = list(grid.rows)
        written = [row for row in grid.rows if row.filled]
        first = written[0].cell(0).upper() if written else ""
        if first == "HEADING":
            rows.append(Row(0, ["GROUP", grid.sheet.strip()]))
        if first in ("GROUP", "HEADING"):
            rows += (each for row in written for each in row.unpacked())
    if any(row.cell(0).upper() == "HEADING" and "LOCA_ID" in row.cells for row in rows):
        return Grid(rows)
    return None


def ags_tables(grid: Grid, findings: list[Finding]) -> list[RawTable]:
    groups = _groups(grid)
    general, readings = groups["PLTG"], groups["PLTT"]
    tests, described = readings.by_test(), general.by_test()
    if not tests:
        raise InputError(
            "this AGS4 file has no plate-load readings (group PLTT).",
            "Export it again with the groups PLTG and PLTT.",
        )
    for location, _, reference in sorted(described.keys() - tests.keys(), key=str):
        findings.append(said.TEST_WITHOUT_READINGS(test=quote(f"{location} {reference}")))
    locations = groups["LOCA"].by_test()
    tables = []
    for name, (key, rows) in zip(_names(list(tests)), tests.items(), strict=True):
        facts = [
            *_facts(general, described.get(key, []), _FACTS),
            *_facts(groups["LOCA"], locations.get((key[0], "", ""), []), _LOCATION_FACTS),
        ]
        tables.append(_table(name, readings, rows, facts))
    return tables


def _groups(grid: Grid) -> dict[str, _Group]:
    groups: dict[str, _Group] = defaultdict(_Group)
    name = ""
    for row in grid.rows:
        descriptor = row.cell(0).upper()
        name = row.cell(1).upper() if descriptor == "GROUP" else name
        if name not in _GROUPS or not row.filled or descriptor in ("GROUP", "TYPE"):
            continue
        group = groups[name]
        if descriptor == "HEADING" and not group.headings:
            group.line, group.headings = row.line, [cell.upper() for cell in row.cells]
        elif descriptor == "UNIT":
            group.units = dict(zip(group.headings, row.cells, strict=False))
        elif descriptor == "DATA":
            group.rows.append(row)
        elif name != "LOCA":  # the readings can do without that group
            raise InputError(
                f"{quote(row.lead)} is out of place in the AGS4 group {name}.",
                "A group has one HEADING line, and each line of readings begins with DATA.",
                line=row.line,
            )
    return groups


def _names(keys: list[_Key]) -> list[str]:
    """The location, with the test's reference and then its depth where that is not enough."""
    locations = Counter(location for location, _, _ in keys)
    references = Counter((location, reference) for location, _, reference in keys)
    return [
        _unescaped(location)
        + (f" {reference}" if locations[location] > 1 and reference else "")
        + (f" at {depth} m" if references[location, reference] > 1 else "")
        for location, depth, reference in keys
    ]


def _unescaped(text: str) -> str:
    """AGS4 is ASCII, so groundfit's own export writes other characters as UTF-16 escapes."""
    return re.sub(
        r"(?:\\u[0-9a-f]{4})+",
        lambda match: bytes.fromhex(match[0].replace("\\u", "")).decode("utf-16-be", "replace"),
        text,
    )


def _facts(general: _Group, rows: list[Row], keys: dict[str, str]) -> Iterator[Fact]:
    for row in rows:
        for heading, key in keys.items():
            if key == "seating_load" and row is not rows[0]:
                continue  # each cycle has a row, and the gauges were zeroed in the first
            if text := general.get(row, heading):
                unit = general.units.get(heading, "") if parse_number(text) else ""
                yield Fact(key, heading, _unescaped(f"{text} {unit}".strip()), row.line)


def _cycle_numbers(group: _Group, rows: list[Row]) -> dict[str, float]:
    """A number for each cycle's name: 1 for A, 2 for B. Words count in the file's order."""
    names = list(dict.fromkeys(group.get(row, "PLTG_CYC") for row in rows))
    if all(parse_number(name) for name in names if name):
        return {name: _number(name or "0") for name in names}
    if keys := _sort_keys(names):
        names.sort(key=keys.__getitem__)
    return {name: number for number, name in enumerate(names, start=1)}


def _number(text: str) -> float:
    numeral = parse_number(text)
    return numeral.value() if numeral else math.nan


def _sort_keys(names: list[str]) -> dict[str, tuple[float, ...]]:
    """Keys for names that count, as 1.5, A, S10 and 2b do. Others, as L3 with U1, have no order."""
    if all(map(parse_number, names)):
        return {name: (_number(name),) for name in names}
    if all(re.fullmatch("[A-Za-z]", name) for name in names):
        return {name: (ord(name.upper()),) for name in names}
    matches = [re.fullmatch(r"(\D*)(\d{1,9})([a-z]?)", name) for name in names]
    if not all(matches) or len({match[1] for match in matches if match}) > 1:
        return {}
    return {match[0]: (int(match[2]), ord(match[3] or " ")) for match in matches if match}


def _in_order(group: _Group, rows: list[Row], cycles: dict[str, float]) -> list[Row]:
    """AGS4 gives its rows no order, and databases often sort stage 10 before stage 2."""
    stages = _sort_keys(list({group.get(row, "PLTT_STG") for row in rows}))
    times = [_number(group.get(row, "PLTT_TIME") or "0") for row in rows]
    if not stages or any(map(math.isnan, times)):
        return rows
    keys = [
        (cycles[group.get(row, "PLTG_CYC")], stages[group.get(row, "PLTT_STG")], time)
        for row, time in zip(rows, times, strict=True)
    ]
    # A stage that comes back under another load was counted afresh, as for the unloading.
    loads: dict[object, float] = {}
    for stage, run in groupby(range(len(rows)), lambda index: keys[index][:2]):
        load = _number(group.get(rows[next(run)], "PLTT_LOAD"))
        if not math.isnan(load) and not math.isclose(
            loads.setdefault(stage, load), load, rel_tol=_SAME_STAGE
        ):
            return rows
    return [rows[index] for index in sorted(range(len(rows)), key=keys.__getitem__)]


def _table(name: str, group: _Group, rows: list[Row], facts: list[Fact]) -> RawTable:
    cycles = _cycle_numbers(group, rows)
    rows = _in_order(group, rows, cycles)
    cells = {
        heading: [group.get(row, heading) for row in rows]
        for heading in _COLUMNS
        if heading in group.headings
    }
    labels = {
        Header(label, is_label=True): [*map(_unescaped, cells[heading])]
        for heading, label in _LABELS.items()
        if heading in cells
    }
    if "PLTG_CYC" in cells:
        cells["PLTG_CYC"] = [f"{cycles[text]:g}" if text else "" for text in cells["PLTG_CYC"]]
    width = len(group.headings)
    return RawTable(
        [Header(_COLUMNS[key], group.units.get(key, ""), key) for key in cells] + list(labels),
        [pa.chunked_array([column]) for column in (*cells.values(), *labels.values())],
        np.array([row.line for row in rows]),
        name=name,
        is_test=True,
        header_line=group.line,
        decimal_mark=".",
        facts=facts,
        misshapen={
            row.line: f"this row has {len(row.cells)} cells, for {width} headings."
            for row in rows
            if len(row.cells) != width
        },
    )
