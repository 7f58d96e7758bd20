"""All that a certificate's results rest on, its fingerprint, and how two of these differ.

No path, date of a run, default or wording plays a part. So the fingerprint is the same on another
computer, and under a new groundfit that finds the same.
"""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from groundfit.curve import Curve
from groundfit.errors import shorten
from groundfit.findings.history import BETWEEN_TESTS, EXCLUSION_UNUSED
from groundfit.models.base.fit_settings import fit_settings
from groundfit.report.analysis import Analysis
from groundfit.report.answers import answer_names, answers_of, unanswered
from groundfit.report.outcomes import outcome_of
from groundfit.report.remarks import for_a_client
from groundfit.report.text import setting_text, system_of
from groundfit.results import (
    BY_DEFAULT,
    FROM_READINGS,
    About,
    Fit,
    HeldBack,
    facts_of,
    is_aside,
    worst_readings,
)

_HEADING = {
    "laboratory": "Laboratory",
    "address": "Address",
    "customer": "Customer",
    "title": "Project",
    "job": "Job",
    "equipment": "Equipment",
    "specification": "Specification",
    "made_up": "Made-up data",
}
_MARKS = {"exclude": "the exclusion of a reading", "confirm": "the confirmation of a doubt"}
_COMPUTED_FIGURES, _GIVEN_FIGURES = 4, 9
"""The solver's last digits differ between computers. A certificate shows three figures."""
_SAME = 1e-5
_NOISE = 1e-9
"""Beside a number that is this many times larger, a number is the rounding error of a zero."""
_OFF_THE_TIE = 1 + 3e-7
"""Readings are short decimals, so results often lie just between two rounded values."""
_READINGS = "readings"
_MOST_RESULTS = 2


class Item(NamedTuple):
    """One thing that a certificate states. Only `value` counts, and the rest is for people."""

    value: Any
    label: str
    text: str
    is_computed: bool = False


class Basis(BaseModel):
    items: dict[str, Item]
    origin: str
    """The hash of the raw files, and of how they were read. It is no part of the fingerprint,
    because a workbook may be corrected for the sake of another test."""
    is_assessed: bool
    """Whether the test has a usable result, and an outcome if it has limits."""
    members: list[str] = []
    """The tests of a joint fit."""
    is_aside: bool = False

    @property
    def came_to_nothing(self) -> bool:
        """Whether it is a joint fit that nobody asked for, and that has no usable result."""
        return self.is_aside and not self.is_assessed

    @property
    def soundness(self) -> str:
        return self.items["soundness"].text

    def has_readings_of(self, other: "Basis") -> bool:
        return is_same(self.items[_READINGS], other.items[_READINGS])

    @property
    def fingerprint(self) -> str:
        digits = _digest({key: _rounded(item) for key, item in self.items.items()})
        return "-".join(digits[start : start + 4] for start in (0, 4, 8))


def basis_of(analyses: Sequence[Analysis], about: About, held: Sequence[HeldBack] = ()) -> Basis:
    """`held` has the test's models that were refused."""
    fits = [analysis.fit for analysis in analyses]
    items = dict(item for fit in fits for item in _results(fit))
    for row in unanswered(held):
        label = f"Outcome of {row.label[:1].lower()}{row.label[1:]}"
        items[f"outcome refused {row.name}"] = Item(row.limit, label, row.outcome_words.lower())
    items[_READINGS] = Item(_digest(sorted(map(_readings, analyses))), "The readings", "")
    items["soundness"] = _plain("State of the readings", worst_readings(fits))
    items |= dict(item for analysis in analyses for item in _given(analysis))
    for name, text in facts_of(fits).items():
        items[f"fact {name.casefold()}"] = _plain(name.replace("_", " ").capitalize(), text)
    for name, value in about.items():
        if name in _HEADING and value:
            items[f"heading {name}"] = _plain(_HEADING[name], value)
    return Basis(
        items=items,
        origin=_digest(sorted(set(map(_origin, fits)))),
        is_assessed=is_assessed(fits, held),
        members=fits[0].members,
        is_aside=is_aside(fits[0]),
    )


def is_assessed(fits: Sequence[Fit], held: Sequence[HeldBack]) -> bool:
    return outcome_of(fits, held) != "not assessed" and any(f.verdict != "unusable" for f in fits)


def changes(old: Basis, new: Basis) -> list[str]:
    """What differs, in sentences for a client: the outcomes, the results, and then their causes."""
    found: dict[str, dict[str, None]] = {"outcome": {}, "result": {}, "cause": {}}
    for key in {**new.items, **old.items}:
        was, now = old.items.get(key), new.items.get(key)
        # The same bytes, read in the same way, are the same readings to any version of groundfit.
        if not (is_same(was, now) or (key == _READINGS and old.origin == new.origin)):
            found.get(key.partition(" ")[0], found["cause"])[_sentence(was, now)] = None
    outcomes, results, causes = map(list, found.values())
    if len(results) > _MOST_RESULTS:
        results[_MOST_RESULTS - 1 :] = [
            f"{len(results) - _MOST_RESULTS + 1} other results changed."
        ]
    return [*outcomes, *results, *causes]


def is_same(old: Item | None, new: Item | None) -> bool:
    if old is None or new is None:
        return False
    return bool(
        _rounded(old) == _rounded(new) or (new.is_computed and _close(old.value, new.value))
    )


