"""The table of rules. Findings come out in its order."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from groundfit.findings import Finding
from groundfit.reduction.screening import (
    failure,
    gauges,
    holds,
    order,
    origin,
    sizes,
    stages,
    strays,
    tables,
)
from groundfit.reduction.signals import gauge_checks


class Rule(NamedTuple):
    check: Callable[..., Iterable[Finding]]
    codes: tuple[str, ...]
    """The codes that it may give."""
    needs: tuple[str, ...]
    """The fields of `Evidence` that `check` takes. It runs whenever they all exist."""
    supersedes: tuple[str, ...] = ()
    """The codes of later rules that are symptoms of the same cause, in or beside the same step."""


_STRAYS = (
    "stray-reading", "last-reading", "possible-slip", "step-in-record", "repeated-reading",
    "row-skipped",
)  # fmt: skip
_FALLS = ("settlement-falls", "load-falls")
_SLIPS = (*_STRAYS, *_FALLS)
_APART = ("gauge-knocked", "gauges-part", "gauge-jumps-back")
_FAILURES = ("peak", "plunge", "failure-on-one-reading")

RULES = [
    Rule(gauge_checks.overlooked, ("increments", "gauge-overlooked"), ("gauges",)),
    Rule(gauge_checks.apart, _APART, ("gauges",), (*_SLIPS, "negative-movement", "bedding")),
    Rule(gauge_checks.disagree, ("gauges-disagree",), ("gauges",)),
    Rule(gauge_checks.against_witnesses, ("gauges-contradict",), ("gauges",)),
    Rule(gauges.not_rigid, ("gauges-disagree",), ("misfit",)),
    Rule(gauges.tilt_across, ("tilt-across",), ("points", "settings")),
    Rule(
        origin.load_at_first_row, ("load-at-first-row",), ("origin", "whole_load_test", "settings")
    ),
    Rule(stages.undeclared_lift, ("undeclared-lift",), ("lift",)),
    Rule(stages.load_changes, ("load-not-constant",), ("stage_load",)),
    Rule(stages.peaks_differ, ("peak-pressure-varies", "stress-differs"), ("peaks", "settings")),
    Rule(order.second_test, ("second-test",), ("load_test",), (*_SLIPS, "rows-out-of-order")),
    Rule(order.shuffled, ("rows-out-of-order",), ("load_test",), _SLIPS),
    Rule(order.misplaced, ("rows-out-of-order",), ("sorted_rows",), (*_SLIPS, "long-gap")),
    Rule(order.standstill, ("standstill",), ("load_test",), _STRAYS),
    Rule(order.repeated_cause, ("repeated-reading",), ("series",), _STRAYS),
    Rule(order.sudden_stop, ("standstill",), ("series",), _STRAYS),
    Rule(
        holds.moves_in_hold, ("settlement-falls", "step-in-record"), ("holds", "load_test"), _SLIPS
    ),
    Rule(holds.repeated_load, ("repeated-reading",), ("holds", "load_test", "points"), _STRAYS),
    Rule(failure.seen, _FAILURES, ("failure",), ("last-reading", "possible-slip")),
    Rule(strays.contradictions, _FALLS, ("blamed",), (*_STRAYS, "negative-movement")),
    Rule(order.negative, ("negative-movement",), ("load_test",), _STRAYS),
    Rule(strays.strays, _STRAYS, ("blamed",), ("settlement-falls",)),
    Rule(order.falls_back, ("settlement-falls",), ("series",)),
    Rule(stages.leap_at_end, ("last-reading",), ("time_record", "stage")),
    Rule(stages.long_gap, ("long-gap",), ("stage",)),
    Rule(tables.stray_row, ("stray-reading", "row-skipped"), ("table",)),
    Rule(origin.bedding_in, ("bedding",), ("bedding", "whole_load_test", "settings")),
    Rule(holds.unstable_steps, ("step-not-stable",), ("step_ends",)),
    Rule(sizes.unlikely, ("unlikely-size",), ("everything",)),
]
