"""Logger layouts, workbooks, AGS4 and TDMS."""

import datetime as dt

import numpy as np
import pytest
from validation.forms.containers import as_ods as ods
from validation.forms.containers import as_xls as xls

import groundfit
from one_plate import POINTS, SHEET, channel, k_plate, lines, xlsx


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
    path = write("a.xlsx", xlsx({"cover": [["Site A"]], "P1": SHEET, "P2": SHEET[:-1]}))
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
