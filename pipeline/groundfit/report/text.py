"""Results as text, in the units of the trade and with no more digits than they support."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from groundfit import units
from groundfit.errors import listing
from groundfit.models.base.controls import LIMIT_WORDS
from groundfit.models.base.solution import Estimate, has_interval, has_value_or_bound
from groundfit.report.remarks import LIMIT_STATES, history_of, remarks_of
from groundfit.results import CampaignValue, Fit, NotPooled, UsedSetting, main_results

BASIS_WORDS: dict[str | None, str] = {
    "measured": "measured",
    "fitted": "fitted",
    "extrapolated": "extrapolated",
    "correlated": "estimate, by an empirical rule",
    "fixed": "fixed, not measured",
}
_ROUND_OFF = 1e-5
"""A value below this share of its interval's reach is shown as zero."""
_LONGEST_LIST = 200
"""In characters."""
_POOLED_HEADERS = (
    "", "tests", "mean", "95 % interval", "design value (cautious mean)", "5 % fractile",
    "stands apart",
)  # fmt: skip
_Said = TypeVar("_Said")


class Shown(NamedTuple):
    value: str
    unit: str
    interval: str
    """The 95 % interval, or the bound of a result that has no value."""

    @property
    def is_bound(self) -> bool:
        return self.interval != "" and self.value == "none"

    @property
    def in_words(self) -> str:
        """The value with its unit, or the bound that stands in its place."""
        if self.value == "none" and not self.interval:
            return "none"
        return f"{self.interval if self.is_bound else self.value} {self.unit}".strip()

    @property
    def spread(self) -> str:
        """The 95 % interval of a value."""
        return "" if self.is_bound else self.interval


def system_of(fit: Fit) -> str:
    return str(fit.settings["display_units"].value) if "display_units" in fit.settings else "si"


def group_text(group: Mapping[str, str]) -> str:
    """The facts that a group's tests share, as "layer Capping"."""
    return ", ".join(f"{name.replace('_', ' ')} {text}" for name, text in group.items())


def shown(
    estimate: Estimate, system: str = "si", size: float | None = None, most_figures: int = 6
) -> Shown:
    """An estimate, rounded to the place of the second digit of its interval's shorter half.

    A value from an empirical rule has two figures and no interval, as the rule's error is unknown.
    """
    if estimate.value is None:
        return _bound_only(estimate, system, size, most_figures)
    size = estimate.value if size is None else size
    scale, unit = (
        units.scale_shown(estimate.unit, system, size),
        units.shown(estimate.unit, system, size),
    )
    unit, value = "" if unit == "1" else unit, estimate.value * scale
    is_least = estimate.low == estimate.value and estimate.high is None
    if estimate.basis == "correlated":
        words = "at least about" if is_least else "about"
        return Shown(f"{words} {units.digits(value, 2)}", unit, "")
    if is_least or not has_interval(estimate):
        number = units.digits(value, min(most_figures, 4))
        return Shown(f"at least {number}" if is_least else number, unit, "")
    low, high = (None if end is None else end * scale for end in (estimate.low, estimate.high))
    distances = [abs(end - value) for end in (low, high) if end is not None] or [abs(value)]
    # An end that was cut short, as at a failure, says nothing of how many digits are known.
    reach = max(min(distances), min(0.2 * max(distances), 0.01 * abs(value)))
    if abs(value) < _ROUND_OFF * reach:
        value = 0.0
    step = max(min(reach, abs(value) or reach), 1e-4 * abs(value), 1e-3 * reach)
    place = math.floor(math.log10(step)) - 1 if step else 0
    if value and (coarsest := math.floor(math.log10(abs(value))) + 1 - most_figures) > place:
        # Fewer figures must not make the interval look narrower than it is.
        place, size = coarsest, 10.0**coarsest
        low = None if low is None else math.floor(low / size) * size
        high = None if high is None else math.ceil(high / size) * size

    def rounded(number: float) -> str:
        if not -6 <= place <= 6 or abs(number) >= 1e8:
            figures = math.floor(math.log10(abs(number))) - place + 1 if number else 1
            return f"{number:.{min(max(figures, 2), 6) - 1}e}"
        return f"{round(number, -place) + 0.0:.{max(-place, 0)}f}"

    if low is None and high is None:
        return Shown(rounded(value), unit, "no bounds")
    if low is None or high is None:
        return Shown(
            rounded(value),
            unit,
            f"at least {rounded(low)}" if low is not None else f"at most {rounded(high or 0)}",
        )
    return Shown(rounded(value), unit, f"{rounded(low)} to {rounded(high)}")


def _bound_only(estimate: Estimate, system: str, size: float | None, most_figures: int) -> Shown:
    """A test may give no value, and still bound it."""
    words, bound = (
        ("at most", estimate.high) if estimate.low is None else ("at least", estimate.low)
    )
    if bound is None:
        return Shown("none", "", "")
    basis = estimate.basis
    number, unit, _ = shown(Estimate(bound, estimate.unit, basis=basis), system, size, most_figures)
    return Shown("none", unit, f"{words} {number}")


