"""A test's own table: its settings and facts, an overruled value, a withdrawal and a repeat."""

import tracemalloc
from unittest.mock import Mock

import pytest

import groundfit
from campaigns import HEADER, STEPS, SUBGRADE, K, codes, fitted, plate, rows
from groundfit.project.config import Config, parse_config
from groundfit.reduction import curves

LOADS = "load (kN),settlement (mm)\n" + rows(0.0706858)
"""The same pressures under a plate of 300 mm, whose area is 0.0706858 m²."""
THREE = {"A": plate(1.0), "B": plate(1.1), "C": plate(0.5)}
SPLIT = {
    "by a column": (
        "test,load (kN),settlement (mm)\n"
        + "".join(rows(0.0706858, name + ",{p:g},{s:g}") for name in "PQ"),
        ["P", "Q"],
    ),
    "side by side": (
        "load (kN),settlement 1 (mm),settlement 2 (mm)\n" + rows(0.0706858, "{p:g},{s:g},{s:g}"),
        ["F, settlement 1", "F, settlement 2"],
    ),
    "by a setting": (
        "soil,load (kN),settlement (mm)\n"
        + "".join(rows(0.0706858, name + ",{p:g},{s:g}") for name in ("sand", "clay")),
        ["F, soil = sand", "F, soil = clay"],
    ),
}


@pytest.mark.parametrize("how", SPLIT)
def test_a_table_reaches_one_test_of_a_file(tmp_path, how):
    text, (first, second) = SPLIT[how]
    apart = 'settlement_columns = "separate"\n' * (how == "side by side")
    head = f'{SUBGRADE}{apart}[tests."{second}"]\n'
    run = fitted(
        tmp_path, head + 'settings.plate_diameter = "600 mm"\nfacts.Layer = 2', {"F": text}
    )
    found = [run[test]["k_plate"].value for test in (first, second)]
    assert found == pytest.approx([K, K / 4], rel=1e-4)
    assert [run[test].facts.get("layer") for test in (first, second)] == [None, "2"]
    assert not run.summary.remarks

    run = fitted(tmp_path, head + 'withdrawn = "the jack leaked"', {})
    assert (run.tests, [each.test for each in run.stored.withdrawn]) == ([first], [second])
    assert not run.summary.refused

    run = fitted(tmp_path, head + 'setings.soil = "sand"', {})
    (refusal,) = run.summary.refused
    assert (run.tests, 'Did you mean "settings"' in refusal) == ([first], True)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("withdrawn = true", "needs a reason"),
        ('settings.plate_diameter = "300"', "has no unit"),
        ('settings.decimal_mark = "comma"', "of a whole file"),
        ('overrule.plate_diameter = "300 mm"', "a value and a reason"),
        ("facts = 3", "not a table"),
        ('settings.exclude = [{ line = 4, reason = "x", soil = "sand" }]', '"soil" is not a key'),
        ('settings.footing_width = { campaign = "none" }', "does not exist"),
    ],
)
def test_a_wrong_table_refuses_only_its_test(tmp_path, table, cause):
    run = fitted(tmp_path, f"{SUBGRADE}[tests.B]\n{table}", {"A": plate(), "B": plate(1.1)})
    (refusal,) = run.summary.refused
    assert (run.tests, cause in refusal, "B.csv" in refusal) == (["A"], True, True)


def test_a_table_that_names_no_test_is_a_warning(tmp_path):
    run = fitted(tmp_path, SUBGRADE + '[tests."PLT1"]\nwithdrawn = "x"', {"PLT 1": plate()})
    (remark,) = run.summary.remarks
    assert '[tests."PLT1"] names no test. Did you mean "PLT 1"?' in remark
    assert (run.tests, run.summary.refused) == (["PLT 1"], [])


@pytest.mark.parametrize("stated", ["600 mm", "600"])
def test_only_an_overruling_changes_a_value_of_the_file(tmp_path, stated):
    config, files = SUBGRADE + "[tests.A]\n", {"A": f"Plate diameter: {stated}\n{LOADS}"}
    if "mm" in stated:
        run = fitted(tmp_path, config + 'settings.plate_diameter = "300 mm"', files)
        assert "overrule.plate_diameter" in run.summary.refused[0]
    overrule = 'overrule.plate_diameter = { value = "300 mm", reason = "see the photograph" }'
    fit = fitted(tmp_path, config + overrule, files)["A"]
    assert (fit["k_plate"].value, fit.readings) == (pytest.approx(K, rel=1e-4), "sound")
    assert [(each.stated, each.line, each.value) for each in fit.overruled] == [
        (stated, 1, "300 mm")
    ]
    assert codes(fit)["overruled"].statement.endswith("line 1 of the file: see the photograph")


def test_no_fact_is_dropped_and_a_replaced_one_is_named(tmp_path):
    many = {f"Remark {chr(65 + n // 26)}{chr(65 + n % 26)}": f"text {n}" for n in range(40)}
    text = "Operator: first\n" + plate(
        Date="2026-03-01", Soil="silty sand", Operator="second", **many
    )
    config = SUBGRADE + 'soil = "sand"\n[tests.A]\nfacts.date = 2026-03-02'
    fit = fitted(tmp_path, config, {"A": text})["A"]
    assert {*many.values(), "first", "second", "silty sand"} <= set(fit.facts.values())
    assert fit.facts["date"] == "2026-03-02"
    assert "in place of 2026-03-01" in codes(fit)["fact-given"].statement


