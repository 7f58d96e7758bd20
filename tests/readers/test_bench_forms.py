"""Made-up forms from the bench. The expected values are those of the curves behind them."""

import datetime as dt
import math

import numpy as np
import pytest
from pytest import approx
from validation.families.forms import RIGHT, without_words
from validation.forms import empty_space, fuzz

import groundfit
from groundfit.errors import merged_refusals
from one_plate import HEAD, POINTS, k_plate, lines, xlsx

MINUTES = [0, 0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440]
T90 = [600, 1320, 2880]
LOADS = [50, 100, 200]


def settled(step, minutes):
    """Terzaghi's series, for steps of 0.4 mm each."""
    roots = math.pi * (np.arange(400) + 0.5)
    factor = 0.848 * 60 * minutes / T90[step]
    return round(
        0.4 * (step + (1 - np.sum(2 / roots**2 * np.exp(-(roots**2) * factor))) * (minutes > 0)), 3
    )


def codes(result):
    return {finding.code for finding in result.findings}


def t90(path, **settings):
    results = groundfit.fit("consolidation", path, drainage_path="10 mm", **settings)
    return [result["t90"].value for result in results]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        (",50 kPa,100 kPa,200 kPa\nTime (min),Dial (mm),Dial (mm),Dial (mm)", "{s:.3f}"),
        (",0.5 kgf/cm2,1 kgf/cm2,2 kgf/cm2\nTime,Dial,Dial,Dial\nmin,mm,mm,mm", "{own:.3f}"),
        ("Stress (kPa),50,100,200\nTime (min),Dial (mm),Dial (mm),Dial (mm)", "{own:.3f}"),
        ("Load:,σ = 50 kPa,σ = 100 kPa,σ = 200 kPa\nt (min),s (mm),s (mm),s (mm)", "{own:.3f}"),
        ("Time (min),Dial reading (mm),,\n,50 kPa,100 kPa,200 kPa", "{own:.3f}"),
        ("Time (min),Dial at 50 kPa (mm),Dial at 100 kPa (mm),Dial at 200 kPa (mm)", "{down:.3f}"),
        ("Time (min),50 kPa (mm),100 kPa (mm),200 kPa (mm)", "{own:.3f}"),
        (",Stage 1,Stage 2,Stage 3\nTime (min),Dial (mm),Dial (mm),Dial (mm)", "{own:.3f}"),
        (
            ",Increment 1,Increment 2,Increment 3\nTime (min),Dial (mm),Dial (mm),Dial (mm)",
            "{own:.3f}",
        ),
        (",100 N,200 N,100 N\nTime (min),Dial (mm),Dial (mm),Dial (mm)", "{own:.3f}"),
        ("Time (min),Dial (mm),Dial (mm),Dial (mm)", "{own:.3f}"),
        ("Stage,1,2,3\nTime (min),Dial (mm),Dial (mm),Dial (mm)", "{own:.3f}"),
        (
            "Zeit (min),Setzung Laststufe 1 (mm),Setzung Laststufe 2 (mm),Setzung Laststufe 3 (mm)",
            "{own:.3f}",
        ),
        ("Time (min),Dial 1 (mm),Dial 2 (mm),Dial 3 (mm)", "{down:.3f}"),
    ],
)
def test_load_steps_side_by_side_are_separate_tests(write, header, form):
    def cell(step, s):
        return form.format(s=s, own=s - 0.4 * step, down=9 - s)

    rows = (",".join([str(t), *(cell(n, settled(n, t)) for n in range(3))]) for t in MINUTES)
    assert t90(write("a.csv", "\n".join([header, *rows, ""]))) == approx(T90, rel=0.06)


def test_gauges_on_one_specimen_stay_one_test(write):
    rows = (
        f"{t},{settled(0, t)},{3 + 1.1 * settled(0, t):.3f},{5 - settled(0, t):.3f}\n"
        for t in MINUTES
    )
    header = "Time (min),Dial 1 (mm),Dial 2 (mm),Dial 3 (mm)\n"
    assert t90(write("a.csv", header + "".join(rows))) == approx(T90[:1], rel=0.06)


