"""What the columns beside the gauges reveal: a running total, or a gauge that got no role."""

import numpy as np

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.record import Column, Record
from groundfit.reduction.signals.likeness import in_step, running_total
from groundfit.theory import Array

_SIMILAR = 2.0
"""Gauges on one plate travel within this factor of each other."""
_FOLLOWS = 0.98
"""The least correlation of a gauge with the mean of the others."""
_MATTERS = 0.03


def overlooked(record: Record, gauges: list[Column], mean: Array) -> list[Finding]:
    """Doubts from columns without a role. The user's own choice of columns raises none."""
    columns = list(record.columns.values())
    spare = [c for c in columns if not c.role and c.values.dtype == float]
    for gauge in gauges:
        if total := running_total(gauge, spare):
            text = (
                f"{quote(gauge.header)} holds increments, and {quote(total.header)} their total. "
                f"Set settlement = {quote(total.header)} under [columns] in the config."
            )
            return [Finding("increments", text, "faulty")]
    places = [i for i, column in enumerate(columns) if any(column is gauge for gauge in gauges)]
    beside = columns[max(places[0] - 1, 0) : places[-1] + 2]
    return [
        Finding(
            "gauge-overlooked",
            f"{quote(column.header)} moves like a gauge, but is not in the mean. Name the "
            "settlement's columns under [columns] in the config.",
            "doubtful",
        )
        for column in beside
        if any(column is other for other in spare) and _is_like(column, gauges[0], mean)
    ]


def _is_like(column: Column, gauge: Column, mean: Array) -> bool:
    """Whether a column follows the mean, and differs enough to change it."""
    values = column.values
    if column.header.startswith("column ") and not column.source_unit:
        unit = units.parse(gauge.source_unit)  # the two stand under one merged header
        values = values * (unit.size if unit else np.nan)
    elif column.unit != "m" or not (gauge.numbered or gauge.is_dial):
        return False
    is_explained = "elsewhere" in column.tags or column.branch
    if gauge.mapped or is_explained or running_total(column, [gauge]):
        return False
    if not np.isfinite(values).all() or not np.ptp(values) * np.ptp(mean):
        return False
    ratio = np.ptp(values) / np.ptp(mean)
    follows = in_step(values, mean, _FOLLOWS)
    return bool(follows and 1 / _SIMILAR < ratio < _SIMILAR and abs(ratio - 1) > _MATTERS)
