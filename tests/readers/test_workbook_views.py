"""What a workbook shows is what it means. The files are made up, and the values are those typed."""

import datetime as dt
import io
import re
import struct
import zipfile

import numpy as np
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from validation.forms.containers import as_ods as ods

import groundfit
from groundfit.readers.formats.spreadsheets import cells
from groundfit.readers.formats.spreadsheets.view import Style, style_of
from groundfit.readers.options import ReadOptions
from one_plate import POINTS, channel

# A cell is a value, or one of these.
PERCENT, HOURS, MINUTES, LONG, ERROR, FORMULA = "0.0%", "h:mm", "mm:ss", "[h]:mm:ss", "#", "="
STRUCK, THOUSANDS, KPA, MM = "struck", "0.000,", '0" kPa"', r"0.00\ \m\m"
ODS_STYLES = (
    '<number:number-style style:name="N"><number:number number:display-factor="1000"/>'
    '</number:number-style><style:style style:name="0.000," style:data-style-name="N"/>'
    '<style:style style:name="struck">'
    '<style:text-properties style:text-line-through-style="solid"/></style:style>'
)


def shown_text(form, value):
    if form == HOURS:
        return "{}:{:02}".format(*divmod(round(value * 1440), 60))
    scale = {PERCENT: 100, THOUSANDS: 1e-3}.get(form, 1)
    unit = {PERCENT: "%", KPA: " kPa", MM: " mm"}.get(form, "")
    return value if isinstance(value, str) else f"{scale * value:.10g}{unit}"


def as_csv(rows):
    """As a spreadsheet program saves the sheet: each cell as it is shown."""
    cells = (
        [shown_text(*c) if isinstance(c, tuple) else shown_text("", c) for c in row] for row in rows
    )
    return "".join(",".join(row) + "\n" for row in cells)


def as_xlsx(rows, hidden_rows=(), hidden_columns=(), merged=()):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet("one")
        for area in merged:
            sheet.merge_range(*area, "", book.add_format({"bold": True}))
        for row, column, form, value in placed(rows):
            if form in (ERROR, FORMULA):
                sheet.write_formula(row, column, "=A1", None, value or 0)
            elif form == STRUCK:
                sheet.write(row, column, value, book.add_format({"font_strikeout": True}))
            else:
                sheet.write(row, column, value, book.add_format({"num_format": form or 0}))
        for row in hidden_rows:
            sheet.set_row(row, options={"hidden": True})
        for column in hidden_columns:
            sheet.set_column(column, column, options={"hidden": True})
    return content.getvalue()


def as_xls(rows, hidden_rows=(), hidden_columns=(), merged=()):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("один", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for row, column, form, value in placed(rows):
        if form == ERROR:
            sheet.row(row).set_cell_error(column, value)
        elif form == FORMULA:
            sheet.write(row, column, xlwt.Formula("A1"))
        elif form == STRUCK:
            sheet.write(row, column, value, xlwt.easyxf("font: struck_out on"))
        else:
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=form or "General"))
    for row in hidden_rows:
        sheet.row(row).hidden = True
    for column in hidden_columns:
        sheet.col(column).hidden = True
    book.save(content)
    return content.getvalue()


def as_small_xls(*arguments, **options):
    """As LibreOffice writes a short workbook: in the 64-byte sectors of [MS-CFB] 2.4."""
    stream = as_xls(*arguments, **options)[512:][:3584]
    free, end = 0xFFFFFFFF, 0xFFFFFFFE

    def sector(*numbers):
        return struct.pack(f"<{len(numbers)}I", *numbers).ljust(512, b"\xff")

    def entry(name, kind, child, start):
        title = f"{name}\0".encode("utf-16-le")
        fields = title, len(title), kind, free, free, child, start, len(stream)
        return struct.pack("<64sHBx3I36xIQ", *fields)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 62, 3, 0xFFFE, 9, 6)
    header += sector(0, 1, 1, 0, 4096, 2, 1, end, 0, 0)[:472]
    table = sector(0xFFFFFFFD, end, end, *range(4, 10), end)
    directory = (entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, free, 0)).ljust(512, b"\0")
    return header + table + directory + sector(*range(1, 56), end) + stream