def design_value(number: float, mean: Estimate, system: str) -> Shown:
    """A design value, rounded as finely as the mean that it comes from and in the same unit."""
    shift = number - (mean.value or 0.0)
    low, high = (None if end is None else end + shift for end in (mean.low, mean.high))
    return shown(
        Estimate(number, mean.unit, mean.stderr, low, high, mean.basis), system, mean.value
    )


def setting_text(setting: UsedSetting, system: str) -> str:
    def one(value: object) -> str:
        if isinstance(value, dict):
            return ", ".join(
                f"{LIMIT_WORDS.get(key, key)} {one(inner)}" for key, inner in value.items()
            )
        if isinstance(value, float) and setting.unit:
            return units.show(value, setting.unit, system)
        return str(value).lower() if isinstance(value, bool) else str(value)

    return (
        "; ".join(map(one, setting.value))
        if isinstance(setting.value, list)
        else one(setting.value)
    )


def is_long_list(setting: UsedSetting) -> bool:
    return isinstance(setting.value, list) and len(setting_text(setting, "si")) > _LONGEST_LIST


def setting_summary(setting: UsedSetting, system: str) -> str:
    if is_long_list(setting) and len(setting.value) > 1:
        return f"{len(setting.value)} entries, listed in parameters.json"
    return setting_text(setting, system)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in rows
    )
    return "\n".join(("  " + "  ".join(row)).rstrip() for row in padded)


def estimate_lines(estimates: Mapping[str, Estimate], system: str) -> list[str]:
    rows = []
    for name, estimate in estimates.items():
        text = shown(estimate, system)
        spread = f"95 %: {text.spread}" if text.spread else ""
        rows.append([name, text.in_words, spread, BASIS_WORDS.get(estimate.basis, "")])
    return aligned(rows).splitlines()


def fit_text(fit: Fit) -> str:
    """The readings and the limits first, and then the results, each with its own findings."""
    order = dict.fromkeys([*main_results(fit), *fit.derived, *fit.parameters])
    given = {
        name: fit[name] for name in order if name in fit.results and has_value_or_bound(fit[name])
    }
    given = given or fit.results
    remarks = remarks_of(fit, given)
    lines = [f"{fit.test}: {fit.model}, {fit.verdict}   {fit.equation}".rstrip()]
    lines += [f"  {text}" for text in history_of(fit)]
    if fit.readings:
        lines.append(f"  Readings: {fit.readings}")
    lines += [f"  ! {finding.text}" for finding in remarks.readings + remarks.limits]
    judged = {name for each in fit.findings if each.code in LIMIT_STATES for name in each.results}
    lines += [
        f"  {check.result} passes its limit."
        for check in fit.acceptance
        if check.outcome == "pass" and check.result not in judged
    ]
    for name, line in zip(given, estimate_lines(given, system_of(fit)), strict=True):
        lines += [line, *(f"      - {finding.text}" for finding in remarks.beside.get(name, ()))]
    lines += [f"  - {finding.text}" for finding in remarks.general + remarks.set_aside]
    return "\n".join(lines)


def pooled_text(
    values: Sequence[CampaignValue], fits: Sequence[Fit], not_pooled: Sequence[NotPooled] = ()
) -> str:
    """The design values of each group, with their warnings, and why other results have none."""
    lines = []
    for group in dict.fromkeys(group_text(value.group) for value in values):
        own = [value for value in values if group_text(value.group) == group]
        rows = [_pooled_row(value, system_of(fits[0])) for value in own]
        lines += [
            f"Pooled{group and f' for {group}'}, if these tests are repeats on one soil:",
            aligned([_POOLED_HEADERS, *rows]),
        ]
        warned = by_sentence((text, value.result) for value in own for text in value.warnings)
        lines += [f"  ! {listing(names)}: {text}" for text, names in warned.items()]
    reasons = by_sentence(((group_text(n.group), n.reason), n.result) for n in not_pooled)
    lines += [
        f"No design value of {listing(names)}{group and f' for {group}'}. {reason}"
        for (group, reason), names in reasons.items()
    ]
    return "\n".join(lines)


def by_sentence(pairs: Iterable[tuple[_Said, str]]) -> dict[_Said, list[str]]:
    """Each sentence once, with the results that it is said of."""
    names: dict[_Said, list[str]] = {}
    for sentence, name in dict.fromkeys(pairs):
        names.setdefault(sentence, []).append(name)
    return names


def _pooled_row(value: CampaignValue, system: str) -> list[str]:
    mean, unit, interval = shown(value.mean, system)
    design = (
        f"{design_value(number, value.mean, system).value} {unit}"
        for number in (value.design_mean, value.design_fractile)
    )
    apart = ", ".join(value.apart)
    return [value.result, str(value.tests), f"{mean} {unit}", interval, *design, apart]
