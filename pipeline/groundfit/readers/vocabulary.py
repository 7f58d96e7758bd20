"""Looks up headers and labels in the word lists of `groundfit.languages`."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from groundfit.languages import by_language, merged
from groundfit.languages import fold as fold
from groundfit.numerals import plain

# Not x, y or h, which mark a horizontal direction.
_INDEX = re.compile(r"\d+|[a-gi-wzσ]")
_WRITTEN_WITH_SYMBOLS = (
    "plate_diameter", "lever_ratio", "specimen_height", "specimen_diameter", "specimen_area",
)  # fmt: skip
_MEASURED = ("settlement", "dial", "level", "pressure", "load", "fill_height")


def _by_phrase(groups: Mapping[str, Iterable[str]]) -> dict[str, str]:
    return {fold(phrase): key for key, phrases in groups.items() for phrase in phrases}


class _Pattern:
    """A regular expression in which each `{}` stands for any phrase of one list.

    A pattern with the phrases of all languages takes long to compile, so it is built for each
    text, from the few phrases that the text holds. An entry with a hyphen at one end may run on
    into a longer word there.
    """

    def __init__(self, template: str, *lists: Iterable[str]) -> None:
        self._template = template
        self._lists = [
            [
                (entry.strip("-"), entry.replace("-", r"\S*"))
                for entry in sorted(set(each), key=_longest_first)
            ]
            for each in lists
        ]
        self._built_for = lru_cache(maxsize=1024)(self._build)

    def _build(self, text: str) -> re.Pattern[str]:
        present = ("|".join(part for words, part in each if words in text) for each in self._lists)
        return re.compile(self._template.format(*(f"(?:{each or '(?!)'})" for each in present)))

    def search(self, text: str) -> re.Match[str] | None:
        return self._built_for(text).search(text)

    def fullmatch(self, text: str) -> bool:
        return bool(self._built_for(text).fullmatch(text))

    def findall(self, text: str) -> list[str]:
        return self._built_for(text).findall(text)

    def without(self, text: str, replacement: str = "") -> str:
        return self._built_for(text).sub(replacement, text)


def _longest_first(entry: str) -> tuple[int, str]:
    return -len(entry.replace("-", "any")), entry


def _any_of(phrases: Iterable[str], then: str = "") -> _Pattern:
    return _Pattern(r"(?<!\S){}(?!\S)" + then, phrases)


def _anywhere(entries: Iterable[str]) -> _Pattern:
    return _any_of(
        "-" * entry.startswith("-") + fold(entry) + "-" * entry.endswith("-") for entry in entries
    )


def _of_role(*roles: str) -> set[str]:
    return {phrase for phrase, role in _ROLES.items() if role in roles}


_WORDS = {name: frozenset(map(fold, words)) for name, words in merged("words").items()}
_ROLES = _by_phrase(merged("roles"))
_FACTS = _by_phrase(merged("results")) | _by_phrase(merged("facts"))
_MENTIONS = {name: _anywhere(entries) for name, entries in merged("mentions").items()} | {
    "level": _any_of(_of_role("level")),
    "step": _any_of(_of_role("step")),
    "time": _any_of(_of_role("time")),
    "unloading": _any_of(_WORDS["unloading"]),
    "round": _any_of(_WORDS["round"]),
}
_QUALIFIER = _any_of(_WORDS["qualifiers"])
_COMPOUND = _Pattern(
    r"(?<!\S)(?:{}(?:s|e?n)?){{1,3}}({})(?!\S)",
    (word for word in _WORDS["qualifiers"] if len(word) > 2),
    _of_role(*_MEASURED),
)
"""A quantity with qualifiers in one word, as in "Pfahlkopfsetzung" and "paalbelasting"."""
_OF_SPECIMEN = _any_of(_WORDS["specimen"])
_IN_TONNES = _any_of(
    fold(phrase)
    for language in by_language().values()
    if language.get("ton_is_metric")
    for phrase in language["roles"]["load"]
)
_VETO = _any_of(_WORDS["vetoes"])
_PHRASE = _any_of(_ROLES | _by_phrase(merged("facts")))
_PLATE_SIZE = _any_of(_WORDS["plate_size"])
_FILLER = _any_of({*_ROLES, *_WORDS["qualifiers"], *_WORDS["indices"], *_WORDS["channel"]})

_LABEL = r" (?:n[or] )?(?:\d+(?: \d+)*|[a-z](?: \d+)?)(?!\S)"
_TEST, _STEP = _any_of(_of_role("test"), _LABEL), _any_of(_of_role("step"), _LABEL)
_POINT = _any_of(_WORDS["points"], _LABEL)
_BRANCH = _Pattern(
    r"(?<!\S)(?:i{{1,3}} )?(?:(?:\d+ )?{0} (?:\d+ )?){{0,3}}{1}(?!\S)"
    r"(?: (?:n[or] )?(?:\d+|i{{1,3}}|{0})(?!\S)){{0,3}}",
    _WORDS["ordinals"],
    _WORDS["loading"] | _WORDS["unloading"] | _of_role("cycle"),
)

RESULTS = frozenset(merged("results"))
OTHER_SYMBOLS = {role: set(map(fold, symbols)) for role, symbols in merged("other_symbols").items()}
SYMBOLS: dict[str, list[str]] = merged("symbols")
MONTHS = {name: int(month) for name, month in _by_phrase(merged("months")).items()}
MISSING = frozenset(plain(marker) for marker in merged("markers")["missing"])
OVER_RANGE = frozenset(plain(marker) for marker in merged("markers")["over_range"])


class Meaning(NamedTuple):
    role: str
    numbered: bool
    labelled: bool = False
    """Whether the header also names a loading, a load step or a settlement plate."""


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning | None:
    """The role that a header names, and whether it is one of a numbered set."""
    if len(name) > 100:
        return None
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
    found = _meaning(fold(name)) or _meaning(fold(spaced)) or _labelled_meaning(name)
    return found or _permanent_meaning(name) or _meaning(_COMPOUND.without(fold(name), r"\1"))


def _permanent_meaning(name: str) -> Meaning | None:
    """The meaning of "Plastic strain". A "Residual settlement" is another quantity."""
    found = _meaning(without("permanent", name))
    return found if found and found.role == "strain" else None


def _labelled_meaning(name: str) -> Meaning | None:
    """The meaning of "Settlement, 2nd loading" or of "Level of rod 3"."""
    folded = _with_ordinals(name)
    for label in (_BRANCH, _POINT, _STEP):
        rest = label.without(folded)
        is_increment = label is _STEP and vetoes(name)
        if (
            rest != folded
            and not is_increment
            and (found := _meaning(rest))
            and found.role in _MEASURED
        ):
            return Meaning(found.role, found.numbered or label is _POINT, labelled=True)
    return None


def _with_ordinals(text: str) -> str:
    """The folded text, in which the 2 of "2. Belastung" still shows that it is an ordinal."""
    return fold(re.sub(r"(?<=\d)[.°ºª](?= *[^\W\d])", " th ", text))


def _meaning(folded: str) -> Meaning | None:
    words, found = folded.split(), []
    for start in range(len(words)):
        for end in range(start + 1, len(words) + 1):
            if (role := _ROLES.get(" ".join(words[start:end]))) is None:
                continue
            rest = _QUALIFIER.without(" ".join([*words[:start], *words[end:]])).split()
            if _is_index(rest, role):
                # "Test load" is a load and "dial reading" a dial: a role that could be a
                # qualifier gives way to one that could not.
                weak = " ".join(words[start:end]) in _WORDS["qualifiers"]
                found.append((weak, start - end, Meaning(role, bool(rest))))
    return min(found)[2] if found else None


def _is_index(words: list[str], role: str) -> bool:
    """Gauges are told apart by place too. "Back pressure" and "L/C pressure" are other things."""
    if words == ["h"]:
        return role in ("level", "fill_height")
    if role in ("dial", "settlement", "level", "load"):
        return all(_INDEX.fullmatch(word) or word in _WORDS["indices"] for word in words)
    return sum(map(str.isalpha, words)) < 2 and len(words) < 3 and all(map(_INDEX.fullmatch, words))


def fact_key(name: str) -> str:
    """The name of the setting that a label would stand for."""
    folded = fold(name[:100])
    bare = without_symbol(folded)
    if (key := _FACTS.get(bare, bare.replace(" ", "_"))) in _WRITTEN_WITH_SYMBOLS:
        return key
    return _FACTS.get(folded, folded.replace(" ", "_"))


def without_symbol(label: str) -> str:
    """The words of "Plate diameter D" or "Height H0", without the symbol."""
    return re.sub(r"(?<=\w) [adhilø](?: 0)?$", "", fold(label))


def of_specimen(label: str) -> str:
    """The "height" of "Initial height of the soil sample, H0"."""
    return _OF_SPECIMEN.without(without_symbol(label)).strip()


def counts_in_tonnes(name: str) -> bool:
    """Whether a header names a load in a language whose "ton" is the metric one."""
    return bool(_IN_TONNES.search(fold(name)))


def is_word(group: str, text: str) -> bool:
    return len(text) < 40 and fold(text) in _WORDS[group]


def vetoes(text: str) -> bool:
    """Whether a heading names another quantity. "Increment 2" only names a load step."""
    return bool(_VETO.search(fold(text))) and not _STEP.fullmatch(fold(text))


def mentions(group: str, text: str) -> bool:
    """Whether a word of a group under [mentions] stands anywhere in the text."""
    return bool(_MENTIONS[group].search(fold(text)))


def without(group: str, text: str) -> str:
    return _MENTIONS[group].without(fold(text))


def named_test(text: str) -> str:
    """The "test 2" of "Settlement, test 2"."""
    match = _TEST.search(fold(text))
    return match[0] if match else ""


def named_step(text: str) -> str:
    """The "stage 2" of "Dial, stage 2"."""
    match = _STEP.search(fold(text))
    return match[0] if match else ""


def named_point(text: str) -> str:
    """The "rod 3" of "Settlement of rod 3"."""
    match = _POINT.search(fold(text))
    return match[0] if match else ""


def is_point(name: str) -> bool:
    """Whether a header such as "SP-3" names a settlement plate, and nothing else."""
    rest = _POINT.without(fold(name))
    return rest != fold(name) and not _QUALIFIER.without(rest).strip()


def is_branch(name: str) -> bool:
    """Whether a header such as "2nd loading" names a loading or an unloading, and nothing else."""
    folded = _with_ordinals(name)
    return bool(folded) and not _BRANCH.without(folded).strip()


def branch(text: str) -> str:
    """The loading, unloading or cycle that a text names, such as "2 nd loading"."""
    return " ".join(_BRANCH.findall(_with_ordinals(text)))


def says_nothing_new(heading: str) -> bool:
    """Whether a heading such as "Dial gauges", "Left" or "CH 2" holds only roles and indices."""
    return all(map(_INDEX.fullmatch, _FILLER.without(fold(heading)).split()))


def names_one_gauge(heading: str) -> bool:
    """Whether a heading such as "Dial 2" or "Left" picks out one gauge of several."""
    has_index = any(_INDEX.fullmatch(w) or w in _WORDS["indices"] for w in fold(heading).split())
    return has_index and says_nothing_new(heading) and not fold(heading).isdigit()


def is_plate_size(label: str) -> bool:
    """Whether a label is as vague as "Plate", "Size of plate" or "Diameter"."""
    return not _PLATE_SIZE.without(fold(label)).strip() and not meaning(label)


def count_phrases(text: str) -> int:
    return len(_PHRASE.findall(fold(text)))
