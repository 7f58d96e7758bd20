"""Workbooks (xlsx, xls and ods) to grids of cells, one a sheet, as the sheet shows them."""

import io
import zipfile
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from groundfit.errors import InputError, counted, listing, quote, shorten
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers.formats.spreadsheets import cells, ods, xls, xlsx
from groundfit.readers.formats.spreadsheets.shown import show
from groundfit.readers.formats.spreadsheets.view import View, address
from groundfit.readers.layout.grid import Grid
from groundfit.readers.options import ReadOptions

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def workbook_grids(path: Path, options: ReadOptions, findings: list[Finding]) -> list[Grid]:
    """A grid for every sheet, the hidden ones too."""
    content = path.read_bytes()
    try:
        sheets = _sheets(content, options)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise InputError(
            f"this cannot be read as a workbook ({shorten(str(error))}).",
            "Open it, remove any password, and save it again as xlsx. Unpack a zip archive first.",
        ) from None
    grids = []
    for name, is_hidden, sheet, view in sheets:
        remarks = show(sheet, view, options)
        if view.stray:
            count, far = counted(len(view.stray), "cell"), listing(map(address, view.stray), 5)
            findings.append(said.FAR_CELLS(sheet=quote(name), count=count, cells=far))
        grids.append(
            Grid(
                cells.rows(sheet, view.merged, options),
                sheet=name,
                hidden=is_hidden,
                merged=[
                    (top + 1, left, bottom + 1, right)
                    for (top, left), (bottom, right) in view.merged
                ],
                findings=remarks,
            )
        )
    return grids


def _sheets(content: bytes, options: ReadOptions) -> list[tuple[str, bool, cells.Sheet, View]]:
    """Each sheet's name, whether it is hidden, its stored values and its view."""
    if content.startswith(SIGNATURES[0]):
        parts = _unpacked(content, options)
        # An xlsb workbook has neither part, and is read without views.
        views = xlsx.views(parts) if xlsx.WORKBOOK in parts else {}
        views = ods.views(parts) if ods.CONTENT in parts else views
        book = CalamineWorkbook.from_filelike(_packed(parts, content))
    else:
        container = io.BytesIO(content)
        in_order = xls.views(container)
        book = CalamineWorkbook.from_filelike(container)
        views = dict(zip(book.sheet_names, in_order, strict=False))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.ChartSheet:
            continue
        sheet, view = book.get_sheet_by_name(about.name), views.get(about.name, View())
        view.merged += sheet.merged_cell_ranges or []
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append((about.name, is_hidden, sheet.to_python(skip_empty_area=False), view))
    return sheets


def _unpacked(content: bytes, options: ReadOptions) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        options.enforce("max_workbook_size", size, "this workbook, once unpacked,")
        # The names of a workbook's parts have no letter case.
        return {name.lower(): archive.read(name) for name in archive.namelist()}


def _packed(parts: dict[str, bytes], original: bytes) -> io.BytesIO:
    """An archive without compression, so that calamine need not unpack the sheets again."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(original)) as given, zipfile.ZipFile(content, "w") as archive:
        for name in dict.fromkeys(given.namelist()):
            archive.writestr(name, parts[name.lower()])
    content.seek(0)
    return content
