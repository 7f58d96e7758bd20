"""No failure, refusal or doubt about the record may vanish from what a client is sent."""

import csv
import json

import pytest

import groundfit
from campaigns import SUBGRADE, codes, fitted, plate, put
from certified import text_of
from groundfit.api import issuing, projects
from groundfit.readers.particulars import particulars

LIMIT = 'fit = ["subgrade"]\n[settings]\naccept.k30 = "at least 60 MN/m3"\n'
SMALL, LARGE = {"Plate_diameter": "300 mm"}, {"Plate_diameter": "450 mm"}


def page(root, name, issue=0):
    folder = f"archive/site/issue-{issue:03}" if issue else "processed/report/campaigns/site"
    return text_of((root / folder / name).read_text(encoding="utf-8"))


def reported(root, config, files):
    put(root, "site", config, files)
    summary = groundfit.run(root)
    assert not any("a fault in groundfit" in text for text in summary.refused), summary.refused
    return summary


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    """Two issues. Between them B's repeat arrives, C is spoilt, and D loses its soil."""
    root, sand = tmp_path_factory.mktemp("month"), {"Soil": "sand"}
    files = {
        "A": plate(1.0, Date="17/03/2026", Chainage="1+350 LHS", **SMALL, **sand),
        "B": plate(0.5, Chainage="1+400", **SMALL, **sand),
        "C": plate(1.1, **SMALL, **sand),
        "D": plate(1.2, **LARGE, **sand),
        "stiff": "Plate diameter: 300 mm\np (kPa),s (mm)\n0,0\n70,0.2\n140,0.41\n210,0.63\n",
    }
    reported(root, LIMIT + '[tests.A.settings]\nexclude = "11: knocked"', files)
    issuing.issue(root, "site", by="Manager")
    files |= {
        "B2": plate(1.3, Retest_of="B", **LARGE),
        "C": files["C"].replace("0.89", "O.89"),
        "D": plate(1.2, **LARGE),
    }
    summary = reported(root, LIMIT + '[tests.B.settings]\nconfirm = "no-such: checked"', files)
    issuing.issue(root, "site", by="Manager", reason="corrections")
    return root, summary


def test_a_repeat_that_is_not_assessed_cancels_no_failure(month):
    root, summary = month
    assert summary.failed_limits == 1
    assert any('"B" is not superseded' in remark for remark in summary.remarks)
    issued = page(root, "summary.html", 2)
    assert "6 tests: 2 passed, 1 failed, 3 held back" in issued and "Superseded" not in issued
    assert issued.count('"B2" repeats "B", but it is not assessed') == 2


def test_a_refused_test_is_a_row_of_every_summary(month):
    for issue in (0, 2):
        summary = page(month[0], "summary.html", issue)
        assert 'Held back. It could not be evaluated: line 7, column "settlement (mm)"' in summary


def test_the_next_issue_lists_each_certificate_that_is_out_of_date(month):
    record = json.loads((month[0] / "archive/site/issue-002/issue.json").read_bytes())
    assert {"C", "D"} <= {each["test"] for each in record["outdated"]}
    for name in ("index.html", "summary.html", "certificates.html"):
        assert all(number in page(month[0], name, 2) for number in ("site-003", "site-004"))


def test_a_joint_fit_is_not_counted_as_a_test(month):
    assert "5 tests: 4 passed, 1 failed." in page(month[0], "summary.html", 1)


def test_an_idle_confirmation_is_a_warning_and_no_amendment(month):
    root, summary = month
    assert any("no-such has no effect" in remark for remark in summary.remarks)
    record = json.loads((root / "archive/site/issue-002/issue.json").read_bytes())
    assert "B" in record["unchanged"]
    (amended,) = record["certificates"]
    assert 'The exclusion of a reading ("knocked") no longer applies.' in amended["changes"]


def test_an_issue_spells_dates_one_way_and_numbers_its_ags4(month):
    certificates = page(month[0], "certificates.html", 1)
    assert "2026-03-17" in certificates and "17/03/2026" not in certificates
    assert "line 11 is excluded" in certificates and " Line Pressure" in certificates
    text = (month[0] / "archive/site/issue-002/plate_tests.ags").read_text(encoding="ascii")
    transfer = next(row for row in csv.reader(text.splitlines()) if "4.1.1" in row)
    assert (transfer[1], transfer[4]) == ("2", "Final")
    assert "it is at least 168.0" in text  # 210 kPa / 1.25 mm


def test_an_unusable_joint_fit_needs_no_attention(tmp_path):
    files = {"A": plate(1.0, **SMALL), "B": plate(1.1, **SMALL), "C": plate(1.05, **LARGE)}
    summary = reported(tmp_path, LIMIT + 'soil = "sand"', files)
    stored = groundfit.load_parameters(tmp_path / "processed/fits/site/campaign.json")
    assert [(fit.verdict, fit.acceptance) for fit in stored.joint_fits] == [("unusable", [])]
    assert (summary.verdicts, summary.not_assessed) == ({"good": 3}, 0)
    assert "The law accounts for only" not in page(tmp_path, "../../index.html")
    assert not issuing.issue(tmp_path, "site", by="Manager").warnings
    assert not issuing.standing(tmp_path, "site").changes
    springs = (tmp_path / "processed/exports/site/springs.csv").read_text(encoding="utf-8")
    assert "no footing is given" in springs and "positive k_footing" not in springs
    assert "Not pooled Modulus of subgrade reaction. The tests differ in plate diameter" in page(
        tmp_path, "index.html"
    )