def test_a_withdrawn_test_counts_nowhere_and_needs_no_attention(tmp_path):
    files = THREE | {"C": plate(0.5, Layer="Capping"), "D": plate().replace("1.25", "x"), "E": ""}
    tables = "".join(f'[tests.{name}]\nwithdrawn = "wrong place"\n' for name in "CDE")
    run = fitted(tmp_path, SUBGRADE + tables, files)
    assert (run.summary.tests, run.summary.refused, run.summary.remarks) == (2, [], [])
    assert (run.tests, run.pools()[0].members, run.stored.refused) == (["A", "B"], ["A", "B"], [])
    listed = {each.test: (each.reason, each.facts) for each in run.stored.withdrawn}
    assert listed == {
        "C": ("wrong place", {"layer": "Capping"}),
        "D": ("wrong place", {}),
        "E": ("wrong place", {}),
    }


@pytest.mark.parametrize("by_file", [False, True])
def test_a_failure_is_not_pooled_with_its_repeat(tmp_path, by_file):
    config = SUBGRADE + 'accept.k_plate = "at least 60 MN/m3"\n'
    config += "" if by_file else '[tests.B]\nretest_of = "PLT 1"'
    repeat = plate(1.21, **{"Retest_of": "plt-1"} if by_file else {})
    run = fitted(tmp_path, config, {"PLT 1": plate(0.5), "A": plate(), "B": repeat})
    assert (run["PLT 1"].superseded_by, run["B"].retest_of) == ("B", "PLT 1")
    assert (run["PLT 1"].acceptance[0].outcome, run.summary.failed_limits) == ("fail", 0)
    assert run.pools()[0].mean.value == pytest.approx(1.1 * K)


@pytest.mark.parametrize(
    ("tables", "superseded", "why"),
    [
        ('B.retest_of = "Z"', [], "no other test"),
        ('B.retest_of = "B"', [], "no other test"),
        ('A.retest_of = "B"\nB.retest_of = "A"', ["B"], "repeats this one"),
        ('B = { retest_of = "A", withdrawn = "void" }', [], None),
        ('B.retest_of = "A"\nC.retest_of = "B"', ["A", "B"], None),
    ],
)
def test_only_a_real_repeat_supersedes(tmp_path, tables, superseded, why):
    run = fitted(tmp_path, f"{SUBGRADE}[tests]\n{tables}", THREE)
    assert [fit.test for fit in run.stored.fits if fit.superseded_by] == superseded
    assert [why in remark for remark in run.summary.remarks] == ([True] if why else [])


def test_a_change_to_one_table_reduces_one_test(tmp_path):
    fitted(tmp_path, SUBGRADE, THREE)
    run = fitted(tmp_path, SUBGRADE + '[tests.A]\nsettings.soil = "sand"', {})
    assert run.summary.computed == {"reduce": 1, "fit": 2}


def test_a_test_is_interpreted_reduced_and_screened_once_for_three_models(tmp_path, monkeypatch):
    calls = []
    for name in ("interpreted", "screened_points"):
        calls.append(Mock(wraps=getattr(curves, name)))
        monkeypatch.setattr(curves, name, calls[-1])
    config = SUBGRADE.replace('"subgrade"', '"subgrade", "hyperbola", "failure-load"')
    run = fitted(tmp_path, config + 'exclude = "4: knocked"', {"A": plate()})
    assert (len(run.stored.fits), run.summary.computed["reduce"]) == (3, 1)
    assert [each.call_count for each in calls] == [1, 1]
    assert {fit.points for fit in run.stored.fits} == {len(STEPS) - 1}


def test_a_loose_file_takes_its_table_from_a_config(write):
    config = write("site.toml", SUBGRADE + '[tests.A]\nsettings.plate_diameter = "600 mm"')
    file = write("A.csv", LOADS)
    found = [
        groundfit.fit("subgrade", file, config=config, **call)[0]["k_plate"].value
        for call in ({}, {"plate_diameter": "300 mm"})
    ]
    assert found == pytest.approx([K / 4, K], rel=1e-4)


def test_the_order_of_dates_settles_an_ambiguous_one(write):
    file = write("A.csv", f"Date: 03/04/2026\n{HEADER}{rows()}")
    found = [
        groundfit.fit("subgrade", file, **call)[0].fit.facts["date"]
        for call in ({}, {"date_order": "mdy"})
    ]
    assert found == ["03/04/2026", "2026-03-04"]


@pytest.mark.parametrize("job", ["24017", "0042", "2026.10", "26-014", "J26/3"])
def test_a_job_number_needs_no_quotes(job):
    assert parse_config(f"job = {job}  # ours\n{SUBGRADE}", "c").job == job


@pytest.mark.parametrize(
    "text",
    [
        "a." * 20_000 + "a = 1",
        "x = { " + '"a".' * 10_000 + "a = 1 }",
        "[" + "a . " * 10_000 + "a]",
        "".join(f"k{n}.a.b.c.d.e.f.g.h = 1\n" for n in range(10_000)),
        "x = " + "[" * 20_000,
        "x = " + "9" * 10_000,
    ],
    ids=range(6),
)
def test_a_hostile_config_is_refused_within_little_memory(text):
    tracemalloc.start()
    problems = parse_config(f'fit = "subgrade"\n{text}', "c")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(problems), peak < 20e6) == (1, True)


def test_points_in_text_are_no_key():
    text = f'title = "{"a." * 99}" # {"." * 99}\naddress = """\n{"." * 99}\\""""\n{SUBGRADE}'
    assert isinstance(parse_config(text, "c"), Config)


@pytest.mark.parametrize("size", ["1e308 mm", "1e99 mm", "1e-320 mm"])
def test_an_absurd_size_is_refused(write, size):
    with pytest.raises(groundfit.InputError, match="far too large or too small"):
        groundfit.fit("subgrade", write("A.csv", f"Plate diameter: {size}\n{LOADS}"))
