"""A config's text after an edit. Python's own tomllib, and not tomlkit, says what it holds."""

import copy
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundfit import InputError
from groundfit.project.editing import edited

DOTTED = """# the site
fit = ["subgrade"]
settings.soil = "sand"  # by eye

[[files]]
match = "a.csv"
settings.plate_diameter = "450 mm"  # the large plate
columns.load = "CH1"
settings.accept.k30 = "at least 60 MN/m3"

[[files]]
match = "b.csv"
"""
HEADED = """# the site
fit = ["subgrade"]
[settings]
# a hint
soil = "sand"  # by eye
[tests."P 1".settings]
plate_diameter = "450 mm"
[[files]]
match = "a.csv"
[[files.settings.exclude]]
line = 3
reason = "knocked"
[settings.accept]
k30 = "at least 60 MN/m3"
[[files]]
match = "b.csv"
"""
INLINE = """# the site
fit = ["subgrade"]
files = [{ match = "a.csv", settings = { soil = "clay" } }, { match = "b.csv" }]
tests = { "P 1" = { withdrawn = "wet" } }
settings = { soil = "sand" }  # by eye"""
ENTRY = {"line": 7, "reason": 'a "knock" # [x]'}


def test_an_exclusion_does_not_capture_the_dotted_keys_after_it():
    text = edited(DOTTED, {("files", 0, "settings", "exclude"): [ENTRY]})
    expected = tomllib.loads(DOTTED)
    expected["files"][0]["settings"]["exclude"] = [ENTRY]
    assert tomllib.loads(text) == expected
    assert set(DOTTED.splitlines()) < set(text.splitlines())


SCOPES = [(), ("files", 0), ("files", 1), ("tests", "P 1"), ("tests", 'P "2".a')]
KEYS = [("settings", "soil"), ("settings", "exclude"), ("settings", "accept", "k30"), ("logo",)]
CHANGE = st.tuples(
    st.builds(tuple.__add__, st.sampled_from(SCOPES), st.sampled_from(KEYS)),
    st.sampled_from([None, None, "1\n2 \\ 載", 3, True, ["a"], [ENTRY]]),
)


def leaves(data, path=()):
    if isinstance(data, dict) or path == ("files",):
        pairs = data.items() if isinstance(data, dict) else enumerate(data)
        return {k: v for name, each in pairs for k, v in leaves(each, (*path, name)).items()}
    return {path: data}


@settings(max_examples=60)
@given(st.sampled_from([DOTTED, HEADED, INLINE]), st.lists(CHANGE, min_size=1, max_size=5))
def test_only_the_named_keys_change(text, changes):
    expected = leaves(tomllib.loads(text))
    for key, value in changes:
        text = edited(text, {key: value})
        expected = {k: v for k, v in (expected | {key: value}).items() if v is not None}
        assert leaves(tomllib.loads(text)) == expected
    assert text.startswith("# the site")


@pytest.mark.parametrize("text", [DOTTED, HEADED, INLINE, 'fit = "subgrade"'])
def test_entries_are_appended_and_removed(text):
    entry, before = {"match": ["c.csv"], "layout": {"units": {"B": "mm"}}}, tomllib.loads(text)
    count = len(before.get("files", ()))
    longer = edited(text, {("files", count): entry})
    expected = copy.deepcopy(before)
    expected.setdefault("files", []).append(entry)
    assert tomllib.loads(longer) == expected
    assert tomllib.loads(edited(longer, {("files", count): None})) == before


def test_a_key_under_a_plain_value_is_refused():
    with pytest.raises(InputError, match=r"settings\.soil\.x cannot be changed"):
        edited(DOTTED, {("settings", "soil", "x"): 1})