def test_a_good_repeat_of_a_spoilt_repeat_supersedes_both(tmp_path):
    files = {
        "A": plate(0.5, **SMALL),
        "B": plate(1.1, Retest_of="A", **LARGE),
        "C": plate(1.2, Retest_of="B", **SMALL),
    }
    run = fitted(tmp_path, LIMIT, files)
    assert [fit.superseded_by for fit in run.stored.fits] == ["C", "C", None]
    assert run.summary.remarks == []


def test_a_repeat_from_elsewhere_or_from_before_is_a_warning(tmp_path):
    files = {
        "A": plate(0.5, Layer="Capping", Chainage="0+100", Date="2026-03-10"),
        "B": plate(Layer="Sub-base", Chainage="2+500", Date="2026-03-02", Retest_of="A"),
        "C": plate(0.6, Layer="Sub-base", Chainage="0+300", Date="2026-03-02"),
        "D": plate(1.1, Layer="sub base", Chainage="302 m", Date="2026-03-02", Retest_of="C"),
    }
    (warning,) = reported(tmp_path, SUBGRADE, files).remarks
    assert all(words in warning for words in ("layer differs", "chainage differs", "earlier test"))
    assert page(tmp_path, "certificates.html").count('"B" is given as a repeat of "A"') == 2


PLACED = {"Date": "2026-03-02", "Chainage": "0+100"}


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        (plate(Test="T1"), plate(1.02, Test="T 1"), "same name"),
        (plate(**PLACED), plate(1.02, **PLACED), "same date and place"),
        (plate(), plate(Operator="JM"), "readings are identical"),
        (plate(), plate().replace("0.89", "0.88"), "most of their readings"),
        (plate(Layer="Capping", **PLACED), plate(1.02, Layer="Base", **PLACED), None),
        (plate(Test="Plate test"), plate(1.02, Test="Plate test"), None),
    ],
)
def test_one_test_in_two_files_is_not_counted_twice_in_silence(tmp_path, first, second, why):
    put(tmp_path, "site", SUBGRADE, {"A": first})
    (tmp_path / "B.csv").write_text(second, encoding="utf-8")
    added = projects.add_files(tmp_path, [tmp_path / "B.csv"], "site")
    run = fitted(tmp_path, SUBGRADE, {})
    pooled = [text for pool in run.pools() for text in pool.warnings]
    for warnings in (added.warnings, run.summary.remarks, pooled):
        assert [why in text for text in warnings if "one test" in text] == [True] * bool(why)


def test_two_tests_can_be_confirmed_as_different(tmp_path):
    config = SUBGRADE + '[tests.B.settings]\nconfirm = "counted-twice: two sheets"'
    run = fitted(tmp_path, config, {"A": plate(), "B": plate(Operator="JM")})
    assert (run.summary.remarks, run.pools()[0].warnings) == ([], [])
    assert "two sheets" in codes(run["B"])["counted-twice"].statement


@pytest.mark.parametrize(
    ("model", "limit", "why"),
    [
        ("strain-modulus", 'ev2 = "at least 80 MPa"', "plate diameter"),  # in the reduction
        ("failure-load", 'peak = "at least 80 kPa"', "load step"),  # in the fit
    ],
)
def test_the_limit_of_a_refused_model_is_not_assessed(tmp_path, model, limit, why):
    config = f'fit = ["subgrade", "{model}"]\n[settings]\naccept.{limit}\n'
    summary = reported(tmp_path, config, {"A": "p (kPa),s (mm)\n0,0\n50,0.6\n100,1.3\n"})
    assert (len(summary.refused), summary.not_assessed) == (1, 1)
    for name in ("certificates.html", "summary.html"):
        text = page(tmp_path, name)
        assert "Not assessed" in text and "against its limit of at least 80" in text
        assert why in text and "plate_diameter" not in text


def pile(loads, settlements):
    rows = (f"{load},{s}\n" for load, s in zip(loads, settlements, strict=True))
    return "Load (kN),Settlement (mm)\n" + "".join(rows)


def test_a_design_value_that_contradicts_its_tests_says_so(tmp_path):
    loads = range(0, 1251, 250)
    files = {
        name: pile(loads, [round(q / 400 / (1 - q / limit), 2) for q in loads])
        for name, limit in (("A", 1500), ("B", 2600))
    }
    (pool,) = fitted(tmp_path, 'fit = ["failure-load"]', files).pools("chin")
    assert pool.design_mean < 1250 and "less than 1250 kN" in " ".join(pool.warnings)


