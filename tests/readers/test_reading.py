"""Files as people save them. Each plate file is one test, with 100 kPa at 1.25 mm."""

from pathlib import Path

import numpy as np
import pytest

import groundfit
from one_plate import HEAD, POINTS, SHEET, channel, k_plate, lines, xlsx

TRAPS = Path(__file__).parents[1] / "data" / "traps"


@pytest.mark.parametrize("path", sorted(TRAPS.glob("plate_*")), ids=lambda path: path.name)
def test_every_saving_of_one_test_gives_its_modulus(path):
    assert k_plate(path, plate_diameter="300 mm") == pytest.approx([80000], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("refuse_no_units.csv", "has no unit"),
        ("refuse_bad_cell.csv", 'line 6, column "settlement (mm)": "1.2.5" is not a number'),
        ("refuse_ambiguous_dates.csv", "the day or the month first"),
        ("refuse_ags3.ags", "AGS3"),
    ],
)
def test_faulty_files_are_refused_with_their_cause(call, name, cause):
    done = call("read", TRAPS / name)
    assert done.status == 1
    assert name in done.err
    assert cause in done.err


LAYOUTS = {
    "aligned": "Plate test 3 of 12\n\n  pressure (kPa)   settlement (mm)\n"
    + lines("{p:16} {s:17.2f}"),
    "aligned, units row": "Pressure  Settlement\n     kPa          mm\n" + lines("{p:8}{s:12.2f}"),
    "aligned, a hole": "time (min)  pressure (kPa)  settlement (mm)\n"
    + lines("{i:10}{p:16}{s:17.2f}").replace("         3 ", "           "),
    "single spaces": "step pressure (kPa) dial 1 (mm)\n" + lines("{i} {p} {s:.2f}"),
    "tabs typed to line up": "pressure (kPa)\tsettlement (mm)\n" + lines("{p}\t\t{s:.2f}"),
    "commented header": "# made by hand\n# pressure [kPa], settlement [mm]\n" + lines("{p}, {s}"),
    "sep line": "sep=;\n" + (HEAD + lines()).replace(",", ";"),
    "double spaced": (HEAD + lines()).replace("\n", "\n\n"),
    "empty columns": ",,pressure (kPa),,settlement (mm),\n" + lines(",,{p},,{s},"),
    "two name rows": "Applied,Plate\npressure,settlement\n(kPa),(mm)\n" + lines(),
    "merged header": "Pressure,Dial gauge,,\n,1,2,3\nkPa,mm,mm,mm\n" + lines("{p},{s},{s},{s}"),
    "unit in a group": "Pressure (kPa),Settlement (mm),\n,Dial 1,Dial 2\n" + lines("{p},{s},{s}"),
    "repeated names": "pressure (kPa),dial (mm),dial (mm)\n" + lines("{p},{s},{s}"),
    "unit suffixes": "pressure_kN_m2,settlement / mm\n" + lines(),
    "symbols": "p [kPa],s [mm]\n" + lines(),
    "symbols over units": "p,s\nkPa,mm\n" + lines(),
    "line break in a header": '"Pressure\n(kPa)","Settlement\n(mm)"\n' + lines(),
    "stray quote": '"12 inch plate\n' + HEAD + lines(),
    "summary footer": "step,pressure (kPa),settlement (mm)\n"
    + lines("{i},{p},{s}")
    + "Max,900,9.9\n",
    "footer with facts": HEAD + lines() + "\nTemperature,21\nChecked: 04.03.2026\n",
    "remark between rows": HEAD + lines().replace("75,", "Tea break\n75,"),
    "header at a page break": HEAD + lines().replace("75,", HEAD + "75,"),
    "text columns": "phase,pressure (kPa),settlement (mm),remark\n" + lines("up,{p},{s},fine"),
    "other displacements": "pressure (kPa),settlement (mm),horizontal displacement (mm),settlement "
    "increment (mm),pore pressure (kPa)\n" + lines("{p},{s},9{i},7,1{i}"),
    "downward negative": HEAD + lines("-{p},−{s}"),
    "thousands": "pressure (Pa),settlement (mm)\n0,0\n" + lines('"{p},000",{s}', POINTS[1:]),
    "diameter above": "Plate diameter (cm),30\nload (kN),settlement (mm)\n" + lines("{kn:.4f},{s}"),
    "diameter in German": "Plattendurchmesser;0,3;m\nLast [kN];Setzung [mm]\n"
    + lines("{kn:.4f};{s}").replace(".", ","),
    "diameter in a column": "plate_diameter (mm),load (kN),settlement (mm)\n"
    + lines("300,{kn:.4f},{s}"),
    "French": "Contrainte (kPa);Enfoncement (mm)\n" + lines("{p};{s}").replace(".", ","),
    "Spanish": "Presión aplicada (kPa);Comparador 1 (mm)\n" + lines("{p};{s}"),
    "full-width": "載荷圧力（ｋＰａ），沈下量（㎜）\n"
    + lines("{p}，{s}").translate({n: n + 0xFEE0 for n in range(46, 58)}),
    "units in the cells": "pressure (kPa),settlement\n" + lines("{p},{s} mm"),
    "numbered symbols": "σ0 (kPa),s1 (mm),s2 (mm)\n" + lines("{p},{s},{s}"),
    "units without a gap": "荷重強さkN/m2,沈下量mm\n" + lines(),
    "each line quoted": "".join(f'"{line}"\n' for line in (HEAD + lines()).splitlines()),
    "numbers kept as text": HEAD + lines('\'{p},="{s}"'),
    "result under the table": HEAD + lines() + "k (MN/m3),80\n",
    "diameter beside": "load (kN),settlement (mm),,,\n0,0,,Plate diameter,Ø300 mm\n"
    + lines("{kn:.4f},{s},,,", POINTS[1:]),
    "a sentinel": HEAD + lines() + "300,-9999\n",
    "days in doubt but unused": "date,pressure (kPa),settlement (mm)\n"
    + lines("1{i}/01/2026,{p},{s}").replace("\n1", "\n0").replace("10/", "01/"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(write, layout):
    assert k_plate(write("a.csv", LAYOUTS[layout])) == pytest.approx([80000], rel=1e-4)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, ending):
    text = "Prüfung bei 20 °C\nDruck (kN/m²);Setzung (mm)\n" + lines("{p};{s}")
    assert k_plate(write("a.xls", text.replace("\n", ending), encoding)) == pytest.approx([80000])


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Temp (°C)", "cp1252"),
        ("Déformation µm", "cp1252"),
        ("Wichte kN/m³", "cp1252"),
        ("Obciążenie płyty", "cp1250"),
        ("Zatěžovací deska, měření", "cp1250"),
        ("温度", "cp932"),
        ("ｽﾄﾛｰｸ", "cp932"),
    ],
)
def test_code_pages_are_told_apart(write, header, encoding):
    (frame,) = groundfit.read(write("a.csv", f"a;{header}\n1;2\n3;4\n", encoding)).frames().values()
    assert frame.columns[1].startswith(header.split()[0])
    assert not any(wrong in frame.columns[1] for wrong in "ｰCł\ufffd" if wrong not in header)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + lines().replace("100,1.25", "100,1,25"), "line 6: this row has 3 cells"),
        (HEAD + lines().replace(".", ","), "this row has 3 cells"),
        (HEAD + lines().replace("100,1.25", "1OO,1.25"), 'line 6, column "pressure (kPa)"'),
        (HEAD + lines().replace("100,1.25", "abc,def"), "line 6"),
        (HEAD + lines().replace("250,4.69", "abc,4.69"), "line 8"),
        (
            HEAD + lines().replace("\n25,", "\n\nabc,").replace("50,0.56", "\n50,0.56"),
            "is not a number",
        ),
        (HEAD + lines().replace("1.25", '"1,250"'), "is ambiguous"),
        ("pressure (Pa);settlement (mm)\n0;0\n25.000;1\n50.000;2\n", "is ambiguous"),
        (HEAD.replace("kPa", "kN") + lines(), '"kN" is a force, but a pressure is needed'),
        (HEAD.replace("kPa", "furlongs") + lines(), '"furlongs" is not a unit'),
        (HEAD.replace("kPa", "tons/ft2") + lines(), "metric, short or long"),
        (HEAD + "MPa,mm\n" + lines(), "and the units row"),
        (
            "pressure (kPa),settlement (mm),total settlement (mm)\n" + lines("{p},0.3,{s}"),
            "several columns",
        ),
        ("jack pressure (bar),settlement (mm)\n" + lines(), "ram_area"),
        ("load (kN),settlement (mm)\n" + lines(), "plate_diameter"),
        (
            "Plate diameter: 300\nload (kN),settlement (mm)\n" + lines(),
            'line 1: plate_diameter: "300" has no unit',
        ),
        ("load (V),settlement (mm)\n" + lines(), "[sensors]"),
        ("a,b (mm)\n" + lines(), "no column gives the pressure"),
        (HEAD + "0,0\n25,0.3\n", "too few points"),
        (HEAD, "no table of readings"),
        ("", "the file is empty"),
        ("\0\1\2\3" * 50, "not text"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(call, write, text, cause):
    done = call("fit", "subgrade", write("a.csv", text))
    assert done.status == 1
    assert "a.csv" in done.err
    assert cause in done.err


def test_a_bad_cell_refuses_only_its_own_test(call, write):
    text = (
        "test,"
        + HEAD
        + lines("A,{p},{s}")
        + lines("B,{p},{s}").replace("1.25", "x")
        + lines("01,{p},{s}")
    )
    done = call("fit", "subgrade", write("a.csv", text), "--json")
    assert (done.status, [fit["test"] for fit in done.json["fits"]]) == (1, ["A", "01"])
    assert "line 13" in done.err
    assert "The other 2 tests were processed" in done.err


def test_several_tables_keep_their_own_facts(write):
    table = "load (kN),settlement (mm)\n" + lines("{kn:.5f},{s}")
    path = write(
        "a.csv",
        f"Test: P1\nPlate diameter: 300 mm\n{table}\nTest: P2\nPlate diameter: 600 mm\n{table}",
    )
    results = groundfit.fit("subgrade", path)
    assert {fit.test: fit["k_plate"].value for fit in results} == pytest.approx(
        {"a - P1": 80000, "a - P2": 20000}, rel=1e-4
    )


def test_a_row_that_is_passed_over_is_named(write):
    text = HEAD + lines().replace("0,0.00", "O,O.OO", 1).replace("75,", "Tea break\n75,")
    warnings = groundfit.read(write("a.csv", text)).warnings
    assert [warning.split(" was not taken")[0] for warning in warnings] == ["Line 2", "Line 5"]


def test_tables_side_by_side(write):
    text = "A,,,B,\n" + HEAD[:-1] + ",," + HEAD + lines("{p},{s},,{kn:.0f},{s}") + "300,7,,,\n"
    tables = groundfit.read(write("a.csv", text)).to_dict()["tables"]
    assert [(table["name"], table["rows"]) for table in tables] == [("a - A", 8), ("a - B", 7)]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Plate: 600 mm dia.\n" + HEAD + lines(), "but the plate is taken as 300 mm"),
        (HEAD + lines().replace("75,", "750,"), "line 5"),
        (HEAD + lines() + lines(), "starts again from zero at line 9"),
    ],
)
def test_a_likely_slip_is_never_good(write, text, doubt):
    (fit,) = groundfit.fit("hyperbola", write("a.csv", text), plate_diameter="300 mm")
    assert any(doubt in reason for reason in fit.fit.reasons)


