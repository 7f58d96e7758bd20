"""Separates tables that stand next to each other, with an empty column between."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pyarrow.compute as pc

from groundfit.readers import vocabulary
from groundfit.readers.tables import RawTable


def side_by_side(table: RawTable) -> list[RawTable]:
    """The table's parts if they all have the same headers, and otherwise the table."""
    runs = groupby(range(len(table.headers)), lambda index: bool(table.headers[index].name))
    parts = [list(run) for is_named, run in runs if is_named]
    names = {tuple(table.headers[index].name for index in part) for part in parts}
    if len(parts) < 2 or len(names) > 1 or len(parts[0]) < 2:
        return [table]
    if any(vocabulary.is_branch(table.headers[part[0]].group) for part in parts):
        return [table]  # the loadings of one test
    return [found for part in parts if (found := _part(table, part)).lines.size]


def _part(table: RawTable, indices: list[int]) -> RawTable:
    columns = [table.columns[index] for index in indices]
    filled = np.any([pc.not_equal(column, "").to_numpy() for column in columns], axis=0)
    return replace(
        table,
        name=table.headers[indices[0]].group,
        headers=[table.headers[index] for index in indices],
        columns=[column.filter(filled) for column in columns],
        lines=table.lines[filled],
        facts=list(table.facts),
        findings=list(table.findings),
        extent=replace(table.extent, offset=indices[0]),
    )
