"""Files as people save them. Each plate file is one test, with 100 kPa at 1.25 mm."""

import datetime as dt
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
import xlwt

import groundfit

TRAPS = Path(__file__).parent / "data" / "traps"
POINTS = [(0, 0.0), (25, 0.27), (50, 0.56), (75, 0.89), (100, 1.25), (150, 2.11), (250, 4.69)]
HEAD = "pressure (kPa),settlement (mm)\n"


def lines(form="{p},{s:.2f}", points=POINTS):
    return "".join(
        form.format(p=p, s=s, i=i, kn=p * np.pi * 0.15**2) + "\n" for i, (p, s) in enumerate(points)
    )


def k_plate(path, **settings):
    return [fit["k_plate"].value for fit in groundfit.fit("subgrade", path, **settings)]


def channel(path, role, **options):
    (table,) = groundfit.read(path, **options).to_dict()["tables"]
    return next(found for found in table["channels"] if found["role"] == role)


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
        ("a (kPa),b (mm)\n" + lines(), "no column gives the pressure"),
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
        (HEAD + lines().replace("75,", "750,"), "Check the load on that line"),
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


def test_kyowa_layout(write):
    above = (
        '"ID番号","DCS-100A"\n"タイトル","made '
        'up"\n"試験日時","2026/01/24","12:10:45"\n"測定CH数",2\n'
        '"デジタル入力","OFF"\n"サンプリング周波数(Hz)",1\n"集録データ数/CH",7\n"測定時間(sec)",7\n'
        '"CH名称","載荷圧力","変位"\n"CH No","CH1","CH2"\n"レンジ",500,50\n"校正係数",1.5,0.01\n'
        '"オフセット",0,0\n"単位","kPa","mm"\n'
    )
    path = write("a.csv", above + lines("{i}.000,{p},{s}"), "cp932")
    assert k_plate(path) == pytest.approx([80000])
    assert channel(path, "time")["last"] == 6


@pytest.mark.parametrize(
    ("marker", "names"), [("Data", "Number,Date&Time"), ("測定値", "番号,日付 時間")]
)
def test_graphtec_layout(write, marker, names):
    above = (
        'Vendor,"GRAPHTEC Corporation"\nModel,"GL240"\nSampling interval,1s\nTotal data points,3\n'
        "Start time,2026-01-24,12:10:45\nAMP settings\nCH,Signal name,Input,Range,Filter,Span,,\n"
        'CH1,"CH 1",DC,10V,Off,5.000,-5.000,[V]\nCH2,"CH 2",TEMP,TC_K,Off,100.0,0.0,[degC]\n'
        f"{marker}\n{names},ms,CH1,CH2,Alarm1-10,AlarmOut\nNO.,Time,ms,V,degC,A1234567890,A1234\n"
    )
    cells = ["+  0.28,BURNOUT", "+++++++,+ 21.5", "-  1.50,+ 21.6"]
    body = "".join(
        f"{n + 1},2026/01/24 12:10:4{n},0,{c},LLLLLLLLLL,LLLL\n" for n, c in enumerate(cells)
    )
    reading = groundfit.read(write("a.csv", above + body, "cp932"))
    (table,) = reading.to_dict()["tables"]
    assert {
        "name": "CH1",
        "unit": "V",
        "role": None,
        "first": 0.28,
        "last": -1.5,
        "missing": 1,
    } in table["channels"]
    assert not reading.refused
    assert any("BURNOUT" in warning for warning in reading.warnings)


SHEET = [["Plate diameter", 300, "mm"], [], ["pressure (kPa)", "settlement (mm)"], *POINTS]


def xlsx(sheets, extra=lambda book, sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 1, 1, row)
        extra(book, sheet)
    return content.getvalue()


def xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("one")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(content)
    return content.getvalue()


def ods(rows, tail=""):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return (
            "<table:table-cell "
            f"office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"
        )

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="one">{body}{tail}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