def test_a_marked_reading_is_named(write):
    (fit,) = groundfit.fit("subgrade", TRAPS / "plate_over_range.csv")
    assert 'line 10, column "settlement (mm)", "OVER"' in fit.warnings[0]


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        ("time", ["0:00:00", "12:00:00", "26:30:15"], 95415),
        ("time (mm:ss)", ["0:00", "0:30", "90:30"], 5430),
        ("time (h:mm)", ["0:00", "0:30", "1:30"], 5400),
        ("Uhrzeit", ["23:50", "23:55", "00:10"], 1200),
        ("time", ["11:50:00 PM", "12:00:00 AM", "1:00:00 AM"], 4200),
        ("date", ["2026-02-27", "2026-02-28", "2026-03-01"], 172800),
        ("date", ["12/01/2026", "13/01/2026", "01/02/2026"], 20 * 86400),
        ("date", ["1/12/2026", "1/13/2026", "2/1/2026"], 20 * 86400),
        ("date (mm/dd/yyyy)", ["01/02/2026", "02/02/2026", "03/02/2026"], 59 * 86400),
        ("Datum", ["01.02.26", "02.02.26", "03.02.26"], 172800),
        ("date", ["1 Feb 2026", "02-Feb-26", "March 1, 2026"], 28 * 86400),
        ("日付", ["2026年2月1日", "2026年2月2日", "2026年2月4日"], 3 * 86400),
        ("date", ["20260201", "20260202", "20260301"], 28 * 86400),
        ("date", ["46054", "46054.5", "46056.25"], 2.25 * 86400),
        (
            "timestamp",
            ["2026-03-29T00:30:00+01:00", "2026-03-29T01:30:00+01:00", "2026-03-29T03:30:00+02:00"],
            7200,
        ),
        ("date;time", ["13/01/2026;23:00", ";23:30", "14/01/2026;01:00"], 7200),
    ],
)
def test_times(write, header, cells, seconds):
    path = write(
        "a.csv",
        f"{header};settlement (mm)\n" + "".join(f"{cell};{n}.5\n" for n, cell in enumerate(cells)),
    )
    assert not groundfit.read(path).refused
    time = channel(path, "time")
    assert (time["last"] - time["first"], time["unit"]) == (seconds, "s")