def as_ods(rows, hidden_rows=(), hidden_columns=(), merged=()):
    spans = {
        (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
        f'table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merged
    }

    def cell(place, given):
        form, value = given if isinstance(given, tuple) else ("", given)
        if value is None:
            inside = 'table:formula="of:=[.A1]"' if form else ""
            return f"<table:table-cell {inside}/>"
        kind, shown = f'"float" office:value="{value}"', value
        if form == ERROR:
            kind = '"string" office:string-value="" table:formula="of:=[.A1]"'
        elif form == PERCENT:
            kind, shown = f'"percentage" office:value="{value}"', f"{value:.1%}"
        elif form in (STRUCK, THOUSANDS, KPA, MM):
            kind = '"string"' if isinstance(value, str) else kind
            kind += f' table:style-name="{form}"' if form in (STRUCK, THOUSANDS) else ""
            shown = shown_text(form, value)
        elif form:
            minutes, seconds = divmod(round(value * 86400), 60)
            hours, rest = divmod(minutes, 60)
            kind = f'"time" office:time-value="PT{hours:02}H{rest:02}M{seconds:02}S"'
            shown = f"{rest}:{seconds:02}" if form == MINUTES else f"{hours}:{rest:02}"
        elif isinstance(value, str):
            kind = '"string"'
        return (
            f"<table:table-cell {spans.get(place, '')} office:value-type={kind}>"
            "<office:annotation><text:p>Checked</text:p></office:annotation>"
            f"<text:p>{shown}</text:p></table:table-cell>"
        )

    def shown(is_hidden):
        return 'table:visibility="collapse"' if is_hidden else ""

    body = "".join(f"<table:table-column {shown(n in hidden_columns)}/>" for n in range(6))
    for row, values in enumerate(rows):
        inside = "".join(cell((row, column), value) for column, value in enumerate(values))
        body += f"<table:table-row {shown(row in hidden_rows)}>{inside}</table:table-row>"
    return ods([], body, ODS_STYLES)


def as_terse_xlsx(*arguments, **options):
    """As some libraries write it: with a prefix, line breaks, and no cell's address."""
    content = io.BytesIO()
    full = zipfile.ZipFile(io.BytesIO(as_xlsx(*arguments, **options)))
    with zipfile.ZipFile(content, "w") as archive:
        for name in full.namelist():
            xml = full.read(name)
            if "worksheets/" in name:
                xml = re.sub(rb'<c r="\w+"', b"\n<c", xml).replace(b"xmlns=", b"xmlns:x=")
                xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml)
            archive.writestr(name, xml)
    return content.getvalue()


def as_odd_xlsx(*arguments, **options):
    """Valid too: single quotes, spaces around "=", rows without numbers, and capitals in a name."""
    content = io.BytesIO()
    full = zipfile.ZipFile(io.BytesIO(as_xlsx(*arguments, **options)))
    with zipfile.ZipFile(content, "w") as archive:
        for name in full.namelist():
            xml = full.read(name)
            if "worksheets/" in name:
                numbers = [int(number) for number in re.findall(rb'<row r="(\d+)"', xml)]
                if numbers == list(range(1, len(numbers) + 1)):
                    xml = re.sub(rb'<row r="\d+"', b"<row", xml)
                xml = xml.replace(b'"', b"'").replace(b" hidden=", b"\thidden = ")
            archive.writestr(name.replace("sheet1", "Sheet1").replace("styles", "Styles"), xml)
    return content.getvalue()


def placed(rows):
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if value is not None:
                yield row, column, *(value if isinstance(value, tuple) else ("", value))


@pytest.fixture(params=[as_xlsx, as_xls, as_small_xls, as_ods, as_terse_xlsx, as_odd_xlsx])
def book(request, write):
    return lambda rows, **options: write("a.book", request.param(rows, **options))