def test_each_step_side_by_side_may_have_its_own_times(write):
    rows = (f"{t},{settled(0, t)},{2 * t},{settled(1, 2 * t)}\n" for t in MINUTES)
    header = "50 kPa,,100 kPa,\nTime (min),Dial (mm),Time (min),Dial (mm)\n"
    assert t90(write("a.csv", header + "".join(rows))) == approx(T90[:2], rel=0.06)


def stacked(form, start=0):
    first = dt.datetime(2025, 3, 3, 9)
    return "".join(
        form.format(
            n=n + 1,
            p=LOADS[n],
            once=LOADS[n] if t == MINUTES[start] else "",
            t=t,
            total=1440 * n + t,
            date=first + dt.timedelta(n, minutes=t),
            s=settled(n, t),
            own=round(settled(n, t) - 0.4 * n, 3),
            down=round(9 - settled(n, t), 3),
        )
        + "\n"
        for n in range(3)
        for t in MINUTES[start:]
    )


@pytest.mark.parametrize(
    ("header", "form", "start"),
    [
        ("Pressure (kPa),Time (min),Settlement (mm)", "{p},{t},{own}", 0),
        ("Pressure (kPa),Time (min),Dial (mm)", "{once},{t},{down}", 0),
        ("Pressure (kPa),Time (min),Deformation (mm)", "{p},{total},{down}", 0),
        ("Pressure (kPa),Time (min),Dial (mm)", "{p},{t},{down}", 1),
        ("Pressure (kPa),Time (min),Settlement (mm)", "{p},{total},{s}", 1),
        ("Load (N),Date and time,Settlement (mm)", "{p},{date},{s}", 0),
        ("Stage,Time (min),Settlement (mm)", "{n},{t},{s}", 0),
        ("Stage,Time (min),Settlement (mm)", "L{n},{t},{s}", 0),
        ("Time (min),Settlement (mm)", "{t},{s}", 0),
    ],
)
def test_load_steps_one_under_another_are_separate_tests(write, header, form, start):
    assert t90(write("a.csv", f"{header}\n{stacked(form, start)}")) == approx(T90, rel=0.06)


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H:%M"])
def test_times_of_day_count_from_the_first_reading(write, form):
    start = dt.datetime(2025, 3, 3, 9)
    times = [t for t in MINUTES[:-1] if not t % 1]
    rows = (f"{start + dt.timedelta(minutes=t):{form}},{settled(2, t)}\n" for t in times)
    assert t90(write("a.csv", "Time,Dial (mm)\n" + "".join(rows))) == approx(T90[2:], rel=0.06)


@pytest.mark.parametrize("row", [4, 6, 9])
@pytest.mark.parametrize("factor", [0.01, 100])
def test_one_mistyped_time_begins_no_step(write, row, factor):
    rows = (f"{t * (factor if n == row else 1)},{settled(0, t)}\n" for n, t in enumerate(MINUTES))
    assert len(t90(write("a.csv", "Time (min),Settlement (mm)\n" + "".join(rows)))) == 1


def test_an_unloading_is_named_and_a_given_stage_stays_one_test(write):
    swelling = "".join(f"50,{4320 + t},{1.2 - 0.1 * t / (t + 5):.3f}\n" for t in MINUTES)
    body = stacked("{p},{total},{s}") + swelling
    path = write("a.csv", "Pressure (kPa),Time (min),Settlement (mm)\n" + body)
    results = groundfit.fit("consolidation", path)
    assert [result.fit.test for result in results] == [f"a, {load} kPa" for load in LOADS]
    assert "They begin at line 47" in str(results[0].fit.warnings)
    assert t90(path, stage_start="1 d", stage_end="47 h") == approx(T90[1:2], rel=0.06)


