"""More made-up forms from the bench. The expected values are those of the curves behind them."""

import math

import numpy as np
import pytest
import xlsxwriter
from pytest import approx

import groundfit

STRAINS = [0, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 16]
MINUTES = [0, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440]
CV, SIZES = [8e-8, 4e-8, 2e-8], [0.4, 0.6, 0.8]


def doubts(result):
    return {finding.code for finding in result.findings if finding.level == "doubtful"}


def specimen(write, head, form, strains):
    """The deviator stress peaks at 100 kPa, so the strength is 50 kPa."""
    deviators = (round(100 * e / 6 * math.exp(1 - e / 6), 1) for e in strains)
    rows = [form.format(e=e, q=q, whole=200 + q) for e, q in zip(strains, deviators, strict=True)]
    return groundfit.fit("unconfined", write("a.csv", "\n".join([head, *rows, ""])))[0]


@pytest.mark.parametrize("strains", [STRAINS, STRAINS[1:]])
@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("Strain (%),Radial stress (kPa),Axial stress (kPa)", "{e},200,{whole}"),
        ("Strain (%),Xa (kPa),Xb (kPa),Axial stress (kPa)", "{e},120,200,{whole}"),
        (
            "Déformation (%),Pression de confinement (kPa),Contrainte axiale (kPa)",
            "{e},200,{whole}",
        ),
        ("Cell pressure,200 kPa\n\nStrain (%),Axial stress (kPa)", "{e},{whole}"),
        ("Chamber pressure: 0.2 MPa\n\nStrain (%),Major principal stress (kPa)", "{e},{whole}"),
        ("Zelldruck (kPa),200\n\nStrain (%),Axial stress (kPa)", "{e},{whole}"),
        ("Cell pressure,200 kPa\n\nStrain (%),Deviator stress (kPa)", "{e},{q}"),
        ("Cell pressure,20 kPa\n\nStrain (%),Axial stress (kPa)", "{e},{q}"),
    ],
)
def test_a_triaxial_strength_comes_from_the_deviator(write, head, form, strains):
    result = specimen(write, head, form, strains)
    assert result["peak_strength"].value == approx(50)
    assert doubts(result) - {"roles-by-units"} == {"confined"}


@pytest.mark.parametrize("first", [0, 1, 2])
def test_a_stress_that_starts_far_above_zero_is_a_doubt(write, first):
    head, strains = "Strain (%),Axial stress (kPa)", STRAINS[first:]
    assert "confined" in doubts(specimen(write, head, "{e},{whole}", strains))
    assert not doubts(specimen(write, "Cell pressure,0 kPa\n\n" + head, "{e},{q}", strains))


def settled(step, minutes):
    """Terzaghi's series, for a drainage path of 10 mm."""
    roots = math.pi * (np.arange(400) + 0.5)
    left = np.sum(2 / roots**2 * np.exp(-(roots**2) * CV[step] * 60 * minutes / 1e-4))
    return round(SIZES[step] * (1 - left) * (minutes > 0), 3)


def oedometer(write, *rows):
    path = write("a.csv", "\n".join([*rows, ""]))
    return groundfit.fit("consolidation", path, drainage_path="10 mm")


def beside(count):
    return [",".join(map(str, [t, *(settled(s, t) for s in range(count))])) for t in MINUTES]


def cv(results):
    return [result["cv"].value for result in results]


TWO_DIALS = "Time (min),Dial 1 (mm),Dial 2 (mm)"


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("", "Load (kPa),50,100"),
        ("", "\nBelastning,50 kPa,100 kPa"),
        ("", ",0.5 kgf/cm2,1 kgf/cm2"),
        ("", "Stage,1,2"),
        ("Stress (kPa),50,100\n\n", ""),
    ],
)
def test_loads_that_are_listed_apart_from_the_header_make_steps(write, above, below):
    results = oedometer(write, above + TWO_DIALS, *beside(2), below)
    assert cv(results) == approx(CV[:2], rel=0.05)
    assert not any(map(doubts, results))


def test_two_dials_with_different_courses_are_a_doubt(write):
    (result,) = oedometer(write, TWO_DIALS, *beside(2))
    assert "mean-in-doubt" in doubts(result)


