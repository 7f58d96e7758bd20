"""Turns the doubts that someone has checked into notes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from groundfit.findings import Finding
from groundfit.findings.history import (
    CANNOT_BE_CONFIRMED,
    CONFIRMATION_UNUSED,
    CONFIRMED,
    COUNTED_TWICE,
    REPEAT_DIFFERS,
)
from groundfit.results import Confirmation
from groundfit.settings import Values

Entry = Mapping[str, Any]
_OF_THE_RECORD = (COUNTED_TWICE.code, REPEAT_DIFFERS.code)
"""Doubts about which test this is. They are notes, since its readings may be sound."""


def can_be_confirmed(finding: Finding) -> bool:
    """A doubt can, and so can a fit's caution about a reading. A fault must be corrected."""
    is_of_a_reading = finding.level == "caution" and bool(finding.lines)
    is_open = finding.code in _OF_THE_RECORD and bool(finding.remedy)
    return finding.level == "doubtful" or is_of_a_reading or is_open


def confirmed(
    findings: Sequence[Finding], settings: Values
) -> tuple[list[Finding], list[Confirmation]]:
    """The findings after the setting `confirm`, and the doubts that it answered."""
    entries: Sequence[Entry] = settings.get("confirm", ())
    answered, confirmations = [], []
    for finding in dict.fromkeys(findings):
        reasons = [entry["reason"] for entry in entries if _names(entry, finding)]
        if reasons and can_be_confirmed(finding):
            reason = "; ".join(dict.fromkeys(reasons))
            confirmations.append(
                Confirmation(code=finding.code, lines=list(finding.lines), reason=reason)
            )
            note = CONFIRMED(doubt=finding.statement, reason=reason)
            finding = replace(note, code=finding.code, lines=finding.lines, results=finding.results)
        answered.append(finding)
    for entry in entries:
        named = [each for each in findings if _names(entry, each)]
        if not any(map(can_be_confirmed, named)):
            is_grave = any(each.level != "note" for each in named)
            kind = CANNOT_BE_CONFIRMED if is_grave else CONFIRMATION_UNUSED
            answered.append(kind(subject=entry.get("code") or f"line {entry['line']}"))
    return answered, confirmations


def _names(entry: Entry, finding: Finding) -> bool:
    if "line" in entry:
        return entry["line"] in finding.lines
    is_checked = "up_to" not in entry or max(finding.lines, default=0) <= entry["up_to"]
    return bool(entry["code"] == finding.code and is_checked)