def fitted(path, **options):
    (fit,) = groundfit.fit("subgrade", path, plate_diameter="300 mm", **options)
    return fit["k_plate"].value, {found.code: found for found in fit.findings}


TWO_GAUGES = [["pressure (kPa)", "dial 1 (mm)", "dial 2 (mm)"], *([p, s, s] for p, s in POINTS)]


def test_an_error_cell_is_named(book):
    rows = [list(row) for row in TWO_GAUGES]
    rows[-1][2] = ERROR, "#DIV/0!"
    (warning,) = groundfit.read(book(rows)).warnings
    assert re.search(r'line 8, column "dial 2 \(mm\)", "#DIV/0!"', warning)


def test_a_hidden_gauge_is_left_out_and_doubted_until_the_user_decides(book):
    path = book([TWO_GAUGES[0], *([p, s, 0.9 * s] for p, s in POINTS)], hidden_columns=[2])
    value, findings = fitted(path)
    assert value == pytest.approx(80000)
    assert findings["hidden-column"].level == "doubtful"
    assert 'Column C ("dial 2 (mm)")' in findings["hidden-column"].text
    assert "hidden-column" not in fitted(path, hidden_cells="skip")[1]
    assert fitted(path, hidden_cells="read")[0] > 82000
    assert fitted(path, columns={"settlement": "dial 2"})[0] > 85000


def test_a_hidden_helper_column_is_only_named(book):
    rows = [["pressure (kPa)", "scratch", "settlement (mm)"], *([p, 7, s] for p, s in POINTS)]
    value, findings = fitted(book(rows, hidden_columns=[1]))
    assert value == pytest.approx(80000)
    assert not {"hidden-column", "hidden-rows"} & findings.keys()
    assert "Column B" in groundfit.read(book(rows, hidden_columns=[1])).warnings[0]


def test_a_hidden_reading_is_left_out_and_doubted(book):
    rows = [*TWO_GAUGES[:5], [90, 9, 9], *TWO_GAUGES[5:]]
    value, findings = fitted(book(rows, hidden_rows=[5]))
    assert value == pytest.approx(80000)
    assert (findings["hidden-rows"].level, findings["hidden-rows"].lines) == ("doubtful", (6,))


@pytest.mark.parametrize("hidden", [[], [4]])
def test_a_merged_load_fills_its_rows_but_a_title_does_not(book, hidden):
    rows = [["Site 4", None], [None, None], ["load (kN)", "settlement (mm)"], [0, 0]]
    rows += [[5, 0.4], [None, 0.5], [None, 0.6], [10, 1.1], [None, 1.2]]
    merged = [(0, 0, 1, 1), (4, 0, 6, 0), (7, 0, 8, 0)]
    (frame,) = groundfit.read(book(rows, merged=merged, hidden_rows=hidden)).frames().values()
    assert frame["load (kN)"].tolist() == [0, *[5] * (3 - len(hidden)), 10, 10]


@pytest.mark.parametrize("header", ["strain (%)", "strain", "strain (-)"])
def test_percentages_mean_what_they_show(book, header):
    strains = [0, (PERCENT, 0.005), (PERCENT, 0.01234), (PERCENT, 0.16)]
    rows = [[header, "stress (kPa)"], *([strain, n] for n, strain in enumerate(strains))]
    (frame,) = groundfit.read(book(rows)).frames().values()
    assert frame["strain (%)"].tolist() == pytest.approx([0, 0.5, 1.234, 16])


@pytest.mark.parametrize(
    ("header", "form", "last"),
    [
        ("time", HOURS, 72 * 3600),
        ("time", LONG, 72 * 3600),
        ("time (mm:ss)", HOURS, 72 * 60),
        ("time (hh:mm:ss)", HOURS, 72 * 3600),
    ],
)
def test_durations_past_a_day_and_minutes_stored_as_hours(book, header, form, last):
    hours = (0, 0.5, 12, 24, 36, 72)
    path = book([[header, "settlement (mm)"], *([(form, h / 24), h] for h in hours)])
    (frame,) = groundfit.read(path).frames().values()
    assert frame["time (s)"].tolist() == pytest.approx([h / 72 * last for h in hours])


