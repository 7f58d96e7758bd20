"""The rule on a table in which each row is a test or a calibration point."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.reduction.screening.readings import Readings
from groundfit.theory import Array

_FALSE_ALARMS = 0.004
"""The chance that a sound table is doubted."""
_FAR = 0.08
"""A row is only reported if its result is out by this share."""
_ROUNDING = 5e-4
"""No table is taken to be more exact than this share of its values."""
_FEWEST_SPARE = 4
"""The rows that must remain beyond those that fix the trend."""
_MOST_TRIED = 24
"""In a longer table only this many rows, those furthest from the trend, are suspected."""


class _Trend(NamedTuple):
    variance: float
    spare: int
    """The degrees of freedom of the variance."""
    of_rows: Array


def stray_row(table: list[Readings]) -> Iterator[Finding]:
    """The row whose repair lets all follow a trend far better.

    `table` holds the measured column against each input. The trend is a polynomial of low degree,
    in the numbers or in their logarithms.
    """
    first, inputs = table[0], [each for each in table if np.ptp(each.cause)]
    cells = np.array([*(each.cause for each in inputs), first.effect])
    labels = [*(each.cause_label for each in inputs), first.effect_label]
    if not inputs or not (as_read := _trend(cells, cells)):
        return
    suspects = np.argsort(-np.abs(as_read.of_rows - first.effect))[:_MOST_TRIED].tolist()
    repaired = [
        (trend, row, column)
        for row in suspects
        for column, version in _repairs(cells, row)
        if (trend := _trend(version, cells))
    ]
    if not repaired:
        return
    trend, row, column = min(repaired, key=lambda each: each[0].variance)
    ratio = as_read.variance / trend.variance
    explained = min(as_read.spare, trend.spare + 1) * ratio - trend.spare
    # Any row may be the worst by chance, but a sound column that is slid mostly fits worse.
    tries = len(first) if column is None else len(first) / 3
    if 2 * stdtr(trend.spare, -np.sqrt(max(explained, 0.0))) * tries > _FALSE_ALARMS:
        return
    value, due, label = first.effect[row], trend.of_rows[row], first.effect_label
    if column is not None:
        yield say.ROW_SKIPPED(column=labels[column].name, **first.at(row))
    elif abs(value - due) > _FAR * max(abs(value), abs(due), np.ptp(first.effect) / 4):
        yield say.STRAY_ROW(value=label.show(value), expected=label.show(due, 2), **first.at(row))


def _repairs(cells: Array, row: int) -> Iterator[tuple[int | None, Array]]:
    """The table without the row, with a cell of it exchanged, and with a column slid down from it.

    A column that slid is given with its version.
    """
    yield None, np.delete(cells, row, axis=1)
    if row + 1 < cells.shape[1] <= _MOST_TRIED:
        for column in range(len(cells)):
            exchanged, slid = cells.copy(), np.delete(cells, row, axis=1)
            exchanged[column, [row, row + 1]] = cells[column, [row + 1, row]]
            slid[column] = cells[column, :-1]
            yield from ((None, exchanged), (column, slid))


def _trend(cells: Array, every: Array) -> _Trend | None:
    """The best trend of the last row of `cells`, with its value for each test in `every`."""
    trends, count = [], cells.shape[1]
    both = np.hstack([cells, every])
    is_positive = both.min(axis=1) > 0
    for is_log in (False, True) if is_positive[-1] else (False,):
        own = np.log(both, where=is_positive[:, None] & is_log, out=both.copy())
        values = own[-1, :count]
        inputs = [np.ones(own.shape[1]), *((x - x.mean()) / np.ptp(x) for x in own[:-1])]
        for columns in (inputs, [a * b for a, b in combinations_with_replacement(inputs, 2)]):
            if count - len(columns) < _FEWEST_SPARE:
                continue
            terms = np.column_stack(columns)
            constants, _, rank, _ = np.linalg.lstsq(terms[:count], values, rcond=1e-9)
            # The geometric mean puts the scatter of logarithms on the scale of the values.
            misses = (values - terms[:count] @ constants) * (np.exp(values.mean()) if is_log else 1)
            spare, least = count - int(rank), _ROUNDING * np.median(np.abs(every[-1])) + 1e-150
            due = terms[count:] @ constants
            due = np.exp(np.clip(due, -50, 50)) if is_log else due
            trends.append(_Trend(max(misses @ misses / spare, least**2), spare, due))
    return min(trends, key=lambda trend: trend.variance, default=None)
