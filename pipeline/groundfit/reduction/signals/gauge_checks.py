"""Rules on several gauges. Those on one body move together, also within a hold."""

from collections.abc import Iterator

import numpy as np

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.models.base.solution import sample_rows
from groundfit.record import Column
from groundfit.reduction.signals.gauges import MOST_CHECKED, Gauges
from groundfit.reduction.signals.likeness import in_step, running_total
from groundfit.reduction.signals.resolution import resolution_of
from groundfit.theory import Array

_LEAST = 1e-4
"""In m: gauges that part by less are not reported."""
_OF_READING, _OF_FIRST_STEP = 0.15, 0.08
"""Gauges must part by this share of the settlement so far. A plate seats itself unevenly, so in
the first step they must also part by the second share of the whole settlement."""
_SUDDEN = 3.0
"""They must also part this many times as far as anywhere else."""
_GROSS = 0.25
"""A gauge that jumps back by this share of its travel was reset."""
_AGREE = 0.05
"""A column of settlements agrees with the gauges beside it to within this share."""
_SIMILAR, _FOLLOWS, _MATTERS = 2.0, 0.98, 0.03
"""A gauge on the same plate: the greatest ratio of the travels, the least correlation, and the
share by which its travel must differ to change the mean."""


def apart(gauges: Gauges) -> Iterator[Finding]:
    """The one move in which a gauge leaves the others. A plate that tilts does so steadily."""
    rows = np.union1d(sample_rows(len(gauges.moved), MOST_CHECKED), gauges.rising[:MOST_CHECKED])
    moved, count = gauges.moved[rows], len(gauges.columns)
    if count < 2 or rows.size < 4:
        return
    moves = np.diff(moved, axis=0)
    usual = np.median(moves, axis=1)
    is_large = np.abs(usual) >= max(np.quantile(np.abs(usual), 0.8) / 4, _LEAST / 100)
    if not is_large.any():
        return
    shares = np.clip(np.median(moves[is_large] / usual[is_large, None], axis=0), 0.2, None)
    others = [np.median(np.delete(moves / shares, own, 1), axis=1) for own in range(count)]
    errors = moves - shares * np.transpose(others)
    # Of two gauges, the one to blame is that whose move is further from the moves beside it.
    sizes = np.abs(errors) if count > 2 else np.abs(errors).max(axis=1, keepdims=True) + 0 * errors
    step = int(np.argmax(sizes.max(axis=1)))
    beside = np.abs(moves[step] - np.median(moves[max(step - 2, 0) : step + 3], axis=0))
    gauge = int(np.argmax(sizes[step] if count > 2 else beside))
    own = errors[:, gauge]
    pair = [
        i for i in (step - 1, step + 1) if 0 <= i < own.size and own[i] / (own[step] or 1) < -0.5
    ]
    rest = np.delete(np.abs(own), [step, *pair]).max(initial=0)
    step = min([step, *pair])
    settled = np.abs(np.delete(moved, gauge, 1).mean(axis=1))
    least = max(_LEAST, resolution_of(moved[:, gauge]), _OF_READING * settled[step + 1])
    if abs(own[step]) <= max(least, _SUDDEN * rest, _OF_FIRST_STEP * settled.max() * (step == 0)):
        return
    fields = {
        "lines": [gauges.record.lines[rows[step + 1]]],
        "gauge": quote(gauges.columns[gauge].header),
        "error": units.show(abs(own[step]), "m", figures=2),
    }
    if pair or (step == own.size - 1 and own[step] > 0):
        yield say.GAUGES_PART(**fields)
    elif own[step] > 0:
        yield say.GAUGE_KNOCKED(**fields)
    else:
        is_reset = -moves[step, gauge] > _GROSS * np.ptp(moved[:, gauge]) and usual[step] >= 0
        yield (say.GAUGE_JUMPS_FAR_BACK if is_reset else say.GAUGE_JUMPS_BACK)(**fields)


def disagree(gauges: Gauges) -> Iterator[Finding]:
    final = gauges.moved[gauges.rising[-1]]
    if final.size > 1 and np.ptp(final) > max(final.mean(), _LEAST):
        least, most = (
            f"{quote(gauges.columns[index].header)} {units.show(final[index], 'm')}"
            for index in (int(np.argmin(final)), int(np.argmax(final)))
        )
        yield say.GAUGES_DISAGREE(least=least, most=most)


def against_witnesses(gauges: Gauges) -> Iterator[Finding]:
    ours, theirs = float(np.ptp(gauges.mean[gauges.rising[[0, -1]]])), gauges.witnessed
    if theirs is not None and abs(theirs - ours) > _AGREE * ours:
        shown = {"ours": units.show(ours, "m"), "theirs": units.show(theirs, "m")}
        yield say.GAUGES_CONTRADICT(column=quote(gauges.columns[0].header), **shown)


def overlooked(gauges: Gauges) -> Iterator[Finding]:
    """Doubts from columns without a role. The user's own choice of columns raises none."""
    columns, used = list(gauges.record.columns.values()), gauges.columns
    spare = [column for column in columns if not column.role and column.values.dtype == float]
    for gauge in used:
        if total := running_total(gauge, spare):
            yield say.INCREMENTS(gauge=quote(gauge.header), total=quote(total.header))
            return
    places = [index for index, column in enumerate(columns) if column in used]
    for column in columns[max(places[0] - 1, 0) : places[-1] + 2]:
        if column in spare and _is_like(column, used[0], gauges.mean):
            yield say.GAUGE_OVERLOOKED(column=quote(column.header))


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
