"""The tests of a campaign by name: which are withdrawn, which repeated, and which do not exist."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from groundfit.errors import listing, quote, suggestion
from groundfit.findings import Finding
from groundfit.findings.history import (
    CONFIRMATION_UNUSED,
    EXCLUSION_UNUSED,
    ORIGINAL_RENAMED,
    REPEAT_DIFFERS,
    REPEAT_PENDING,
    REPEATS_NO_TEST,
    TABLE_LEFT_BEHIND,
)
from groundfit.models.base.controls import MARKS
from groundfit.project.config import Config
from groundfit.reduction.grouping import OwnTable, Tables, is_within, lineage
from groundfit.reduction.marks import is_named
from groundfit.results import Withdrawn
from groundfit.stages.held_back import held_back
from groundfit.stages.identity import (
    Double,
    Identity,
    doubles,
    loosely,
    may_have_been,
    unlike_a_repeat,
)
from groundfit.stages.messages import ReducedTest, Reduction, Tried

_MOST_REMARKS = 20
_NO_REPEAT = ("", "no", "none", "n a", "na", "nil")
"""What a form's field "Retest of" says of a first test, as `loosely` gives it."""


@dataclass
class Register:
    reductions: Sequence[Reduction]
    unread: Mapping[str, OwnTable] = field(default_factory=dict)
    """The tests that their reader refused, each with its own table."""
    causes: Mapping[str, str] = field(default_factory=dict)
    """The refusal of each of those."""
    tables: Tables = field(default_factory=dict)
    """All of the config's own tables."""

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

    @property
    def held_back(self) -> list[dict[str, Any]]:
        """The tests that were refused before their fit."""
        unread = [
            held_back(test, self.causes.get(test, ""), own.get("facts", {}))
            for test, own in self.unread.items()
            if "withdrawn" not in own
        ]
        return unread + [test for each in self.reductions for test in each["held_back"]]

    @property
    def repeated(self) -> list[ReducedTest]:
        """The curves of the repeats, and of the tests that they repeat."""
        tests = {*self._repeats_of, *self._repeats[0]}
        return [curve for curve in self.curves if curve["test"] in tests]

    def history(self, tried: Sequence[Tried]) -> dict[str, dict[str, Any]]:
        """For each test that has any, what only the whole campaign can tell its fits.

        `tried` holds the outcomes of the `repeated` curves.
        """
        found: dict[str, dict[str, Any]] = defaultdict(dict)
        originals, notes = self._repeats[0], list(self._repeats[1])
        outcomes: dict[str, list[Tried]] = defaultdict(list)
        for each in tried:
            outcomes[each["test"]].append(each)
        for repeat, original in originals.items():
            found[repeat]["retest_of"] = original
        for test, repeats in self._repeats_of.items():
            lacks = {r: _lack(outcomes[r], outcomes[test]) for r in self._later_than(test)}
            if successor := next((repeat for repeat, why in lacks.items() if not why), None):
                found[test]["superseded_by"] = successor
            for repeat in repeats:
                names = {"repeat": quote(repeat), "original": quote(test)}
                if not successor:
                    note = REPEAT_PENDING(why=lacks[repeat], **names)
                    notes += [(test, note), (repeat, note)]
                if differences := self._differences(repeat, test):
                    note = REPEAT_DIFFERS(differences=differences, **names)
                    is_checked = note.code in self._identities[repeat]["confirmed"]
                    notes += [(repeat, note)] if is_checked else [(repeat, note), (test, note)]
        # A fit does not change with another test's file. Only a confirmation is part of it.
        notes += [(test, each.finding) for each in self._doubles for test in each.checked]
        for test, note in [*notes, *self._idle_lines(), *self._left_behind()]:
            found[test].setdefault("notes", []).append(vars(note))
        return found

    @property
    def counted_twice(self) -> list[Double]:
        """Each group of tests that may be one, as far as nobody has checked."""
        return [each for each in self._doubles if each.tests]

    @cached_property
    def _doubles(self) -> list[Double]:
        repeats = {repeat for own in self._repeats_of.values() for repeat in own}
        firsts = (test for test in self._repeats_of if test not in repeats)
        series = {repeat: first for first in firsts for repeat in self._later_than(first)}
        return list(doubles(list(self._identities.values()), series))

    @cached_property
    def _identities(self) -> dict[str, Identity]:
        return {own["test"]: own for each in self.reductions for own in each["identities"]}

    def _differences(self, repeat: str, original: str) -> str:
        if original not in self._identities:
            return ""
        facts = (self._identities[test]["facts"] for test in (repeat, original))
        return ", and ".join(unlike_a_repeat(*facts))

    @cached_property
    def _repeats_of(self) -> dict[str, list[str]]:
        """Each test's own repeats. Where both hold several tests, each has only its namesake."""
        found: dict[str, list[str]] = defaultdict(list)
        namesakes: dict[str, list[str]] = defaultdict(list)
        for repeat, original in self._repeats[0].items():
            for test in self._members[original]:
                is_namesake = test != original and repeat.endswith(test.removeprefix(original))
                (namesakes if is_namesake else found)[test].append(repeat)
        return {**found, **namesakes}

    def _later_than(self, test: str) -> list[str]:
        """A test's repeats, and then theirs."""
        later = list(self._repeats_of[test])
        for repeat in later:
            later += [each for each in self._repeats_of.get(repeat, ()) if each not in later]
        return later

    def _missing(self, names: Iterable[str]) -> list[str]:
        """Those of these names that no test has."""
        known = {lineage(name)[-1] for name in self._members}
        refused = [each["test"] for each in self.reductions if each["held_back"]]
        # What a file that cannot be read holds, nobody knows.
        unknown = (*(f"{name}, " for name in refused), *(f"{name} - " for name in self.unread))
        return [name for name in names if name not in known and not name.startswith(unknown)]

    def _left_behind(self) -> Iterator[tuple[str, Finding]]:
        """A doubt on each test that may have lost its table, or its repeat, with its name."""
        for name in self._missing(self.tables):
            if (table := self.tables[name]) and any(table.values()):
                heirs, original = self._heirs(name), table.get("facts", {}).get("retest_of")
                if heirs and original:
                    heirs += [t for each in self._named(original) for t in self._members[each]]
                yield from ((test, TABLE_LEFT_BEHIND(table=quote(name))) for test in heirs)
        for each in self.reductions:
            for repeat, text in each["retest_of"].items():
                if repeat not in self._repeats[0] and text not in self._members:
                    doubt = ORIGINAL_RENAMED(repeat=quote(repeat), original=quote(text))
                    yield from ((test, doubt) for test in self._heirs(text) if test != repeat)

    def _heirs(self, name: str) -> list[str]:
        start = name.partition(" ")[0].rstrip(",")
        alike = (
            own for test, own in self._identities.items() if lineage(test)[-1].startswith(start)
        )
        return [own["test"] for own in alike if may_have_been(own, name)]

    def remarks(self, config: Config) -> Iterator[str]:
        """Tables, exclusions, confirmations and repeats that name no test."""
        subjects = {name: f"the table [tests.{quote(name)}]" for name in config.own_tables}
        for name in config.marked_tests:
            if not any(is_named(test, name) for test in self._members):
                subjects.setdefault(name, f"the entry with test = {quote(name)}")
        missing = self._missing(subjects)
        for name in missing[:_MOST_REMARKS]:
            advice = suggestion(name, list(self._members)) if self._members else ""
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
        yield from (each.finding.text for each in self.counted_twice)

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
            if loosely(text) in _NO_REPEAT:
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
        spelt = [name for name in self._members if loosely(name) == loosely(text)]
        stated = (e["test"] for e in self.reductions if loosely(e["stated_name"]) == loosely(text))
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


def _lack(repeat: Sequence[Tried], original: Sequence[Tried]) -> str:
    """Why a repeat cannot stand in for a test, if it cannot."""
    if not any(fit["is_usable"] for fit in repeat):
        return "it has no usable result"
    judged = {name for fit in repeat for name in fit["assessed"]}
    needed = {name: words for fit in original for name, words in fit["assessed"].items()}
    lacking = [words for name, words in needed.items() if name not in judged]
    return f"it is not assessed for the {listing(lacking)}" if lacking else ""