def test_a_survey_pools_no_impossible_degree_and_shows_what_is_to_come(tmp_path):
    def survey(final, half):
        rows = (f"{day},{final * day / (half + day):.1f}\n" for day in range(0, 141, 7))
        return "time (d),settlement (mm)\n" + "".join(rows)

    reported(tmp_path, 'fit = ["settlement-time"]', {"A": survey(300, 20), "B": survey(900, 500)})
    stored = groundfit.load_parameters(tmp_path / "processed/fits/site/campaign.json")
    (pool,) = (each for each in stored.campaign_values if each.result.startswith("degree"))
    assert (pool.design_mean, pool.design_fractile, pool.mean.high) == (0, 0, 1)
    assert "too few, or differ too much" in pool.warnings[0]
    least = codes(stored.fits[1])["still-to-come"].statement.partition("At least ")[2].split()[0]
    assert f"at least {least} mm" in page(tmp_path, "summary.html")


def test_a_pile_that_was_unloaded_in_part_is_not_called_never_unloaded(tmp_path):
    config = 'fit = ["failure-load"]\n[settings]\naccept.residual_settlement = "at most 8 mm"'
    text = pile((0, 500, 1000, 1500, 1000, 500), (0, 2, 5, 11, 10.3, 9))
    assert "only to 500 kN" in " ".join(fitted(tmp_path, config, {"A": text})["A"].warnings)


def test_a_setting_divides_a_pool_only_among_the_tests_that_it_changes(tmp_path):
    files = {"A": plate(**SMALL), "B": plate(1.1, Soil="sand", **SMALL)}
    run = fitted(tmp_path, LIMIT, files | {"C": plate(0.7, Soil="sand", **LARGE)})
    assert run.pools("k30")[0].members == ["A", "B", "C"]


def test_a_link_that_is_refused_names_its_cause_and_remedy(tmp_path):
    layers = {"A": plate(Layer="Capping"), "B": plate(1.5, Layer="Base")}
    put(tmp_path, "road", SUBGRADE, layers)
    link = SUBGRADE + 'fix.k_plate = { campaign = "road" }'
    (refusal,) = fitted(tmp_path, link, {"T": plate()}).summary.refused
    assert "pooled by layer" in refusal and "group_by = [] in configs/road.toml" in refusal


def test_the_calibration_is_printed_once_its_dates_are_certain(tmp_path):
    rows = "".join(f"{n * 50},{n * 50 + 0.01 * (-1) ** n:.2f}\n" for n in range(7))
    head = "Date: 10/03/{}\nValid until: 09/03/{}\n\nreading (mV),reference (kPa)\n"
    runs = {f"run {year}": head.format(year, year + 1) + rows for year in (2025, 2026)}
    config = SUBGRADE + '[columns]\npressure = "CH1"\n[sensors.CH1]\ncalibration = "cell"'
    files = {"A": plate(Date="2026-02-01").replace("pressure (kPa)", "CH1 (mV)")}
    put(tmp_path, "cell", 'fit = ["sensor"]', runs)
    (refusal,) = fitted(tmp_path, config, files).summary.refused
    assert 'date_order, such as "dmy", in configs/cell.toml' in refusal
    put(tmp_path, "cell", 'fit = ["sensor"]\n[settings]\ndate_order = "dmy"', runs)
    reported(tmp_path, config, files)
    assert "run 2025, of 2025-03-10, valid until 2026-03-09" in page(tmp_path, "certificates.html")


@pytest.mark.parametrize(
    "text",
    [
        "1+350 LHS",
        "CH 1+350, 3.5 m left",
        "1350 (CL)",
        "1.35 km RHS",
        "Ch 1350 LHS",
        "Ch. 1350 m L",
    ],
)
def test_a_chainage_may_name_its_side(text):
    assert particulars({"chainage": text}).chainage == 1350


def test_a_criterion_that_is_capped_is_not_called_measured(tmp_path):
    text = pile((0, 250, 500, 750, 1000, 1200, 1100), (0, 0.7, 1.7, 3, 5, 7.5, 30))
    reported(tmp_path, 'fit = ["failure-load"]', {"A": text})
    assert "Chin-Kondner 1200 kN capped at the failure" in page(tmp_path, "certificates.html")


def test_an_unusable_test_is_not_said_to_give_a_bound(tmp_path):
    rows = "0,0\n40,0.1\n80,0.21\n1200,0.33\n160,0.45\n200,0.58\n240,0.72\n"
    reported(tmp_path, SUBGRADE, {"A": f"p (kPa),s (mm)\n{rows}"})
    certificate = page(tmp_path, "certificates.html")
    assert "Readings faulty" in certificate and "lower bound" not in certificate


def test_a_table_counts_as_read_once_and_each_of_its_tests_as_processed(tmp_path):
    rows = "".join(f"{day},{day / (9 + day):.3f},{day / (5 + day):.3f}\n" for day in range(9))
    survey = {"A": f"time (d),SP1 (m),SP2 (m)\n{rows}"}
    summary = fitted(tmp_path, 'fit = ["settlement-time"]', survey).summary
    assert (summary.tests, summary.processed) == (1, 2)