@pytest.mark.parametrize(
    "header",
    [
        "p (kPa),Settlement at 0 cm (mm),Settlement at 5 cm (mm)",
        "p (kPa),Surface settlement (mm),Settlement at depth 50 mm (mm)",
        "p (kPa),s z=0 m (mm),Settlement z=0.05 m (mm)",
        "p (kPa),Settlement (mm),Settlement 5 cm deep (mm)",
        "Depth (cm),0,5\np (kPa),Settlement (mm),Settlement (mm)",
        ",Tiefe 0 cm,Tiefe 5 cm\np (kPa),Setzung (mm),Setzung (mm)",
    ],
)
def test_depths_in_the_headers(write, header):
    rows = "".join(f"{p},{s},{s / 2}\n" for p, s in POINTS)
    path = write("a.csv", f"Plate diameter: 300 mm\n\n{header}\n{rows}")
    results = groundfit.fit("hyperbola", path)
    assert [result.fit.settings["gauge_depth"].value for result in results] == approx([0, 0.05])
    assert k_plate(path) == approx([80000])


def test_the_range_of_a_gauge_is_no_depth(write):
    path = write("a.csv", "p (kPa),LVDT 25 mm,LVDT 50 mm\n" + lines("{p},{s},{s}"))
    assert k_plate(path, plate_diameter="300 mm") == approx([80000])


CYCLES = [1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 200]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Cell pressure (kPa),Deviatoric stress (kPa),N,Settlement (mm)", "50,{q},{n},{s}"),
        ("σ3 (kPa),Stress (kPa),Cycle,Settlement (mm)", "50,{q},{n},{s}"),
        ("Confining pressure (kPa),q (kPa),Cycle,Settlement (mm)", "50,{q},{n},{s}"),
        ("Cycle,Settlement (mm)", "{n},{s}"),
    ],
)
def test_a_count_of_cycles_that_starts_again_is_another_test(write, header, form):
    rows = [
        form.format(q=q, n=n, s=round(final * (1 - math.exp(-n / 14)), 3))
        for q, final in ((100, 1.2), (150, 1.9))
        for n in CYCLES
    ]
    settings = {} if "kPa" in header else {"stress": "100 kPa"}
    results = groundfit.fit(
        "repeated-load", write("a.csv", "\n".join([header, *rows, ""])), **settings
    )
    assert [result["eps_m"].value for result in results] == approx([1.2e-3, 1.9e-3], rel=0.01)


STRAINS = [0, 0.5, 1, 2, 3, 4, 6, 8, 10, 12, 15, 18]


def deviator(strain):
    return round(140 * strain / 6 * math.exp(1 - strain / 6), 1)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("σ3 (kPa),σ1 (kPa)", "80,{whole}"),
        ("σ3 (kPa),σ1 (kPa),σ1-σ3 (kPa)", "80,{whole},{q}"),
        ("Cell pressure (kPa),q (kPa)", "80,{q}"),
        ("Pressure (kPa),Axial stress (kPa)", "80,{q}"),
        ("Zelldruck (kPa),Spannungsunterschied (kPa)", "80,{q}"),
    ],
)
def test_a_cell_pressure_is_not_the_axial_stress(write, header, form):
    rows = (f"{e}," + form.format(q=deviator(e), whole=80 + deviator(e)) for e in STRAINS)
    (result,) = groundfit.fit(
        "unconfined", write("a.csv", "\n".join([f"Strain (%),{header}", *rows, ""]))
    )
    assert result["peak_strength"].value == approx(70)
    assert "confined" in codes(result)


@pytest.mark.parametrize(
    "workings",
    [
        "\nqu,140\ncu,70\n\n0,0\n70,70\n",
        "\nMohr circle\nCentre,70\n0,0\n20.5,49.5\n",
        "\nMohr circle\n0,0\n70,70\n",
        "\n0,140\n6,140\n",
        "\n\nPeak,6,140\n0,140\n6,140\n",
    ],
)
def test_workings_under_a_table_are_named_and_not_read(write, workings):
    rows = "".join(f"{e},{deviator(e)}\n" for e in STRAINS)
    (result,) = groundfit.fit(
        "unconfined", write("a.csv", f"Strain (%),Stress (kPa)\n{rows}{workings}")
    )
    assert (result["peak_strength"].value, result.fit.sources[0].last_row) == (approx(70), 13)
    assert "was not taken as readings" in str(result.fit.warnings)


