"""The facts of a test, as its results carry them, and the values that its own table overrules."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings.history import FACT_GIVEN, OVERRULED, OVERRULED_NOTHING
from groundfit.findings.kinds import Term
from groundfit.record import TEST_FACTS, Fact, Record
from groundfit.reduction.grouping import OwnTable
from groundfit.results import Overruled, SourceFile
from groundfit.settings import Setting


def all_facts(
    record: Record, own: OwnTable, settings: Collection[str] = (), used: Collection[Fact] = ()
) -> dict[str, str]:
    """Every fact, apart from those that were `used` as settings and so stand among them."""
    found: dict[str, Fact] = {}
    for fact in record.facts:
        if fact in used and fact.key not in TEST_FACTS:
            continue
        is_free = fact.key.isascii() and (fact.key not in settings or fact.key in TEST_FACTS)
        key = fact.key if is_free else fact.name
        if (earlier := found.get(key)) and earlier.text != fact.text:
            label = f"{earlier.name} (line {earlier.line})"
            found[f"{label} {len(found)}" if label in found else label] = earlier
        found[key] = fact
    return {key: fact.text for key, fact in found.items()} | own.get("facts", {})


def source_files(records: Sequence[Record]) -> list[SourceFile]:
    return [
        SourceFile(
            file=record.source.file,
            sha256=record.source.sha256,
            first_row=int(record.lines.min()),
            last_row=int(record.lines.max()),
        )
        for record in records
    ]


def overruled_values(
    own: OwnTable, declared: Mapping[str, Setting], stated: Sequence[Fact]
) -> Iterator[tuple[Overruled, Finding]]:
    """Those that concern this model. `stated` is all that the file says."""
    for name, given in own.get("overrule", {}).items():
        setting = declared.get(name)
        if setting is None and name not in own.get("facts", {}):
            continue
        keys = (name, setting.conflicts_with) if setting else (name,)
        fact = next((fact for fact in stated if fact.key and fact.key in keys), None)
        value, reason = str(given["value"]), given["reason"]
        text, line = (fact.text, fact.line) if fact else ("", 0)
        note = (OVERRULED if fact else OVERRULED_NOTHING)(
            setting=setting or _term(name),
            value=value,
            stated=text,
            reason=reason,
            lines=[line] if fact else [],
        )
        yield Overruled(setting=name, stated=text, line=line, value=value, reason=reason), note


def replaced_facts(record: Record, own: OwnTable) -> Iterator[Finding]:
    given = own.get("facts", {})
    for fact in record.facts:
        if given.get(fact.key, fact.text) != fact.text and fact.key not in own.get("overrule", {}):
            yield FACT_GIVEN(
                fact=quote(fact.name), value=given[fact.key], stated=fact.text, lines=[fact.line]
            )


def _term(key: str) -> Term:
    return Term(key, key.replace("_", " "))
