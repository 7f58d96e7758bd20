"""Gauges at several depths, which stand side by side with their depths in the headers."""

from dataclasses import replace

from groundfit.errors import quote
from groundfit.findings import columns as said
from groundfit.record import Column, Fact, Record

GAUGE_DEPTH = "gauge_depth"
_SURFACE = "0 mm"


def _is_at_surface(gauge: Column) -> bool:
    return "depth" not in gauge.tags or not gauge.condition.partition(" ")[0].strip("0.,")


def with_gauges_chosen(record: Record, takes_depth: bool) -> Record:
    """Every depth for a model that takes one. Any other model has the surface gauges alone."""
    deep = [c for c in record.columns.values() if "depth" in c.tags and not c.mapped]
    gauges = record.with_role("settlement")
    # One heading over all the gauges gives the depth of the test, and not of a gauge.
    if len({c.condition for c in deep}) == 1 and all(c.heading and c in deep for c in gauges):
        return record.changed(
            {c: replace(c, tags=[tag for tag in c.tags if tag != "depth"]) for c in deep}
        )
    if not deep or any(gauge.mapped for gauge in gauges):
        return record
    if takes_depth:
        new = {
            column: replace(column, role="settlement", set_aside="")
            for column in deep
            if column.unit == "m"
            and column.values.dtype == float
            and not (column.role or column.set_aside)
        }
        plain = [gauge for gauge in gauges if gauge not in deep]
        return record.changed(
            new | {g: replace(g, condition=_SURFACE, tags=(*g.tags, "depth")) for g in plain}
        )
    buried = [gauge for gauge in gauges if not _is_at_surface(gauge)]
    if len(buried) == len(gauges) > 1:
        return record.changed({}, said.DEPTHS_OF_TESTS(columns=[quote(g.header) for g in buried]))
    reason = "this method takes only the settlement of the surface"
    return record.changed({gauge: gauge.without_role(reason) for gauge in buried})


def with_depth_stated(record: Record) -> Record:
    """The record of the gauges at one depth, with that depth as a fact."""
    gauges = [g for g in record.with_role("settlement") if "depth" in g.tags and not g.mapped]
    if len({gauge.condition for gauge in gauges}) != 1:
        return record
    fact = Fact(GAUGE_DEPTH, gauges[0].header, gauges[0].condition, record.header_line)
    finding = said.GAUGE_DEPTH(column=quote(gauges[0].header), depth=fact.text)
    return replace(record, facts=[*record.facts, fact]).changed({}, finding)
