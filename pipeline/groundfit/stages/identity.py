"""Tells tests apart by name, date, place and readings, to find those that may be one test."""

import re
import zlib
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from pathlib import PurePosixPath
from typing import NamedTuple, TypedDict

from groundfit.calibration.groups import group_key
from groundfit.curve import Curve
from groundfit.findings import Finding
from groundfit.findings.history import COUNTED_TWICE
from groundfit.numerals import plain
from groundfit.readers.particulars import particulars
from groundfit.reduction.grouping import is_within, lineage
from groundfit.results import FROM_READINGS

_MOST_ROWS = 40
_FEWEST_ROWS = 4
_SHARED = 0.7
"""A correction, or next week's file, keeps at least this share of the earlier readings."""
_MOST_NAMESAKES = 3
"""What more tests than this share is a label, such as the site or the kind of test."""
_MOST_COMPARED = 20
_SAME_SPOT = 10.0
"""A repeat is made beside the first test, within this distance [m]."""
_BESIDE = re.compile("offset|side|lane|level|depth|lift")
"""Other facts that tell two tests at one chainage apart."""


class Identity(TypedDict):
    """What the campaign needs to know of a test, to compare it with the others."""

    test: str
    file: str
    name: str
    """The name that its file states."""
    facts: dict[str, str]
    conditions: int
    """A hash of the amounts that were given for it, such as the plate's size."""
    rows: list[int]
    """A hash of each of its first readings."""
    confirmed: list[str]
    """The codes of the doubts that someone has checked."""


class Double(NamedTuple):
    """A doubt that `tests` are one test, or the same doubt for those that are `checked`."""

    finding: Finding
    tests: Sequence[str] = ()
    checked: Sequence[str] = ()


def identity_of(curve: Curve, whole: str) -> Identity:
    """`whole` is the name of what the test may have been split out of."""
    columns = (curve.points[role.name][:_MOST_ROWS].tolist() for role in curve.model.roles)
    rows = (row for row in zip(*columns, strict=True) if row[-1])
    given = sorted(
        f"{name} {value:.4g}"
        for name, value in curve.settings.items()
        if isinstance(value, float) and curve.origins.get(name, FROM_READINGS) != FROM_READINGS
    )
    stated, confirmed = curve.facts.get("test"), curve.settings.get("confirm", ())
    return Identity(
        test=curve.test,
        file=curve.sources[0].file,
        name=stated + curve.test.removeprefix(whole) if stated else "",
        facts=curve.facts,
        conditions=_hash(given),
        rows=[_hash([f"{n:.6g}" if isinstance(n, float) else n for n in row]) for row in rows],
        confirmed=[entry["code"] for entry in confirmed if "code" in entry],
    )


def _hash(content: object) -> int:
    return zlib.crc32(repr(content).encode())


def loosely(name: str) -> str:
    """Letters and numbers alone. The numbers stay apart, so that 1-12 is not 11-2."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", plain(name).casefold()))


def may_have_been(test: Identity, name: str) -> bool:
    """Whether a test had this name before a file or a sheet joined it, or left it."""
    file = PurePosixPath(test["file"])
    # The bracket holds the file's path inside its campaign.
    paths = ("/".join(file.parts[start:]) for start in range(len(file.parts)))
    bracket = re.compile("|".join(re.escape(f" ({lineage(path)[-1]})") for path in paths))
    now, then = (bracket.sub("", lineage(each)[-1]) for each in (test["test"], name))
    if is_within(now, then):
        return True
    stem = lineage(file.stem)[-1]
    sheet = re.compile(f"(?<=^{re.escape(stem)}) - .*?(?=, |$)")
    return is_within(sheet.sub("", now), then) or is_within(now, sheet.sub("", then))


def doubles(tests: Sequence[Identity], series: Mapping[str, str]) -> Iterator[Double]:
    """`series` gives each repeat's first test, which it may well resemble."""
    found: list[tuple[set[str], set[str]]] = []
    for why, groups in (
        ("they state the same name", _namesakes(tests)),
        ("they state the same date and place", _neighbours(tests)),
        ("their readings are identical", _copies(tests)),
        ("most of their readings are the same", _near_copies(tests)),
    ):
        for group in groups:
            names, whys = {each["test"] for each in group}, {why}
            if len({series.get(name, name) for name in names}) < 2:
                continue
            # Several versions of one test get one warning.
            for earlier in [each for each in found if each[0] & names]:
                found.remove(earlier)
                names, whys = names | earlier[0], whys | earlier[1]
            found.append((names, whys))
    distinct = {each["test"] for each in tests if COUNTED_TWICE.code in each["confirmed"]}
    for names, whys in found:
        why, doubted = "; ".join(sorted(whys, reverse=True)), sorted(names - distinct)
        if checked := sorted(names & distinct):
            yield Double(COUNTED_TWICE(tests=_in_quotes(sorted(names)), why=why), checked=checked)
        if len(doubted) > 1:
            yield Double(COUNTED_TWICE(tests=_in_quotes(doubted), why=why), doubted)