def test_ambiguous_times_ask_and_then_obey(write):
    path = TRAPS / "refuse_ambiguous_dates.csv"
    assert channel(path, "time", date_order="dmy")["last"] == 7 * 86400
    assert channel(path, "time", date_order="mdy")["last"] == 212 * 86400
    short = write("a.csv", "time,settlement (mm)\n0:00,0\n0:30,1\n1:00,2\n")
    assert "hours and minutes, or minutes and seconds" in groundfit.read(short).refused[0]
    assert channel(short, "time", columns={"time": "time (mm:ss)"})["last"] == 60


def test_a_clock_that_jumps_back_is_reported(write):
    path = write("a.csv", "time,settlement (mm)\n02:40:00,0\n02:55:00,1\n02:10:00,2\n")
    assert groundfit.read(path).warnings == ['The clock in column "time" jumps back at line 4.']


@pytest.mark.parametrize(
    "form", ["{t},{p:.2f},{s:.4f}", "{t:8}  {p:10.2f}  {s:10.4f}", "{t};{p:.2f};+ {s:.4f}"]
)
def test_a_long_log_keeps_every_row_and_line_number(write, form):
    count, delimiter = 90_000, form[3] if form[3] in ",;" else "  "
    rows = [form.format(t=n, p=n / 100, s=n / 1e4) for n in range(count)]
    rows[70_000] = rows[70_000].replace("7.0000", "7.0.00")
    text = "\n".join(
        [delimiter.join(["time (s)", "load (kN)", "settlement (mm)"]), *rows, "", "End of log", ""]
    )
    reading = groundfit.read(write("a.txt", text.replace(".", ",") if delimiter == ";" else text))
    (frame,) = reading.frames().values()
    assert np.array_equal(frame.index, np.arange(count) + 2)
    assert np.allclose(frame["load (kN)"], np.arange(count) / 100)
    assert "line 70002" in reading.refused[0]


@pytest.mark.parametrize(
    ("limit", "content", "raised"),
    [
        ("max_line_length", "x" * 1_000_001 + "\n" + HEAD + lines(), "2 MB"),
        ("max_columns", HEAD[:-1] + ",x" * 2000 + "\n" + lines(), "3000"),
    ],
    ids=["line", "columns"],
)
def test_limits_are_named_and_can_be_raised(call, write, limit, content, raised):
    path = write("a.csv", content)
    done = call("fit", "subgrade", path)
    assert done.status == 1
    assert limit in done.err
    assert k_plate(path, **{limit: raised}) == pytest.approx([80000])


def test_oversized_input_is_refused_unread(call, write, tmp_path):
    with write("raw_data/a/huge.csv", HEAD).open("r+b") as file:
        file.truncate(2_000_000_001)
    write("configs/a.toml", 'fit = "subgrade"')
    write("configs/b.toml", "#" * 1_000_001)
    done = call("run", tmp_path)
    assert "max_file_size = 2 GB" in done.err
    assert "limit of 1 MB" in done.err
    book = write("a.xlsx", xlsx({"one": SHEET}))
    assert "max_workbook_size" in call("read", book, "--set", "max_workbook_size=1 kB").err
