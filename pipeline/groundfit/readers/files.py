"""A file of any format to typed tables. Its content decides the format."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from groundfit.errors import InputError, merged_refusals, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers.columns.channels import typed_table
from groundfit.readers.formats import ags4, loggers, tdms, text, workbook
from groundfit.readers.formats.delimited import split_lines, text_grid
from groundfit.readers.layout.advice import advice
from groundfit.readers.layout.grid import Grid
from groundfit.readers.layout.pointed import give_facts, give_units
from groundfit.readers.layout.repeats import distinct_sheets
from groundfit.readers.layout.sheets import sheet_tables
from groundfit.readers.options import ReadOptions
from groundfit.readers.records import Refused, to_records
from groundfit.readers.tables import RawTable, Table, sheet_source
from groundfit.record import Record, Source

_MOST_REMARKS = 5
_NOT_DATA = (
    "Save it again with a header and its readings. If it is not data, list it under `ignore` in "
    "the config."
)


@dataclass
class Contents:
    """A file at each step of being read. What was reached before a refusal stays."""

    grids: list[Grid] = field(default_factory=list)
    raw: list[RawTable] = field(default_factory=list)
    typed: list[Table | InputError] = field(default_factory=list)
    """For each of the raw tables, the table with its roles, or the reason why it has none."""


def read_tables(
    path: Path, label: str, options: ReadOptions, contents: Contents | None = None
) -> list[Table]:
    """The tables of a file, which messages call `label`. The steps are kept in `contents`."""
    contents = contents or Contents()
    size = path.stat().st_size
    if not path.is_file():
        raise InputError("this is not a file.", "Name the files inside it.")
    options.enforce("max_file_size", size, "this file")
    findings: list[Finding] = []
    contents.raw = _raw_tables(path, options, contents.grids, findings)
    if not contents.raw:
        findings += [finding for grid in contents.grids for finding in grid.findings]
        raise _no_table(options, findings) if size else InputError("the file is empty.", _NOT_DATA)

    unmet = [_follow_layout(table, contents.grids, options) for table in contents.raw]
    names = _names(contents.raw, Path(label).stem)
    for table, name, error in zip(contents.raw, names, unmet, strict=True):
        table.findings += findings
        if error and all(unmet):
            contents.typed.append(error.at(sheet_source(label, table.sheet)))
            continue
        if error:
            table.findings.append(said.LAYOUT_UNMET(cause=error.cause, advice=error.remedy))
        contents.typed.append(_typed(table, name, label, options))
    pairs = zip(contents.raw, contents.typed, strict=True)
    on_sheets = [(raw.sheet, table) for raw, table in pairs if isinstance(table, Table)]
    tables = distinct_sheets(on_sheets, options.layout)
    errors = [error for error in contents.typed if isinstance(error, InputError)]
    if not tables:
        raise errors[0]
    # Named columns need not be in every table: a workbook may have a cover sheet.
    tables[0].findings += [
        said.TABLE_NOT_READ(refusal=text) for text in merged_refusals(map(str, errors))
    ]
    return tables


def read_records(
    path: Path, source: Source, options: ReadOptions, needed: Collection[str]
) -> Iterator[Record | Refused]:
    return to_records(read_tables(path, source.file, options), source, needed)


def _typed(raw: RawTable, name: str, label: str, options: ReadOptions) -> Table | InputError:
    try:
        table = typed_table(raw, name, label, options)
    except InputError as error:
        error.remedy = f"{error.remedy}\n{advice(raw)}".strip()
        return error
    table.advice = advice(raw, table.channels)
    return table


def _no_table(options: ReadOptions, findings: list[Finding]) -> InputError:
    remarks = [finding.text for finding in findings[:_MOST_REMARKS]]
    if cells := options.layout.cells:
        cause = f"there are no readings in the layout's cells, {quote(cells)}."
        return InputError(" ".join([cause, *remarks]), "Correct cells under [layout].")
    return InputError(
        " ".join(["no table of readings was found.", *remarks]),
        f'{_NOT_DATA} If it has a table, say where it is, as in header = "4" and cells = "A5:F" '
        "under [layout].",
    )


def _raw_tables(
    path: Path, options: ReadOptions, grids: list[Grid], findings: list[Finding]
) -> list[RawTable]:
    with path.open("rb") as file:
        signature = file.read(4)
    if signature == tdms.SIGNATURE:
        return tdms.tdms_tables(path, findings)
    if signature in workbook.SIGNATURES:
        grids += workbook.workbook_grids(path, options, findings)
        if not options.columns and not options.layout and (groups := ags4.in_workbook(grids)):
            grids.clear()
            return ags4.ags_tables(groups, findings)
        return sheet_tables(grids, options, findings)

    blocks = text.blocks(path, text.find_encoding(path, options), options)
    head = next(blocks, text.Block(1, ""))
    blocks = chain([head], blocks)
    if ags4.is_ags(head.text):
        first_group = head.text[head.text.index("GROUP") :]
        delimiter = next(character for character in first_group if character in ",;\t")
        lines = [line for block in blocks for line in block.text.split("\n")[:-1]]
        return ags4.ags_tables(Grid(split_lines(lines, 1, delimiter)), findings)
    grids.append(text_grid(blocks, options))
    tables = sheet_tables(grids, options, findings)
    return [loggers.completed(table, head.text) for table in tables]


def _follow_layout(table: RawTable, grids: list[Grid], options: ReadOptions) -> InputError | None:
    """Give a table the layout's units and facts. If one cannot be given, return the reason."""
    try:
        give_units(table, options.layout.units)
        for grid in grids:
            if grid.sheet == table.sheet:
                give_facts(table, options.layout.facts, grid, grids)
    except InputError as error:
        return error
    return None


def _names(tables: list[RawTable], stem: str) -> list[str]:
    """A lone table is named after its file. Several add their sheet, title or number."""
    if len(tables) == 1 and not tables[0].is_test:
        return [stem]
    on_sheet = Counter(table.sheet for table in tables)
    titles = Counter((table.sheet, table.name) for table in tables)
    names = []
    for number, table in enumerate(tables, start=1):
        parts = [stem]
        if len(on_sheet) > 1:
            parts.append(table.sheet)
        if on_sheet[table.sheet] > 1:
            is_distinct = table.name and titles[table.sheet, table.name] == 1
            parts.append(table.name if is_distinct else f"table {number}")
        names.append(table.name if table.is_test else " - ".join(filter(None, parts)))
    return names