@pytest.mark.parametrize("name", ["Setzung bei {}0 kN/m²", "Avläsning {}", "Reading {}"])
def test_steps_side_by_side_under_other_words(write, name):
    header = ",".join(["Zeit (min)", *(name.format(n) + " (mm)" for n in (2, 4, 8))])
    results = oedometer(write, header, *beside(3))
    assert cv(results) == approx(CV, rel=0.05)
    assert results[2]["creep_rate"].value == approx(0, abs=2e-6)


def test_the_slope_of_equal_readings_is_zero(write):
    rows = (f"{t},{1 + settled(1, t):.3f}" for t in MINUTES)
    assert oedometer(write, "Time (min),Settlement (mm)", *rows)[0]["creep_rate"].value == 0


def test_steps_under_a_load_with_an_unknown_name(write):
    rows = (
        f"{'' if t else 2**step},{t + 1441 * step},{sum(SIZES[:step]) + settled(step, t):.3f}"
        for step in range(3)
        for t in MINUTES
    )
    results = oedometer(write, "Hanger weight (kg),Time (min),Dial (mm)", *rows)
    assert cv(results) == approx(CV, rel=0.05)
    assert "roles-by-units" in doubts(results[0])


def test_times_that_carry_their_own_units(write):
    times = (
        f"{60 * t:g} s" if t < 1 else f"{t} min" if t < 60 else f"{t // 60} h" for t in MINUTES
    )
    rows = (f"{time},{settled(0, t)}" for time, t in zip(times, MINUTES, strict=True))
    assert cv(oedometer(write, "Time,Settlement (mm)", *rows)) == approx(CV[:1], rel=0.05)


def test_the_height_of_a_specimen_against_time(write):
    rows = (f"{t},{20 - settled(0, t):.3f}" for t in MINUTES)
    assert cv(oedometer(write, "Time (min),Specimen height (mm)", *rows)) == approx(
        CV[:1], rel=0.05
    )


@pytest.mark.parametrize(
    ("footer", "third", "is_doubt"),
    [
        (",,,faulty - ignore", 0.45, True),
        ("\n,,,trasig", 0.45, True),
        ("Status,ok,ok,stuck", 0.45, True),
        (",,,faulty - ignore", 0.355, False),
        ("Tested by,AB,Checked by,CD", 0.45, False),
    ],
)
def test_words_under_a_gauge(write, footer, third, is_doubt):
    rows = [f"{4 * i},{0.35 * i:.2f},{0.36 * i:.2f},{third * i:.2f}" for i in range(9)]
    text = "\n".join(["Load (kN),Dial 1 (mm),Dial 2 (mm),Dial 3 (mm)", *rows, footer, ""])
    (result,) = groundfit.fit("subgrade", write("a.csv", text), plate_diameter="300 mm")
    assert ("mean-in-doubt" in doubts(result)) == is_doubt
    if "by" not in footer:
        assert any(footer.split(",")[-1] in finding.text for finding in result.findings)


@pytest.mark.parametrize(
    ("cells", "look", "is_doubt"),
    [
        ("C2:C10", "font_strikeout", True),
        ("F2:F10", "font_strikeout", False),
        ("C2:C10", "bold", False),
    ],
)
def test_a_rule_that_strikes_readings_through_is_a_doubt(tmp_path, cells, look, is_doubt):
    path = tmp_path / "a.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Load (kN)", "Dial 1 (mm)", "Dial 2 (mm)"])
        for step in range(9):
            sheet.write_row(step + 1, 0, [4 * step, 0.35 * step, 0.36 * step])
        sheet.conditional_format(cells, {"type": "no_blanks", "format": book.add_format({look: 1})})
    (result,) = groundfit.fit("subgrade", path, plate_diameter="300 mm")
    assert doubts(result) == ({"struck-cells"} if is_doubt else set())


@pytest.mark.parametrize(("share", "expected"), [(0.95, set()), (0.15, {"gauges-disagree"})])
def test_the_dials_on_a_specimen_are_checked_against_each_other(write, share, expected):
    head = "Specimen height: 100 mm\nstress (kPa),dial 1 (mm),dial 2 (mm)\n"
    rows = [f"{100 * e / 6 * math.exp(1 - e / 6):.1f},{e},{share * e:.2f}\n" for e in STRAINS]
    (result,) = groundfit.fit("unconfined", write("a.csv", head + "".join(rows)))
    assert doubts(result) == expected
