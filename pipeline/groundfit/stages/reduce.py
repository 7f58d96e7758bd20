"""Records to curves."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.models import find_model
from groundfit.models.base.controls import MARKS
from groundfit.models.base.fit_settings import Confirmations
from groundfit.project.folder import safe_name
from groundfit.project.outputs import Stored
from groundfit.readers.options import ReadOptions
from groundfit.readers.particulars import with_dates_settled
from groundfit.record import Record
from groundfit.reduction.curves import Shared, reduce_records
from groundfit.reduction.facts import all_facts, source_files
from groundfit.reduction.grouping import OwnTable, Tables, is_within
from groundfit.reduction.marks import has_line
from groundfit.reduction.resolution import Given, Withdrawal
from groundfit.results import Withdrawn
from groundfit.settings import Linked, Values
from groundfit.stages.held_back import held_back
from groundfit.stages.identity import identity_of
from groundfit.stages.messages import ReducedTest, Reduction
from groundfit.stages.storage import Store, load, refuse, save


def reduce_test(
    store: Store,
    campaign: str,
    test: str,
    models: list[str],
    records: list[Stored],
    general: Values,
    specific: Values,
    tables: Tables,
    origin: str,
) -> list[Reduction]:
    """The curves of one test for each model. `origin` names where the settings were given."""
    loaded = [load(store, stored, Record) for stored in records]
    tables = {
        name: {**table, "settings": _with_links(table.get("settings", {}))}
        for name, table in tables.items()
    }
    given = Given(_with_links(general), _with_links(specific), origin, tables)
    order = ReadOptions({**general, **specific})["date_order"]
    shared: Shared = {}
    by_model = {
        model: list(reduce_records(loaded, test, find_model(model), given, shared))
        for model in models
    }
    outcomes = [outcome for own in by_model.values() for outcome in own]
    curves = [outcome for outcome in outcomes if isinstance(outcome, Curve)]
    for curve in curves:
        curve.facts = with_dates_settled(curve.facts, order)
    withdrawals = {each.record.test: each for each in outcomes if isinstance(each, Withdrawal)}
    errors = [e for e in outcomes if isinstance(e, InputError) and not isinstance(e, Withdrawal)]
    for error in dict.fromkeys(errors):
        refuse(store, error)
    reduction = Reduction(
        test=test,
        curves=[_stored(store, campaign, curve) for curve in curves],
        withdrawn=[
            _withdrawn(each, test, loaded, order).model_dump() for each in withdrawals.values()
        ],
        withdrawn_records=0 if curves or errors else len(records),
        held_back=[
            _held_back(error, test, model, loaded[0], given, order)
            for model, own in by_model.items()
            for error in own
            if isinstance(error, InputError) and not isinstance(error, Withdrawal)
        ],
        identities=[identity_of(curve, test) for curve in {c.test: c for c in curves}.values()],
        retest_of={c.test: c.facts["retest_of"] for c in curves if "retest_of" in c.facts},
        stated_name=loaded[0].part_of,
        lines=list(_shared_lines({**general, **specific}, loaded)),
    )
    return [reduction]


def _stored(store: Store, campaign: str, curve: Curve) -> ReducedTest:
    stem = f"{campaign}/{safe_name(curve.test)}.{curve.model_name}"
    stored = save(store, f"curves/{stem}.parquet", curve)
    return ReducedTest(test=curve.test, place=curve.place, stem=stem, is_joint=False, curve=stored)


def _held_back(
    error: InputError, whole: str, name: str, record: Record, given: Given, date_order: str | None
) -> dict[str, Any]:
    """A refusal's place names the part of a test that it concerns."""
    part = re.search(r', test "(.*)"$', error.file)
    test, model = part[1] if part and is_within(part[1], whole) else whole, find_model(name)
    own: OwnTable = {"settings": {}}
    with suppress(InputError):  # the table may be what is refused
        own = given.own(test)
    said = {**given.general, **given.specific, **own["settings"]}
    limits = {r: str(said[key]) for r in model.results if (key := f"accept.{r}") in said}
    facts = with_dates_settled(all_facts(record, own), date_order)
    return held_back(test, error, facts, model, limits)


def _withdrawn(
    withdrawal: Withdrawal, test: str, records: list[Record], date_order: str | None
) -> Withdrawn:
    record, own = withdrawal.record, withdrawal.own
    return Withdrawn(
        test=record.test,
        reason=own["withdrawn"],
        facts=with_dates_settled(all_facts(record, own), date_order),
        sources=source_files(records if record.test == test else [record]),
    )


def _shared_lines(settings: Values, records: list[Record]) -> Iterator[tuple[str, int, str, bool]]:
    for name in MARKS:
        with suppress(InputError):  # the curves have been refused for it
            for entry in Confirmations(name, "").parse(settings.get(name, [])):
                if entry.keys() == {"line", "reason"}:
                    is_here = any(has_line(record, entry["line"]) for record in records)
                    yield name, entry["line"], entry["reason"], is_here


def _with_links(settings: Values) -> dict[str, Any]:
    """A task's arguments are JSON, so a linked value arrives as a dictionary."""
    return {
        name: Linked(**value["linked"]) if isinstance(value, dict) and "linked" in value else value
        for name, value in settings.items()
    }