def test_readings_go_on_after_a_gap_and_a_mean(write):
    path = write("a.csv", HEAD + lines().replace("100,", "\nMean,0.43\n\n100,"))
    assert k_plate(path, plate_diameter="300 mm") == approx([80000])


@pytest.mark.parametrize("form", ["Force (N),Crosshead travel (mm)", "Kraft (N),Kolbenweg (mm)"])
def test_the_stroke_of_a_press_is_the_shortening(write, form):
    rows = "".join(f"{deviator(e) * 1.9635 / (1 - e / 100):.1f},{e}\n" for e in STRAINS)
    path = write("a.csv", f"Diameter: 50 mm\nHeight: 100 mm\n{form}\n{rows}")
    (result,) = groundfit.fit("unconfined", path)
    assert (result["peak_strength"].value, result.fit.readings) == (approx(70, rel=1e-3), "sound")


def test_the_stroke_of_a_jack_is_a_doubt(write):
    path = write("a.csv", "Pressure (kPa),Stroke (mm)\n" + lines())
    assert "roles-by-units" in codes(groundfit.fit("subgrade", path, plate_diameter="300 mm")[0])


@pytest.mark.parametrize(
    "header", ["strain (pct)", "strain_percent", "strain [per cent]", "strain\n,pct"]
)
def test_per_cent_in_words(write, header):
    rows = "".join(f"{deviator(e)},{e}\n" for e in STRAINS)
    (frame,) = groundfit.read(write("a.csv", f"stress (kPa),{header}\n{rows}")).frames().values()
    assert list(frame) == ["stress (kPa)", "strain (%)"]


@pytest.mark.parametrize(
    ("facts", "load"),
    [
        ("SWL: 100 kN", 100),
        ("Safe working load (kN),100", 100),
        ("Design load: 150 kN\nWorking load: 100 kN", 100),
        ("SWL: 2.5 m", None),
    ],
)
def test_other_names_for_the_working_load(write, facts, load):
    path = write("a.csv", f"{facts}\nLoad (kN),Settlement (mm)\n{lines()}")
    used = groundfit.fit("failure-load", path)[0].fit.settings.get("working_load")
    assert (used and used.value) == load


@pytest.mark.parametrize(
    "text",
    [
        "Pressure;"
        + lines("{p};").replace("\n", "")
        + "[kPa]\nSettlement;"
        + lines("{s};").replace("\n", "")
        + "[mm]\n",
        "Pressure,,Settlement,\n" + lines("{p},kPa,{s},mm"),
        "Pressure,Settlement\n" + lines("{p} kPa,{s} mm"),
        "Pressure,"
        + lines("{p} kPa,").replace("\n", "")
        + "\nSettlement,"
        + lines("{s} mm,").replace("\n", "")
        + "\n",
        "".join(f"Item {n},{n},mm\n" for n in range(300)) + HEAD + lines(),
        "".join(f"Item {n} {n} mm\n" for n in range(60)) + HEAD + lines(),
    ],
    ids=[
        "unit ends a row",
        "unit beside",
        "unit in the cell",
        "the same across",
        "facts",
        "bare facts",
    ],
)
def test_where_units_and_facts_may_stand(write, text):
    assert k_plate(write("a.csv", text), plate_diameter="300 mm") == approx([80000])


def survey(levels, gap=","):
    days = (dt.date(2025, 1, 6) + dt.timedelta(14 * n) for n in range(len(levels)))
    return f"Date{gap}Level (m)\n" + "".join(
        f"{d}{gap}{z:.3f}\n" for d, z in zip(days, levels, strict=True)
    )


LEVELS = 3.48 - 0.5 * np.arange(20) / (np.arange(20) + 6)


@pytest.mark.parametrize("mark", ".,")
def test_the_size_of_a_level_shows_its_decimal_mark(write, mark):
    reading = groundfit.read(write("a.csv", survey(LEVELS, ";").replace(".", mark)))
    assert reading.frames()["a"]["Level (m)"].iloc[0] == 3.48


