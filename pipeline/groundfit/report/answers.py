"""What a test answers: its main results and those with a limit, as a client reads them."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from groundfit import units
from groundfit.findings.fits import CAPPED_AT_FAILURE, RAISED_TO_CARRIED
from groundfit.models import find_model
from groundfit.models.base.controls import LIMIT_WORDS
from groundfit.models.base.solution import Estimate, has_value_or_bound
from groundfit.report.outcomes import WORDS, State, outcome_of, state_of, why_not_assessed
from groundfit.report.text import Shown, setting_text, shown, system_of
from groundfit.results import Check, Fit, HeldBack, main_results, model_of

_FIGURES, _MOST_FIGURES = 3, 6
_REPLACED = {
    CAPPED_AT_FAILURE.code: "capped at the failure",
    RAISED_TO_CARRIED.code: "raised to what was carried",
}
"""The basis of a fitted value whose place a measured load has taken."""


class Answer(NamedTuple):
    """One row of a table of results. It `is_void` if its number belongs to an unusable fit."""

    name: str
    title: str
    read_at: str
    """The load or the time at which it is read, if it depends on one."""
    symbol: str
    estimate: Estimate
    text: Shown
    basis: str
    check: Check | None
    limit: str
    outcome: State | Literal[""]
    is_void: bool

    @property
    def label(self) -> str:
        joint = "of" if " at the " in self.title else "at"
        return f"{self.title} {joint} {self.read_at}" if self.read_at else self.title

    @property
    def short_label(self) -> str:
        """With the symbol in place of the title, where there is one."""
        return self._replace(title=self.symbol).label if self.symbol else self.label

    @property
    def outcome_words(self) -> str:
        return WORDS[self.outcome] if self.outcome else ""

    @property
    def in_words(self) -> str:
        """The value or the bound with its unit, or why there is neither."""
        if self.is_void:
            return "not usable"
        return self.text.in_words if has_value_or_bound(self.estimate) else "no value"


def answer_names(fit: Fit) -> list[str]:
    """The results with a limit, and then the main results that the test gives."""
    main = main_results(fit)
    given = [name for name in main if has_value_or_bound(fit[name])] or main[:1]
    return list(dict.fromkeys([*(check.result for check in fit.acceptance), *given]))


def answers_of(fit: Fit) -> list[Answer]:
    return [answer(fit, name) for name in answer_names(fit)]


def answer(fit: Fit, name: str) -> Answer:
    output, estimate, system = model_of(fit).results[name], fit[name], system_of(fit)
    check = next((check for check in fit.acceptance if check.result == name), None)
    read_at = (_where(fit, each) for each in output.read_at if each in fit.settings)
    replaced = (
        _REPLACED[f.code] for f in fit.findings if f.code in _REPLACED and name in f.results
    )
    return Answer(
        name,
        output.title,
        next(read_at, ""),
        output.symbol,
        estimate,
        _rounded(estimate, check, system),
        next(replaced, estimate.basis or ""),
        check,
        limit_text(check, system) if check else "",
        state_of(check) if check else "",
        fit.verdict == "unusable" and has_value_or_bound(estimate),
    )


def unanswered(held: Iterable[HeldBack]) -> list[Answer]:
    """A row for each limit of a model that was refused."""
    outputs = (
        (find_model(each.model).results[name], limit)
        for each in held
        for name, limit in each.limits.items()
        if each.model
    )
    return [
        Answer(
            name=output.name,
            title=output.title,
            read_at="",
            symbol=output.symbol,
            estimate=Estimate(None, output.unit),
            text=shown(Estimate(None, output.unit)),
            basis="",
            check=None,
            limit=limit,
            outcome="not assessed",
            is_void=False,
        )
        for output, limit in outputs
    ]


def why_unanswered(held: Iterable[HeldBack]) -> list[str]:
    return [
        f"{row.title} is not assessed against its limit of {row.limit}. {each.reason}"
        for each in held
        for row in unanswered([each])
    ]


def why_held_back(fits: Sequence[Fit], held: Sequence[HeldBack]) -> list[str]:
    """Why a test is not assessed, or has no usable result. Empty if neither is so."""
    if outcome_of(fits, held) == "not assessed":
        open_limits = ((fit, c.result) for fit in fits for c in fit.acceptance if not c.assessed)
        findings = (finding for each in open_limits for finding in why_not_assessed(*each))
        return [*why_unanswered(held), *(finding.statement for finding in findings)]
    if any(fit.verdict != "unusable" for fit in fits):
        return []
    causes = (f.statement for fit in fits for f in fit.findings if f.verdict == "unusable")
    return ["It has no usable result.", *causes]


def _where(fit: Fit, setting: str) -> str:
    """A number without a unit, such as a count of cycles, needs its symbol."""
    used, symbol = fit.settings[setting], model_of(fit).variables[setting].symbol
    text = setting_text(used, system_of(fit))
    return f"{symbol} = {text}" if symbol and used.unit == "1" else text


def limit_text(check: Check, system: str) -> str:
    return " and ".join(
        f"{words} {units.show(limit, check.unit, system)}"
        for side, words in LIMIT_WORDS.items()
        if (limit := getattr(check, side)) is not None
    )


def last_time(fit: Fit) -> float | None:
    """The time of a survey's last reading. Other tests are finished, and have none."""
    return float(fit.settings["last_time"].value) if "last_time" in fit.settings else None


def moment_of(fit: Fit, seconds: float) -> dt.datetime | None:
    """When a reading was taken, if the test's times were read from dates."""
    if "clock_start" not in fit.settings:
        return None
    start = dt.datetime.fromisoformat(fit.settings["clock_start"].value)
    return start + dt.timedelta(seconds=round(seconds))


def _rounded(estimate: Estimate, check: Check | None, system: str) -> Shown:
    """Three figures, or more if rounding would put the number on the wrong side of its limit."""
    text = shown(estimate, system, most_figures=_FIGURES)
    ends = (estimate.value, estimate.low, estimate.high)
    number = next((end for end in ends if end is not None), None)
    if number is None or check is None:
        return text
    scale = units.scale_shown(estimate.unit, system, number)
    limits = [limit * scale for limit in (check.min, check.max) if limit is not None]
    number *= scale
    field = "interval" if estimate.value is None else "value"
    words, _, digits = getattr(text, field).rpartition(" ")
    for figures in range(_FIGURES, _MOST_FIGURES + 2):
        if all(
            (float(digits) - limit) * (number - limit) > 0 or float(digits) == round(number, 9)
            for limit in limits
        ):
            break
        digits = units.digits(number, figures)
    return text._replace(**{field: f"{words} {digits}".strip()})