def test_whole_minutes_that_were_stored_correctly_stay(book):
    rows = [["time (mm:ss)", "settlement (mm)"], *([(MINUTES, m / 1440), m] for m in (0, 1, 4, 30))]
    assert channel(book(rows), "time")["last"] == 1800
    assert not groundfit.read(book(rows)).warnings


def test_a_formula_with_no_saved_value_is_no_zero_and_no_gap(book):
    rows = [TWO_GAUGES[0], *([p, s, (FORMULA, None)] for p, s in POINTS)]
    with pytest.raises(groundfit.InputError, match="not saved"):
        fitted(book(rows))


def test_a_saved_zero_among_saved_values_is_a_reading(write):
    rows = [TWO_GAUGES[0], *([p, s, (FORMULA, s)] for p, s in POINTS)]
    assert fitted(write("a.xlsx", as_xlsx(rows)))[0] == pytest.approx(80000)


@pytest.mark.parametrize(
    ("code", "display"),
    [
        ('0.00" %"', Style(unit="%")),
        (r"0\%", Style(unit="%")),
        ("[Red]0.0%;-0.0%", Style(100, "%")),
        ("[h]:mm", Style(clock="h:mm")),
        ("[$-409]h:mm AM/PM", Style(clock="h:mm")),
        ("yyyy-mm-dd hh:mm", Style()),
        ("[mm]:ss.0", Style(clock="mm:ss")),
        ('0.0" mm/s"', Style(unit="mm/s")),
        (r"#,##0.00\ \k\N_);(#,##0.00)", Style(unit="kN")),
        ("0.00 [$kPa]", Style(unit="kPa")),
        ('General" mm"', Style(unit="mm")),
        ('#,##0.0,," MPa"', Style(1e-6, "MPa")),
        ("0,.00", Style(1e-3)),
        ("#,##0", Style()),
        ('0" blows, dry"', Style()),
    ],
)
def test_number_formats(code, display):
    assert style_of(code) == display


@settings(max_examples=5)
@given(st.integers(0, 2**32), st.integers(1, 2500))
def test_a_long_sheet_gives_the_cells_that_a_short_one_would(seed, odd_row):
    rng, start = np.random.default_rng(seed), dt.datetime(2025, 3, 4)
    sheet = [
        [
            float(np.round(rng.normal(0, 10.0 ** rng.integers(4)), rng.integers(5))),
            start + dt.timedelta(minutes=row),
            dt.timedelta(seconds=61.5 * row),
            dt.time(row // 120, row % 60),
            " ok ",
        ]
        for row in range(2600)
    ]
    sheet[odd_row] = ["Unloading", "", "#REF!", True, 3]
    rows = list(cells.rows(sheet, [], ReadOptions()))
    assert len(rows) < 1500
    assert [(row.line, row.cells) for first in rows for row in first.unpacked()] == [
        (line, [*map(cells.cell_text, values)]) for line, values in enumerate(sheet, start=1)
    ]


def test_struck_cells_are_left_out_and_named(book):
    header = ["pressure (kPa)", "dial 1 (mm)", (STRUCK, "dial 2 (mm)")]
    path = book([header, *([p, s, (STRUCK, s / 2)] for p, s in POINTS)])
    for setting, modulus, readings in (
        ({}, 80000, "doubtful"),
        ({"hidden_cells": "skip"}, 80000, "sound"),
    ):
        (fit,) = groundfit.fit("subgrade", path, plate_diameter="300 mm", **setting)
        assert (fit["k_plate"].value, fit.fit.readings) == (pytest.approx(modulus), readings)
        assert "struck through are not read: C1, C2" in str(fit.fit.warnings)


def test_a_format_that_contradicts_the_header_is_refused(book):
    rows = [["pressure (MPa)", "settlement (mm)"], *([(KPA, p), s] for p, s in POINTS)]
    with pytest.raises(groundfit.InputError, match=r'says "MPa".*"kPa"'):
        fitted(book(rows))


COLUMNS = [
    ("pressure (kPa)", "", 1),
    ("pressure", KPA, 1),
    ("pressure (kPa)", KPA, 1),
    ("load (kN)", THOUSANDS, 250),
    ("settlement", MM, 0.25),
    ("dial (mm)", "", 0.01),
    ("strain", PERCENT, 0.001),
    *((f"time ({unit})", HOURS, 1 / 1440) for unit in ("min", "s", "h", "h:mm", "mm:ss")),
]


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from(COLUMNS), min_size=2, max_size=4, unique_by=lambda each: each[0][:4]),
    st.lists(st.integers(0, 1400), min_size=3, max_size=8, unique=True).map(sorted),
)
def test_a_sheet_reads_the_same_in_every_format(tmp_path_factory, columns, counts):
    rows = [
        [header for header, _, _ in columns],
        *([(form, count * size) for _, form, size in columns] for count in counts),
    ]
    path, found = tmp_path_factory.getbasetemp() / "sheet", []
    for content in (as_csv(rows).encode(), as_xlsx(rows), as_xls(rows), as_ods(rows)):
        path.write_bytes(content)
        reading = groundfit.read(path)
        (frame,) = reading.frames().values()
        found.append((frame.astype(float).round(9).to_dict(), len(reading.refused)))
    assert found[1:] == 3 * found[:1]


