"""Keeps what a config says of a test with that test, when its name changes.

A name depends on the test's company: a second file with a test "1" makes it "1 (Mon.csv)", and a
second sheet makes "Book" into "Book - Monday". So a test is followed by its place in its file.
"""

import unicodedata
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from groundfit.api.sources import Loose
from groundfit.errors import InputError, listing, quote
from groundfit.models import MODELS
from groundfit.project.config import Config, FilePlan
from groundfit.project.editing import Key, edited
from groundfit.project.folder import Project, RawFile
from groundfit.project.ledger import Ledger, key_of
from groundfit.project.survey import is_data
from groundfit.project.toml_text import parse_toml
from groundfit.readers.records import to_records
from groundfit.record import Record
from groundfit.reduction.grouping import Entry, group_tests, lineage, needed_roles
from groundfit.results import Fit, ParameterSet
from groundfit.stages.intake import ingest_task
from groundfit.stages.links import with_links_resolved

_MOST_ROWS = 200
Renames = Mapping[str, Sequence[str]]
"""For a name that is given up, the new one. A test that spanned files may become several."""


class Named(NamedTuple):
    """One record of a file, and the name of the test that it belongs to."""

    test: str
    file: str
    record: str
    """Its name within its file."""
    place: str = ""
    readings: int = 0
    """A hash. Like `place`, it is only known for a file that may be read differently."""

    def described(self, record: Record) -> "Named":
        numbers = (c.values[:_MOST_ROWS].tolist() for c in record.columns.values() if c.role)
        return self._replace(place=record.place, readings=zlib.crc32(repr([*numbers]).encode()))


def renames(before: Sequence[Named], after: Sequence[Named]) -> Renames:
    earlier, later = _by_file(before), _by_file(after)
    heirs: dict[str, dict[str, None]] = defaultdict(dict)
    for old in before:
        found = _counterparts(old, earlier[old.file], later[old.file])
        heirs[old.test] |= dict.fromkeys(new.test for new in found)
    return {_nfc(test): list(own) for test, own in heirs.items() if own and test not in own}


def _by_file(names: Iterable[Named]) -> dict[str, list[Named]]:
    found = defaultdict(list)
    for each in names:
        found[each.file].append(each)
    return found


def _counterparts(old: Named, before: Sequence[Named], after: Sequence[Named]) -> list[Named]:
    """The file's record of the same name, or else the one with the same readings or sheet."""
    if same := [each for each in after if each.record == old.record]:
        return same
    gone, new = _only_in(before, after), _only_in(after, before)
    stem = PurePosixPath(old.file).stem
    # A name from a column of test numbers is the file's own word, whatever sheet it is on.
    by_sheet = [each for each in new if each.record.startswith(stem)] * old.record.startswith(stem)
    for key, candidates in (("readings", new), ("place", by_sheet)):
        value = getattr(old, key)
        rivals, found = ([e for e in own if getattr(e, key) == value] for own in (gone, candidates))
        if value and len({e.record for e in rivals}) == len({e.record for e in found}) == 1:
            return found
    return []


def _only_in(ours: Sequence[Named], theirs: Sequence[Named]) -> list[Named]:
    records = {each.record for each in theirs}
    return [each for each in ours if each.record not in records]


def new_names(name: str, renamed: Renames) -> list[str]:
    """What a test, or a part of one, is called now. Empty if it is called as before."""
    whole = next((each for each in reversed(lineage(name)) if each in renamed), "")
    return [new + _nfc(name).removeprefix(whole) for new in renamed.get(whole, ())]