def test_a_rod_that_was_extended_twice(write):
    extended = LEVELS + 1.0 * (np.arange(20) > 6) + 1.5 * (np.arange(20) > 11)
    (result,) = groundfit.fit("settlement-time", write("a.csv", survey(extended)))
    assert result["final_settlement"].value == approx(0.5, rel=0.02)
    assert [f.lines for f in result.findings if f.code == "rod-extended"] == [(9, 14)]


def test_a_mistyped_level_is_no_extension(write):
    mistyped = LEVELS + 1.0 * (np.arange(20) == 6)
    assert "rod-extended" not in codes(
        groundfit.fit("settlement-time", write("a.csv", survey(mistyped)))[0]
    )


@pytest.mark.parametrize(
    ("fact", "is_doubt"),
    [
        ("Swelling coefficient: 0.3", False),
        ("Coefficient C_alpha: 0.0031", False),
        ("Dial factor: 0.0031", True),
        ("Scale factor: 0.01", True),
    ],
)
def test_a_soil_constant_is_no_factor(write, fact, is_doubt):
    (result,) = groundfit.fit("hyperbola", write("a.csv", f"{fact}\n{HEAD}{lines()}"))
    assert ("factor-not-applied" in codes(result)) == is_doubt


def test_unknown_words_are_a_doubt_until_the_columns_are_named(write):
    rows = [["Нагрузочка, кН", "Ход штока, 0,01 мм"], *([p, 100 * s] for p, s in POINTS)]
    path, size = write("a.xlsx", xlsx({"1": rows})), {"plate_width": "1 m"}
    (result,) = groundfit.fit("subgrade", path, **size)
    assert (result["k_plate"].value, result.fit.readings) == (approx(80000), "doubtful")
    (named,) = groundfit.fit("subgrade", path, columns={"load": "#2", "settlement": "#3"}, **size)
    assert named.fit.readings == "sound"


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Foo (kN),Bar (kN),Baz (mm)", "{p},{kn},{s}"),
        ("Foo (kPa),Bar", "{p},{s}"),
        ("Foo (kPa),Horizontal displacement (mm)", "{p},{s}"),
    ],
)
def test_units_that_leave_no_one_reading_give_no_role(write, header, form):
    with pytest.raises(groundfit.InputError, match="no column gives"):
        k_plate(write("a.csv", f"{header}\n{lines(form)}"), plate_diameter="300 mm")


def test_forms_whose_headers_are_nonsense():
    outcomes = list(without_words(range(40)).values())
    assert sum(outcome in RIGHT for outcome in outcomes) >= 0.8 * len(outcomes)
    assert "wrong" not in outcomes


@pytest.mark.parametrize("name", empty_space.FILES)
def test_empty_space_changes_nothing(write, name):
    assert k_plate(write("a.dat", empty_space.FILES[name]())) == approx([80000])


def test_lines_keep_their_numbers_after_empty_space(write):
    with pytest.raises(groundfit.InputError, match="line 70006"):
        k_plate(write("a.csv", HEAD + lines().replace("100,1.25", ",\n" * 70_000 + "100,1.2.5")))


@pytest.mark.parametrize("cell", ["1e999", "1e308", "1e-320"])
def test_an_absurd_number_is_refused(write, cell):
    with pytest.raises(groundfit.InputError, match=r"line 6.*too large or too small"):
        k_plate(write("a.csv", HEAD + lines().replace("1.25", cell)))


def test_one_cause_in_many_files_is_one_message():
    same = [f'{n}.csv, line {3 + (n == 7)}, column "Load": no unit.\nAdd it.' for n in range(40)]
    merged, other = merged_refusals([*same, "x.csv: the file is empty."])
    assert merged.startswith(f"{same[0]}\nThe same goes for 39 more files: 1.csv")
    assert "7.csv (line 4)" in merged
    assert merged_refusals([merged, other]) == [merged, other]


def test_damaged_files_give_no_internal_error():
    assert not list(fuzz.faults(range(120)))
