"""Exclusions and confirmations: whose they are, and that they stay with their readings."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import groundfit
from campaigns import HEADER, STEPS, SUBGRADE, codes, fitted, plate, rows
from groundfit.calibration.confirmation import confirmed
from groundfit.findings import Finding

ROCK = "load (kN),settlement (mm)\n" + rows(20)
"""A modulus of over 20,000 MN/m³, which no soil has."""


def fit(write, text, **call):
    (result,) = groundfit.fit("subgrade", write("A.csv", text), plate_diameter="300 mm", **call)
    return result


def excluded(result):
    points = result.points()
    return points[points["excluded"] != ""]["pressure"].tolist()


def test_a_confirmed_doubt_becomes_a_note_with_its_reason(write):
    (doubt,) = (each for each in fit(write, ROCK).findings if each.level == "doubtful")
    result = fit(write, ROCK, confirm=f"{doubt.code}: on granite; seen by the engineer")
    note = codes(result)[doubt.code]
    assert (result.readings, result.verdict, note.level) == ("sound", "good", "note")
    assert note.statement.startswith(doubt.statement)
    assert [each.reason for each in result.fit.confirmations] == [
        "on granite; seen by the engineer"
    ]


@pytest.mark.parametrize(
    ("level", "lines", "after", "is_named"),
    [
        ("doubtful", (4, 5), "note", False),
        ("caution", (5,), "note", False),
        ("doubtful", (6,), "doubtful", True),
        ("faulty", (5,), "faulty", True),
        ("unusable", (5,), "unusable", True),
    ],
)
def test_what_a_confirmed_line_answers(level, lines, after, is_named):
    entry = {"line": 5, "reason": "checked"}
    first, *rest = confirmed([Finding("x", "X.", level, lines)], {"confirm": [entry]})[0]
    assert (first.level, [each.code for each in rest]) == (
        after,
        ["confirmation-unused"] * is_named,
    )


def test_an_exclusion_of_another_test_leaves_no_trace(tmp_path):
    text = "test," + HEADER + "".join(rows(form=name + ",{p:g},{s:g}") for name in "PQ")
    run = fitted(tmp_path, SUBGRADE + 'exclude = "4: knocked"', {"F": text})
    assert "knocked" in codes(run["P"])["reading-excluded"].statement
    assert "knocked" not in (stored := run["Q"].model_dump_json())
    assert "exclu" not in stored


def test_an_entry_for_a_line_of_no_test_is_named(tmp_path):
    run = fitted(tmp_path, SUBGRADE + 'exclude = "40: a"\nconfirm = "41: b"', {"A": plate()})
    assert {"exclusion-unused", "confirmation-unused"} <= codes(run["A"]).keys()


def test_an_entry_for_a_test_that_does_not_exist_is_named(tmp_path):
    config = SUBGRADE + 'exclude = [{ line = 4, reason = "a", test = "Z" }]'
    (remark,) = fitted(tmp_path, config, {"A": plate()}).summary.remarks
    assert '"Z"' in remark


def test_one_exclusion_that_reaches_several_tests_is_named(tmp_path):
    run = fitted(tmp_path, SUBGRADE + 'exclude = "4: a"', {"A": plate(), "B": plate(1.1)})
    assert 'line 4 reaches 2 tests: "A", "B"' in run.summary.remarks[0]


def test_a_tests_own_exclusions_add_to_the_campaigns(tmp_path):
    config = SUBGRADE + 'exclude = "3: a"\n[tests.A]\nsettings.exclude = "7: b"'
    run = fitted(tmp_path, config, {"A": plate(), "B": plate(1.1)})
    assert [[e["line"] for e in run[test].values["exclude"]] for test in "AB"] == [[3, 7], [3]]


def test_a_pinned_exclusion_follows_its_reading_and_lapses_with_it(write):
    (entry,) = fit(write, plate(), exclude="4: knocked")._curve.marks["exclude"]
    assert entry == {"line": 4, "reason": "knocked", "reading": "50; 0.56"}
    moved = fit(write, plate(Date="2026-03-02"), exclude=["4: knocked", entry])
    assert (excluded(moved), codes(moved)["mark-moved"].lines) == ([50], (5,))
    assert moved._curve.marks["exclude"] == [entry]
    corrected = fit(write, plate().replace("0.56", "0.57"), exclude=[entry])
    assert (excluded(corrected), "mark-lapsed" in codes(corrected)) == ([], True)


def test_a_shared_exclusion_does_not_pass_to_the_next_test_of_a_new_file(write):
    text = "test," + HEADER + "".join(rows(form=name + ",{p:g},{s:g}") for name in "PQ")
    before = groundfit.fit("subgrade", write("F.csv", text), exclude="7: x")
    shorter = write("F.csv", text.replace("P,25,0.27\n", "").replace("P,75,0.89\n", ""))
    pinned = before["Q"]._curve.marks["exclude"]
    after = groundfit.fit("subgrade", shorter, exclude=["7: x", *pinned])["Q"]
    assert (excluded(after), after.warnings) == ([], before["Q"].warnings)


def test_a_sensors_entry_changes_no_reading(tmp_path):
    table = '[tests.A]\nsettings.exclude = [{ line = 4, reason = "x", reading = "50; 0.56" }]\n'
    run = fitted(tmp_path, f"{SUBGRADE}{table}[sensors.pressure]\nfactor = 1.1", {"A": plate()})
    assert codes(run["A"]).keys() & {"reading-excluded", "mark-lapsed"} == {"reading-excluded"}
    assert "multiplied by 1.1" in codes(run["A"])["sensor-applied"].statement


def test_a_confirmation_lapses_when_its_readings_change(write):
    (doubt,) = (each for each in fit(write, ROCK).findings if each.level == "doubtful")
    pinned = fit(write, ROCK, confirm=f"{doubt.code}: granite")._curve.marks["confirm"]
    assert fit(write, f"Layer: rock\n{ROCK}", confirm=pinned).readings == "sound"
    changed = fit(write, ROCK.replace("0.56", "0.57"), confirm=pinned)
    assert (changed.readings, "mark-lapsed" in codes(changed)) == ("doubtful", True)


def test_a_confirmed_code_does_not_reach_readings_that_came_later():
    doubts = [Finding("x", "X.", "doubtful", (line,)) for line in (8, 9)]
    found, _ = confirmed(doubts, {"confirm": [{"code": "x", "reason": "checked", "up_to": 8}]})
    assert [finding.level for finding in found] == ["note", "doubtful"]


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(1, 6), st.sets(st.integers(1, 6), max_size=2), st.integers(0, 3))
def test_an_exclusion_never_moves_to_another_reading(tmp_path_factory, row, dropped, above):
    path = tmp_path_factory.getbasetemp() / "edited.csv"
    kept = [step for number, step in enumerate(STEPS) if number not in dropped]
    path.write_text("Note: edited\n" * above + HEADER + rows(steps=kept), encoding="utf-8")
    entry = {"line": row + 2, "reason": "x", "reading": "{:g}; {:g}".format(*STEPS[row])}
    (result,) = groundfit.fit("subgrade", path, exclude=[entry], secant_settlement="0.5 mm")
    assert excluded(result) == ([] if row in dropped else [STEPS[row][0]])
