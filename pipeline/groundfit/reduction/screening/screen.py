"""Runs every rule whose data exist, settles their precedence, and marks the points."""

import numpy as np

from groundfit.findings import Finding
from groundfit.models.base.solution import Points
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.reduction.screening.evidence import Evidence
from groundfit.reduction.screening.rules import RULES, Rule
from groundfit.settings import Values


def screened(reduced: Reduced, settings: Values) -> Reduced:
    """`reduced` with the rules' findings, and a load test's `failed`, `origin` and `bedding`."""
    assert reduced.axes
    evidence = Evidence(reduced, reduced.axes, settings)
    if reduced.axes.shape == "load test":
        _mark(evidence)
    found = []
    for rule in RULES:
        data = [getattr(evidence, name) for name in rule.needs]
        if all(each is not None for each in data):
            found += [(rule, finding) for finding in rule.check(*data)]
    reduced.findings += _by_precedence(found, reduced.points)
    if evidence.bedding and settings.get("correct_bedding"):
        effect = reduced.axes.effect
        reduced.points[effect] = reduced.points[effect] - reduced.points["bedding"]
    return reduced


def _mark(evidence: Evidence) -> None:
    points, units, axes = evidence.reduced.points, evidence.reduced.units, evidence.axes
    rows = np.arange(points["used"].size)
    points["failed"] = np.zeros(rows.size, bool)
    if evidence.failure:
        readings, failed = evidence.failure
        points["failed"][readings.rows[failed.first : failed.last + 1]] = True
    if "branch" in points:
        points["branch"][points["failed"] & (points["branch"] != "virgin")] = "failed"
    if evidence.origin:
        points["origin"], units["origin"] = (
            np.full(rows.size, evidence.origin),
            units[axes.causes[0]],
        )
    if bedding := evidence.bedding:
        points["bedding"] = np.where(rows >= bedding.row, bedding.size, 0.0)
        units["bedding"] = units[axes.effect]


def _by_precedence(found: list[tuple[Rule, Finding]], points: Points) -> list[Finding]:
    """Each cause once: a finding goes if one of an earlier rule, close by, supersedes its code."""
    kept: list[tuple[Rule, Finding]] = []
    for rule, finding in found:
        if not any(
            earlier is not rule
            and finding.code in earlier.supersedes
            and _is_graver(cause, finding)
            and _are_close(cause, finding, points)
            for earlier, cause in kept
        ):
            kept.append((rule, finding))
    return [finding for _, finding in kept]


def _is_graver(cause: Finding, symptom: Finding) -> bool:
    """Only a doubt or a fault can stand in for a finding that lowers the verdict."""
    return cause.readings != "sound" or symptom.level == "note"


def _are_close(first: Finding, second: Finding, points: Points) -> bool:
    ends = np.sort(points["source_row"])
    ours, theirs = (np.searchsorted(ends, each.lines) for each in (first, second))
    return bool(np.any(np.abs(np.subtract.outer(ours, theirs)) <= 1))
