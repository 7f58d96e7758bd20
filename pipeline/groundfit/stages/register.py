"""The tests of a campaign by name: which are withdrawn, which repeated, and which do not exist."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from groundfit.errors import listing, quote, suggestion
from groundfit.findings import Finding
from groundfit.findings.history import CONFIRMATION_UNUSED, EXCLUSION_UNUSED, REPEATS_NO_TEST
from groundfit.models.base.controls import MARKS
from groundfit.numerals import plain
from groundfit.project.config import Config
from groundfit.reduction.grouping import OwnTable, is_within, lineage
from groundfit.reduction.marks import is_named
from groundfit.results import Withdrawn
from groundfit.stages.messages import ReducedTest, Reduction

_MOST_REMARKS = 20
_NO_REPEAT = ("", "no", "none", "n a", "na", "nil")
"""What a form's field "Retest of" says of a first test, as `_loosely` gives it."""


@dataclass
class Register:
    reductions: Sequence[Reduction]
    unread: Mapping[str, OwnTable] = field(default_factory=dict)
    """The tests that their reader refused, each with its own table."""

    @property
    def curves(self) -> list[ReducedTest]:
        return [curve for each in self.reductions for curve in each["curves"]]

    @property
    def withdrawn(self) -> list[dict[str, Any]]:
        unread = [
            Withdrawn(test=test, reason=own["withdrawn"], facts=own["facts"]).model_dump()
            for test, own in self.unread.items()
            if "withdrawn" in own
        ]
        read = [test for each in self.reductions for test in each["withdrawn"]]
        return list({test["test"]: test for test in read + unread}.values())

    def history(self) -> dict[str, dict[str, Any]]:
        """For each test that has any, what only the whole campaign can tell its fits."""
        found: dict[str, dict[str, Any]] = defaultdict(dict)
        originals, notes = self._repeats
        for repeat, original in originals.items():
            found[repeat]["retest_of"] = original
            for test in self._members[original]:
                # Where both hold several tests, each is superseded by its namesake.
                namesake = repeat.endswith(test.removeprefix(original))
                if (namesake and test != original) or "superseded_by" not in found[test]:
                    found[test]["superseded_by"] = repeat
        for test, note in [*notes, *self._idle_lines()]:
            found[test].setdefault("notes", []).append(vars(note))
        return found

    def remarks(self, config: Config) -> Iterator[str]:
        """Tables, exclusions, confirmations and repeats that name no test."""
        known = {lineage(name)[-1] for name in self._members}
        refused = [each["test"] for each in self.reductions if each["is_refused"]]
        # What a file that cannot be read holds, nobody knows.
        unknown = (*(f"{name}, " for name in refused), *(f"{name} - " for name in self.unread))
        subjects = {name: f"the table [tests.{quote(name)}]" for name in config.own_tables}
        for name in config.marked_tests:
            if not any(is_named(test, name) for test in self._members):
                subjects.setdefault(name, f"the entry with test = {quote(name)}")
        missing = [name for name in subjects if name not in known and not name.startswith(unknown)]
        for name in missing[:_MOST_REMARKS]:
            advice = suggestion(name, list(self._members)) if known else ""
            yield f"{subjects[name]} names no test. {advice}".strip()
        if more := missing[_MOST_REMARKS:]:
            yield f"these name no test either: {listing(map(quote, more))}."
        for (setting, line, _), tests in self._placed.items():
            if len(tests) > 1:
                yield (
                    f"the {MARKS[setting]} of line {line} reaches {len(tests)} tests: "
                    f"{listing(map(quote, tests))}. If it is meant for one, move it to that "
                    "test's own table."
                )
        for test, note in self._repeats[1]:
            yield f"{quote(test)}: {note.text}"

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        """For each name, the tests that it stands for: itself, or those split out of it."""
        members: dict[str, list[str]] = {name: [] for name in self.unread}
        for each in self.reductions:
            members.setdefault(each["test"], [])
            names = [test["test"] for test in (*each["curves"], *each["withdrawn"])]
            for test in dict.fromkeys(names):
                wholes = [name for name in lineage(test)[:-1] if is_within(name, each["test"])]
                for name in (*wholes, test):
                    members.setdefault(name, []).append(test)
        return members

    @cached_property
    def _repeats(self) -> tuple[dict[str, str], list[tuple[str, Finding]]]:
        """The test that each repeat repeats, and a note on those where that is not clear."""
        originals: dict[str, str] = {}
        notes = []
        for test, text in (pair for each in self.reductions for pair in each["retest_of"].items()):
            if _loosely(text) in _NO_REPEAT:
                continue
            named = [name for name in self._named(text) if test not in self._members[name]]
            if len(named) == 1 and not self._leads_back(named[0], test, originals):
                originals[test] = named[0]
                continue
            whys = ("no other test has that name", "that test repeats this one")
            why = whys[len(named)] if len(named) < 2 else "several tests have that name"
            notes.append((test, REPEATS_NO_TEST(original=quote(text), why=why)))
        return originals, notes

    def _named(self, text: str) -> list[str]:
        """A sheet says "PLT-1" of the file "PLT 1.csv", or uses the name on the earlier sheet."""
        if text in self._members:
            return [text]
        spelt = [name for name in self._members if _loosely(name) == _loosely(text)]
        stated = (
            e["test"] for e in self.reductions if _loosely(e["stated_name"]) == _loosely(text)
        )
        return spelt or list(dict.fromkeys(stated))

    def _leads_back(self, original: str, test: str, originals: Mapping[str, str]) -> bool:
        """In a circle of repeats, every test would leave the pools."""
        pending, seen = list(self._members[original]), set()
        while pending:
            if (name := pending.pop()) not in seen:
                seen.add(name)
                pending += self._members[originals[name]] if name in originals else []
        return test in seen

    @cached_property
    def _placed(self) -> dict[tuple[str, int, str], list[str]]:
        """For each shared exclusion or confirmation, the tests that have its line."""
        placed = defaultdict(list)
        for each in self.reductions:
            for setting, line, reason, is_here in each["lines"]:
                if is_here:
                    placed[setting, line, reason].append(each["test"])
        return dict(placed)

    def _idle_lines(self) -> Iterator[tuple[str, Finding]]:
        """An entry for a line of another test leaves no trace. One for a line of none is named."""
        for each in self.reductions:
            for setting, line, reason, _ in each["lines"]:
                if (setting, line, reason) in self._placed:
                    continue
                note = (
                    EXCLUSION_UNUSED(lines=[line])
                    if setting == "exclude"
                    else CONFIRMATION_UNUSED(subject=f"line {line}")
                )
                yield from ((test, note) for test in {curve["test"] for curve in each["curves"]})


def _loosely(name: str) -> str:
    """Letters and numbers alone. The numbers stay apart, so that 1-12 is not 11-2."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", plain(name).casefold()))