def test_a_chart_sheet_does_not_refuse_an_xlsb(write):
    """The records are those of [MS-XLSB] 2.4."""

    def record(kind, data=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(data)])
            + data
        )

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    body = b""
    for line, values in enumerate([["pressure (kPa)", "settlement (mm)"], *POINTS]):
        body += record(0, struct.pack("<I13x", line))
        for column, value in enumerate(values):
            place = struct.pack("<II", column, 0)
            body += (
                record(5, place + struct.pack("<d", value))
                if line
                else record(6, place + text(value))
            )
    types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    kinds = ("chartsheet", "worksheet")
    links = "".join(
        f'<Relationship Id="{kind}" Target="{kind}s/sheet1.bin" Type="{types}/{kind}"/>'
        for kind in kinds
    )
    sheets = b"".join(record(156, bytes(8) + 2 * text(kind)) for kind in kinds)
    parts = {
        "_rels/.rels": '<Relationships><Relationship Id="1" Target="xl/workbook.bin" '
        f'Type="{types}/officeDocument"/></Relationships>',
        "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
        "xl/workbook.bin": sheets + record(144) + record(132),
        "xl/chartsheets/sheet1.bin": record(129) + record(130),
        "xl/worksheets/sheet1.bin": record(148, struct.pack("<4I", 0, 7, 0, 1))
        + record(145)
        + body
        + record(146),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    assert fitted(write("a.xlsb", content.getvalue()))[0] == pytest.approx(80000)


@pytest.mark.parametrize("save", [as_xls, as_small_xls])
@pytest.mark.parametrize("far", ["x", 7, (FORMULA, None)])
def test_a_far_cell_of_an_xls_is_named_and_not_read(write, save, far):
    rows = [["pressure (kPa)", "settlement (mm)"], *POINTS, *[[]] * 65_000, [*[None] * 255, far]]
    reading = groundfit.read(write("a.xls", save(rows)))
    assert len(reading.frames()["a"]) == len(POINTS)
    assert "far from the table, not read: IV65009" in str(reading.warnings)


def test_units_in_the_formats_of_rows_that_have_labels(book):
    rows = [
        ["remark", "pressure (kN/m2)", "settlement"],
        *(["ok", (KPA, p), (MM, s)] for p, s in POINTS),
    ]
    assert fitted(book(rows))[0] == pytest.approx(80000)


def test_an_xls_that_states_an_impossible_size(write):
    content = as_xls([["pressure (kPa)", "settlement (mm)"], *POINTS])
    size = struct.pack("<HHII", 0x200, 14, 0, len(POINTS) + 1)
    assert size in content
    content = content.replace(size, size[:-4] + struct.pack("<I", 4_000_000_000))
    assert fitted(write("a.xls", content))[0] == pytest.approx(80000)