def _sentence(old: Item | None, new: Item | None) -> str:
    label = next(item.label for item in (new, old) if item)
    was, now = (shorten(item.text, 70) if item else "none" for item in (old, new))
    if label in _MARKS.values():
        if old and new:
            return f'The reason for {label} changed from "{was}" to "{now}".'
        said = f'("{now}") is new' if new else f'("{was}") no longer applies'
        return f"{label.capitalize()} {said}."
    return f"{label} changed." if was == now else f"{label} changed from {was} to {now}."


def _origin(fit: Fit) -> str:
    rows = [(source.sha256, source.first_row, source.last_row) for source in fit.sources]
    marked = [entry for name in _MARKS for entry in _effective(fit, name)]
    return _digest([rows, fit.columns, [(each.get("line"), each.get("code")) for each in marked]])


def _effective(fit: Fit, mark: str) -> list[dict[str, Any]]:
    """The exclusions or the confirmations that did something. Others are on no certificate."""
    entries = fit.settings[mark].value if mark in fit.settings else ()
    if mark == "confirm":
        return [e for e in entries if any(e["reason"] in each.reason for each in fit.confirmations)]
    idle = {line for f in fit.findings if f.code == EXCLUSION_UNUSED.code for line in f.lines}
    return [entry for entry in entries if entry["line"] not in idle]


def _plain(label: str, value: object) -> Item:
    return Item(value, label, str(value))


def _results(fit: Fit) -> Iterator[tuple[str, Item]]:
    for answer in answers_of(fit):
        key, result = f"{fit.model} {answer.name}", answer.estimate
        numbers = None if answer.is_void else [result.value, result.low, result.high]
        yield f"result {key}", Item(numbers, answer.label, answer.in_words, is_computed=True)
        if answer.outcome:
            label = f"Outcome of {answer.label[:1].lower()}{answer.label[1:]}"
            yield f"outcome {key}", Item(answer.outcome, label, answer.outcome_words.lower())


def _given(analysis: Analysis) -> Iterator[tuple[str, Item]]:
    """What someone said of the test, in its file or in the config."""
    fit, curve = analysis.fit, analysis.curve
    declared, results = fit_settings(curve.model), curve.model.results
    for name, used in fit.settings.items():
        if name in _MARKS:
            # Where the reading stands is part of the readings, and may move with another test.
            if reasons := sorted({entry["reason"] for entry in _effective(fit, name)}):
                yield f"setting {name}", Item(reasons, _MARKS[name], "; ".join(reasons))
        elif used.origin not in (BY_DEFAULT, FROM_READINGS) and name in declared:
            label, limited = declared[name].title, results.get(name.removeprefix("accept."))
            if limited and name.startswith("accept."):
                label = f"Limit on {limited.words}"
            text = setting_text(used, system_of(fit))
            yield f"setting {fit.model} {name}", Item(used.value, label, text, name in curve.links)
    for each in fit.overruled:
        yield f"overruled {each.setting}", _plain("Reason for overruling the sheet", each.reason)
    for run in fit.calibrations:
        value = [run.test, run.date, run.valid_until, run.valid]
        yield f"calibration {run.column}", Item(value, f"Calibration of {run.column}", run.test)
    if fit.retest_of:
        yield "retest", _plain("Repeat of", fit.retest_of)
    if fit.members:
        yield "members", Item(sorted(fit.members), "Tests fitted", ", ".join(fit.members))


def _readings(analysis: Analysis) -> str:
    """The hash of the points, and of the kinds of remark that the certificate makes on them."""
    fit = analysis.fit
    codes = {finding.code for finding in for_a_client(fit, answer_names(fit))}
    return _digest([_points(analysis.curve), sorted(codes - BETWEEN_TESTS)])


def _points(curve: Curve) -> str:
    hashed, model = hashlib.sha256(), curve.model
    for name in sorted({"used", *(role.name for role in (*model.roles, *model.optional_roles))}):
        if name in curve.points and curve.points[name].dtype != object:
            values = np.nan_to_num(curve.points[name].astype(float), nan=0.0, posinf=0, neginf=0)
            if peak := np.abs(values).max(initial=0.0):
                values[np.abs(values) < _NOISE * peak] = 0.0
                hashed.update(name.encode() + (values * _OFF_THE_TIE).astype("<f4").tobytes())
    return hashed.hexdigest()


def _rounded(item: Item) -> Any:
    figures = _COMPUTED_FIGURES if item.is_computed else _GIVEN_FIGURES

    def rounded(value: Any, least: float) -> Any:
        if isinstance(value, dict):
            return {key: rounded(each, 0.0) for key, each in value.items()}
        if isinstance(value, list | tuple):
            peak = max((abs(each) for each in value if isinstance(each, float)), default=0.0)
            return [rounded(each, _NOISE * peak * item.is_computed) for each in value]
        if isinstance(value, float | int) and not isinstance(value, bool):
            return f"{value * _OFF_THE_TIE:.{figures}g}" if abs(value) > least else "0"
        return value

    return rounded(item.value, 0.0)


def _close(old: Any, new: Any) -> bool:
    """Two numbers on either side of a rounding step are still the same result."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return all(map(_close, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_SAME)
    return bool(old == new)


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]
