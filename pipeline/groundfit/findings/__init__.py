"""Findings: what groundfit has to say about a test's readings or about its results.

Each code is declared once, as a `Kind`, in the module of this package that has its topic.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Verdict = Literal["good", "caution", "unusable"]
VERDICTS: tuple[Verdict, ...] = ("good", "caution", "unusable")
Soundness = Literal["sound", "doubtful", "faulty"]
SOUNDNESS: tuple[Soundness, ...] = ("sound", "doubtful", "faulty")

Level = Literal["note", "caution", "unusable", "doubtful", "faulty"]
_EFFECTS: dict[Level, tuple[Soundness, Verdict]] = {
    "note": ("sound", "good"),
    "caution": ("sound", "caution"),
    "unusable": ("sound", "unusable"),
    "doubtful": ("doubtful", "caution"),
    "faulty": ("faulty", "unusable"),
}
"""For each level, the best state of the readings and the best verdict that it allows."""


@dataclass(frozen=True)
class Finding:
    """One remark on a test. Programs read `code` and `level`, and people read `text`.

    A `note` is for information. `caution` and `unusable` limit the use of a result, although the
    test may be sound. `doubtful` and `faulty` are about the readings, whatever law is fitted.
    `lines` are the lines of the raw file, and `results` the names of the results, that it concerns.

    `statement` is what was found, for a client: it has no setting's name and no remedy. `remedy`
    is what to do, in the terms of the config and the command line. `text` holds both.
    """

    code: str
    text: str
    level: Level = "note"
    lines: tuple[int, ...] = ()
    results: tuple[str, ...] = ()
    statement: str = ""
    remedy: str = ""

    def __post_init__(self) -> None:
        # Callers pass arrays and lists, but a finding must be hashable and ready for JSON.
        object.__setattr__(self, "lines", tuple(map(int, self.lines)))
        object.__setattr__(self, "results", tuple(self.results))
        # Earlier releases stored no statement.
        object.__setattr__(self, "statement", self.statement or self.text)

    @property
    def readings(self) -> Soundness:
        return _EFFECTS[self.level][0]

    @property
    def verdict(self) -> Verdict:
        return _EFFECTS[self.level][1]


def verdict_of(findings: Iterable[Finding]) -> Verdict:
    return max((finding.verdict for finding in findings), key=VERDICTS.index, default="good")


def soundness_of(findings: Iterable[Finding]) -> Soundness:
    return max((finding.readings for finding in findings), key=SOUNDNESS.index, default="sound")


def concerning(findings: Iterable[Finding], *results: str) -> tuple[Finding, ...]:
    """The findings, with those that name no result attached to `results`."""
    return tuple(replace(finding, results=finding.results or results) for finding in findings)
