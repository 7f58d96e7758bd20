"""Divides a campaign's tests by the facts that `group_by` names."""

import re
from collections.abc import Iterable, Sequence

from groundfit.numerals import plain
from groundfit.results import BY_DEFAULT, Fit
from groundfit.settings import with_unit

Facts = dict[str, str]
_JOINER = re.compile(r"(?<=[^\W\d])(?:[-_ ]+(?=[^\W\d])|[-_ ](?=\d))|(?<=\d) +(?=[^\W\d])")


def grouped(fits: Sequence[Fit], group_by: Sequence[str]) -> list[tuple[Facts, list[Fit]]]:
    """Each group's facts, as its first test spells them, and its tests."""
    groups: dict[tuple[tuple[str, str], ...], tuple[Facts, list[Fit]]] = {}
    for fit in fits:
        facts = facts_for(fit, group_by)
        groups.setdefault(group_key(facts), (facts, []))[1].append(fit)
    return [groups[key] for key in sorted(groups)]


def facts_for(fit: Fit, keys: Iterable[str]) -> Facts:
    return {key: text for key in keys if (text := _fact(fit, key))}


def group_key(facts: Facts) -> tuple[tuple[str, str], ...]:
    """Letter case, and the hyphens and spaces of words, divide no group: Sub-base is subbase."""
    return tuple(
        (key, _JOINER.sub("", plain(text).casefold())) for key, text in sorted(facts.items())
    )


def _fact(fit: Fit, key: str) -> str:
    """A fact that is a setting too, such as the depth, stands among the settings."""
    is_given = key in fit.settings and fit.settings[key].origin != BY_DEFAULT
    return fit.facts.get(key, "").strip() or (shown(fit, key) if is_given else "")


def shown(fit: Fit, setting: str) -> str:
    if (used := fit.settings.get(setting)) is None:
        return ""
    is_amount = used.unit is not None and isinstance(used.value, float)
    return with_unit(used.value, used.unit or "1", fit.values) if is_amount else str(used.value)
