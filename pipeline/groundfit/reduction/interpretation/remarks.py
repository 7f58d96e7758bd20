"""Words that are written under the readings of a gauge which is about to be averaged."""

from collections.abc import Iterator, Sequence

import numpy as np

from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import columns as said
from groundfit.record import Column, Record

_NOTABLE = 0.01
"""A gauge that changes the mean by less than this share may stay in it, whatever is said of it."""


def doubts_on_gauges(record: Record, gauges: Sequence[Column]) -> Iterator[Finding]:
    remarks = [fact for fact in record.facts if fact.key == "remark_on_gauge"]
    if not remarks or len(gauges) < 2:
        return
    readings = np.array([gauge.values for gauge in gauges])
    readings = readings[:, np.isfinite(readings).all(axis=0)]
    moved = np.abs(readings - readings[:, :1])
    mean = moved.mean(axis=0)
    for index, gauge in enumerate(gauges) if mean.any() else ():
        changes = (np.delete(moved, index, axis=0).mean(axis=0) - mean) / mean.max()
        change = changes[np.argmax(np.abs(changes))]
        fact = next((fact for fact in remarks if fact.name == gauge.header), None)
        if fact and abs(change) >= _NOTABLE:
            yield said.REMARK_ON_GAUGE(
                remark=quote(fact.text),
                column=quote(gauge.header),
                change=f"up to {100 * abs(change):.0f} % {'more' if change > 0 else 'less'}",
                lines=[fact.line],
            )