def with_tables_moved(text: str, renamed: Renames, fits: Iterable[Fit] = ()) -> str:
    """The config with each table and each `retest_of` under the new name.

    `fits` tell of the repeats that their own files declare. What the new name has already, stays.
    """
    if not renamed:
        return text
    tables = parse_toml(text).get("tests", {})
    moved = {name: own for name in tables if (own := new_names(name, renamed))}
    now = {name: table for name, table in tables.items() if name not in moved}
    spelt = {_nfc(name): name for name in now}
    for name, heirs in moved.items():
        for heir in (spelt.get(_nfc(heir), heir) for heir in heirs):
            now[heir] = _merged(tables[name], now.get(heir, {}))
    repeats = {
        repeat: fit.retest_of
        for fit in fits
        if fit.retest_of
        for repeat in new_names(fit.test, renamed) or [fit.test]
    }
    for name, table in now.items():
        if isinstance(table, dict) and "retest_of" in table:
            repeats[name] = str(table["retest_of"])
    changes: dict[Key, object] = {("tests", name): None for name in moved}
    changes |= {("tests", n): own for n, own in now.items() if n in moved or own != tables.get(n)}
    for repeat, original in repeats.items():
        if heirs := new_names(original, renamed):
            changes["tests", repeat, "retest_of"] = heirs[0]
    return edited(text, changes)


def _merged(brought: Any, present: Any) -> Any:
    if isinstance(brought, dict) and isinstance(present, dict):
        return brought | {key: _merged(brought.get(key), own) for key, own in present.items()}
    if isinstance(brought, list) and isinstance(present, list):
        return present + [e for e in brought if isinstance(e, dict) and e not in present]
    return present


def require_followed(config: Config, before: Sequence[Named], after: Sequence[Named]) -> None:
    """Refuse to leave a table behind, if one of its file's new tests may be the one it is for."""
    followed = {_nfc(each.test) for each in after} | renames(before, after).keys()
    with_table = {whole for name in config.tests for whole in lineage(name)}
    earlier, later = _by_file(before), _by_file(after)
    for old in (each for each in before if _nfc(each.test) in with_table - followed):
        if new := _only_in(later[old.file], earlier[old.file]):
            raise InputError(
                f"values are kept for the test {quote(old.test)}, and it is not clear whether that "
                f"is now {listing(quote(each.test) for each in new)}. Nothing was saved.",
                "Give those values to the right test, or remove them, and try again.",
                file=old.file,
            )


def names_in(
    project: Project, config: Config, files: Iterable[RawFile], described: Iterable[str]
) -> list[Named]:
    """The tests of these files. What the last run has read is read again only if `described`."""
    ledger, described = Ledger(project.root / "processed"), set(described)
    entries: list[Entry] = []
    for file in sorted(files, key=lambda file: file.label):
        if is_data(file.path, file.name, config):
            plan = config.plan(file.name)
            with suppress(InputError):
                plan = with_links_resolved(plan, lambda c: last_results(project, c), file.name)
            said = file.name, plan.models, plan.general, plan.specific
            with suppress(Exception):  # a run reports what cannot be read
                own = _records(project, file, plan, None if file.name in described else ledger)
                entries += [Entry(each.record, part_of, *said, each) for each, part_of in own]
    return [
        each._replace(test=group.test) for group in group_tests(entries) for each in group.records
    ]


def _records(
    project: Project, file: RawFile, plan: FilePlan, ledger: Ledger | None
) -> Iterator[tuple[Named, str]]:
    """Each with the test that it says it is part of."""
    task = ingest_task(project.root, file, plan)
    if ledger and (done := ledger.recall(key_of("ingest", task.function, task.arguments))):
        read = (item for item in done["result"] if "record" in item)
        yield from ((Named("", file.name, item["test"]), item["part_of"]) for item in read)
        return
    needed = needed_roles([MODELS[model] for model in plan.models])
    for record in to_records(*Loose(file.path, file.label, plan).read(), needed):
        if isinstance(record, Record):
            yield Named("", file.name, record.test).described(record), record.part_of


def last_results(project: Project, campaign: str) -> ParameterSet:
    if campaign in project.configs:
        with suppress(OSError, ValueError):
            path = project.root / "processed" / "fits" / campaign / "campaign.json"
            return ParameterSet.model_validate_json(path.read_bytes())
    raise InputError(
        f"the linked campaign {quote(campaign)} has no results, so nothing was replaced.",
        "Run groundfit once, and replace the file then.",
    )


def _nfc(name: str) -> str:
    return unicodedata.normalize("NFC", name)