def _in_quotes(names: Sequence[str]) -> list[str]:
    return [f'"{name}"' for name in names]


def _sharing(tests: Sequence[Identity], keys: Sequence[Hashable]) -> list[list[Identity]]:
    """The groups of tests with one key. An empty key joins none."""
    groups = defaultdict(list)
    for test, key in zip(tests, keys, strict=True):
        groups[key].append(test)
    return [group for key, group in groups.items() if key and len(group) > 1]


def _are_few_files(group: Sequence[Identity]) -> bool:
    """The tests of one file share its heading."""
    return len({each["file"] for each in group}) == len(group) <= _MOST_NAMESAKES


def _namesakes(tests: Sequence[Identity]) -> Iterator[list[Identity]]:
    for group in _sharing(tests, [loosely(each["name"]) for each in tests]):
        name = loosely(group[0]["name"])
        is_a_name = re.search(r"\d", name) or any(name in loosely(t["test"]) for t in group)
        if is_a_name and _are_few_files(group):
            yield group


def _neighbours(tests: Sequence[Identity]) -> Iterator[list[Identity]]:
    locations = {loosely(each["facts"].get("location", "")) for each in tests} - {""}

    def key(test: Identity) -> Hashable:
        facts = test["facts"]
        date, location, layer, *position = particulars(facts)
        # A location that all tests share is their site, unless it is numbered like a pit.
        is_a_spot = location and (len(locations) > 1 or re.fullmatch(r"\D*\d+\w?", location))
        if "date" not in facts or not (is_a_spot or position != [None] * len(position)):
            return None
        others = {name: text for name, text in facts.items() if _BESIDE.search(name)}
        spelt = others | {"location": location, "layer": layer, "at": facts.get("chainage", "")}
        return date or facts["date"], *position, group_key(spelt), test["conditions"]

    return filter(_are_few_files, _sharing(tests, [key(each) for each in tests]))


def _copies(tests: Sequence[Identity]) -> list[list[Identity]]:
    rows = [tuple(each["rows"]) if len(each["rows"]) >= _FEWEST_ROWS else () for each in tests]
    return _sharing(tests, rows)


def _near_copies(tests: Sequence[Identity]) -> Iterator[list[Identity]]:
    """Only tests that share two readings in a row are compared, so that many stay quick."""
    different = list({tuple(each["rows"]): each for each in tests}.values())
    having = defaultdict(list)
    for number, test in enumerate(different):
        for rows in set(pairwise(test["rows"])):
            having[rows].append(number)
    few = (numbers for numbers in having.values() if len(numbers) <= _MOST_COMPARED)
    for pair in sorted({pair for numbers in few for pair in combinations(numbers, 2)}):
        first, second = (different[number] for number in pair)
        ours, theirs = set(first["rows"]), set(second["rows"])
        enough = max(_FEWEST_ROWS, _SHARED * min(len(ours), len(theirs)))
        # On even ground, tests at different places may agree by chance.
        if len(ours & theirs) >= enough and not any(_elsewhere(first["facts"], second["facts"])):
            yield [first, second]


def unlike_a_repeat(repeat: Mapping[str, str], original: Mapping[str, str]) -> Iterator[str]:
    """What the facts of two tests say against one being a repeat of the other."""
    yield from _elsewhere(repeat, original)
    later, earlier = particulars(repeat).date, particulars(original).date
    if later and earlier and later < earlier:
        yield f"it is the earlier test ({later} against {earlier})"


def _elsewhere(first: Mapping[str, str], second: Mapping[str, str]) -> Iterator[str]:
    ours, theirs = particulars(first)._asdict(), particulars(second)._asdict()
    for name in ("layer", "location", "chainage", "easting", "northing"):
        if not (first.get(name) and second.get(name)):
            continue
        if isinstance(ours.get(name), float) and isinstance(theirs[name], float):
            differs = abs(ours[name] - theirs[name]) > _SAME_SPOT
        else:
            differs = group_key({name: first[name]}) != group_key({name: second[name]})
        if differs:
            yield f"its {name} differs ({first[name]} against {second[name]})"