FAR_ODS = (
    '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    '<table:table-row><table:table-cell table:number-columns-repeated="16000"/>'
    "<table:table-cell "
    'office:value-type="string"><text:p>x</text:p></table:table-cell></table:table-row>'
)


@pytest.mark.parametrize(
    "content",
    [xlsx({"one": SHEET}), xls(SHEET), ods(SHEET), ods(SHEET, FAR_ODS)],
    ids=["xlsx", "xls", "ods", "stray"],
)
def test_workbooks_whatever_their_extension(write, content):
    (fit,) = groundfit.fit("subgrade", write("a.csv", content))
    assert fit["k30"].value == pytest.approx(80000)


def test_every_sheet_is_read(write):
    path = write("a.xlsx", xlsx({"cover": [["Site A"]], "P1": SHEET, "P2": SHEET}))
    assert [fit.test for fit in groundfit.fit("subgrade", path)] == ["a - P1", "a - P2"]


def test_a_far_cell_is_named_and_takes_no_memory(write):
    path = write("a.xlsx", xlsx({"one": SHEET}, lambda _, sheet: sheet.write("XFD1048576", 1)))
    (fit,) = groundfit.fit("subgrade", path)
    assert fit["k_plate"].value == pytest.approx(80000)
    assert "XFD1048576" in fit.warnings[0]


@pytest.mark.parametrize("style", ["[h]:mm:ss", "hh:mm:ss"])
def test_workbook_durations_past_a_day(write, style):
    def durations(book, sheet):
        for row, hours in enumerate((0, 12, 30)):
            sheet.write_datetime(
                row + 2, 1, dt.timedelta(hours=hours), book.add_format({"num_format": style})
            )
            sheet.write(row + 2, 2, 1.234 * row)

    path = write("a.xlsx", xlsx({"one": [["time", "settlement (mm)"]]}, durations))
    assert channel(path, "time")["last"] == 30 * 3600
    assert channel(path, "settlement")["last"] == 2.468


def test_ags_tests_at_one_location_and_rows_out_of_order(write):
    def group(name, headings, units, rows):
        table = [
            ["GROUP", name],
            ["HEADING", *headings.split()],
            ["UNIT", *units],
            *(["DATA", *row] for row in rows),
        ]
        return "".join(",".join(f'"{cell}"' for cell in row) + "\r\n" for row in table) + "\r\n"

    keys = [("TP1", "0.5", "A"), ("TP1", "0.5", "B"), ("TP2", "0.5", "A")]
    stages = sorted(((n + 7, p * np.pi * 0.15**2, s) for n, (p, s) in enumerate(POINTS)), key=str)
    text = group(
        "PLTG",
        "LOCA_ID PLTG_DPTH PLTG_TESN PLTG_PDIA",
        ["", "m", "", "m"],
        [(*key, 0.3) for key in keys],
    )
    text += group(
        "PLTT",
        "LOCA_ID PLTG_DPTH PLTG_TESN PLTT_STG PLTT_LOAD PLTT_SET1",
        ["", "m", "", "", "kN", "mm"],
        [(*key, *stage) for key in keys for stage in stages],
    )
    found = {fit.test: fit["k30"].value for fit in groundfit.fit("subgrade", write("a.txt", text))}
    assert found == pytest.approx(dict.fromkeys(["TP1 A", "TP1 B", "TP2"], 80000))


def test_tdms_that_is_cut_short_says_so(tmp_path):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment(
            [nptdms.ChannelObject("g", "load", np.arange(100.0), {"unit_string": "kN"})]
        )
    assert channel(tmp_path / "a.tdms", "load")["last"] == 99
    (tmp_path / "a.tdms").write_bytes((tmp_path / "a.tdms").read_bytes()[:-84])
    assert "cut short" in groundfit.read(tmp_path / "a.tdms").warnings[0]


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
