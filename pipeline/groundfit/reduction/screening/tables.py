"""The rule on a table in which each row is a test or a calibration point."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import stdtr

from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.record import Lines
from groundfit.reduction.screening.readings import Readings
from groundfit.theory import Array

_FALSE_ALARMS = 0.004
"""The chance that a sound table is doubted."""
_FAR = 0.08
"""A row is only reported if its result is out by this share."""
_FEWEST_SPARE = 3
"""The rows that must remain beyond those that fix the trend."""
_MOST_TRIED = 24
"""In a longer table only this many rows, those furthest from the trend, are suspected."""


def stray_row(table: list[Readings]) -> Iterator[Finding]:
    """The row without which the others follow a trend far better, or from which a column slid.

    `table` holds the measured column against each input. The trend is a polynomial of low degree,
    in the numbers or in their logarithms.
    """
    first, rows = table[0], np.arange(len(table[0]))
    forms = list(_forms([each.cause for each in table if np.ptp(each.cause)], first.effect))
    if not forms:
        return
    as_read = [_fit(*form, rows, rows) for form in forms]
    variance, spare, misses = min(as_read, key=lambda fit: fit[0])
    trials = []
    for row in np.argsort(-np.abs(misses))[:_MOST_TRIED]:
        others = np.delete(rows, row)
        trials += [(_fit(*form, others, others), row, False) for form in forms]
        if row < rows.size - 2:
            trials += [(_fit(*form, others, rows[:-1]), row, True) for form in forms]
    (left, left_spare, misses), row, is_slid = min(trials, key=lambda trial: trial[0][0])
    explained = (min(spare, left_spare + 1) * variance - left_spare * left) / left
    chance = 2 * stdtr(left_spare, -np.sqrt(max(explained, 0.0))) * rows.size
    value, label = first.effect[row], first.effect_label
    due = value - misses[row]
    is_far = abs(misses[row]) > _FAR * max(abs(value), abs(due), np.ptp(first.effect) / 4)
    if chance < _FALSE_ALARMS and is_slid:
        yield say.ROW_SKIPPED(column=label.name, **first.at(row))
    elif chance < _FALSE_ALARMS and is_far:
        yield say.STRAY_ROW(value=label.show(value), expected=label.show(due, 2), **first.at(row))


def _forms(inputs: list[Array], values: Array) -> Iterator[tuple[Array, Array, bool]]:
    """The terms, the values, and whether both are logarithms."""
    for is_log in (False, True) if values.min(initial=np.inf) > 0 else (False,):
        columns = [np.log(own) if is_log and own.min() > 0 else own for own in inputs]
        columns = [np.ones(values.size), *((own - own.mean()) / np.ptp(own) for own in columns)]
        products = [a * b for a, b in combinations_with_replacement(columns, 2)]
        for terms in (columns, products):
            if inputs and values.size - 1 - len(terms) >= _FEWEST_SPARE:
                yield np.column_stack(terms), values, is_log


def _fit(
    terms: Array, values: Array, is_log: bool, inputs: Lines, measured: Lines
) -> tuple[float, int, Array]:
    """The variance that is left, its degrees of freedom, and each row's miss as it was read."""
    fitted = np.log(values) if is_log else values
    constants, _, rank, _ = np.linalg.lstsq(terms[inputs], fitted[measured], rcond=1e-9)
    trend, spare = terms @ constants, inputs.size - int(rank)
    # The geometric mean puts the scatter of logarithms on the scale of the values.
    residuals = (fitted[measured] - trend[inputs]) * (np.exp(fitted.mean()) if is_log else 1.0)
    least = (1e-4 * np.median(np.abs(values))) ** 2 + 1e-300
    misses = values - (np.exp(np.clip(trend, -50, 50)) if is_log else trend)
    return max(float(residuals @ residuals) / spare, float(least)), spare, misses
