"""The facts that place a test in its campaign, and the dates among them."""

import datetime as dt

import pytest

from groundfit import languages
from groundfit.readers.files import read_records
from groundfit.readers.options import ReadOptions
from groundfit.readers.particulars import date_of
from groundfit.record import TEST_FACTS, Source
from one_plate import lines

VALUES = ["Capping 2", "PLT 3", "2026-03-04", "2+350", "512345.25", "180200.5 m"]


def facts_of(path):
    records = read_records(path, Source("a.csv", ""), ReadOptions(), {"pressure", "settlement"})
    return [{fact.key: fact.text for fact in record.facts} for record in records]


@pytest.mark.parametrize("language", sorted(languages.by_language()))
@pytest.mark.parametrize("gap", [": ", ";"])
def test_each_language_names_each_fact(write, language, gap):
    words, expected = (
        languages.by_language()[language]["facts"],
        dict(zip(TEST_FACTS, VALUES, strict=True)),
    )
    head = "".join(f"{words[key][0]}{gap}{text}\n" for key, text in expected.items())
    path = write("a.csv", f"{head}\nPressure (kPa);Settlement (mm)\n" + lines("{p};{s:.2f}"))
    assert facts_of(path) == [expected]


def test_a_column_gives_each_test_its_fact(write):
    rows = lines("A,Capping,120,{p},{s:.2f}") + lines("B,Sub-base,140,{p},{s:.2f}")
    path = write("a.csv", "Test,Layer,Chainage (m),Pressure (kPa),Settlement (mm)\n" + rows)
    assert facts_of(path) == [
        {"layer": "Capping", "chainage": "120 m"},
        {"layer": "Sub-base", "chainage": "140 m"},
    ]


@pytest.mark.parametrize(
    "text", ["2025-03-04", "04.03.2025", "4 March 2025", "Mar 4, 2025", "2025年3月4日 10:30"]
)
def test_a_date_that_shows_its_order(text):
    assert date_of(text) == dt.date(2025, 3, 4)


def test_an_ambiguous_date_needs_its_order():
    assert [date_of(text) for text in ("04/03/2025", "31/02/2025", "soon")] == [None] * 3
    assert date_of("04/03/2025", "mdy") == dt.date(2025, 4, 3)
    assert date_of("14/03/2025") == date_of("03/14/2025") == dt.date(2025, 3, 14)
