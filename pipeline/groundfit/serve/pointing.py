"""Turns what a person points at on a sheet into the keys that describe its form."""

import glob
import re

from groundfit import units
from groundfit.api.sheet_views import ColumnView
from groundfit.errors import InputError
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.given import OPEN, Area, address, column_letters
from groundfit.readers.layout.headers import split_header
from groundfit.serve import forms
from groundfit.serve.clicks import SENSOR_KEYS, Click, Handlers
from groundfit.serve.draft import Draft
from groundfit.settings import split_quantity

_ONE_COLUMN = {"pressure", "load", "oil_pressure", "time", "step", "cycle", "test"}
"""Any other role may have several columns, as a settlement has several gauges."""


def _own_form(click: Click) -> Draft:
    return forms.with_own_form(click.draft, click.file)


def _forget(click: Click) -> Draft:
    """Take back one key of the layout."""
    return click.put(("layout", *click.action.name.split(".", 1)), None).draft


def _header(click: Click) -> Draft:
    if click.is_across:
        letters = column_letters(click.action.column)
        return click.put(("layout", "across"), True).put(("layout", "header"), letters).draft
    return click.put(("layout", "header"), str(click.action.line)).draft


def _header_too(click: Click) -> Draft:
    """Stretch the header to one more row."""
    known = click.layout.header or [line for table in click.tables[:1] for line in table.header]
    lines = [*known, click.action.line]
    return click.put(("layout", "header"), f"{min(lines)}:{max(lines)}").draft


def _across(click: Click) -> Draft:
    is_across = not click.is_across
    return click.put(("layout", "header"), None).put(("layout", "across"), is_across).draft


def _table_start(click: Click) -> Draft:
    area = click.layout.cells or Area()
    return _put_area(click, area._replace(top=click.action.line, left=click.action.column))


def _table_side(click: Click) -> Draft:
    return _put_area(click, _area(click)._replace(right=click.action.column))


def _table_end(click: Click) -> Draft:
    return _put_area(click, _area(click)._replace(bottom=click.action.line))


def _area(click: Click) -> Area:
    found = (Area(table.area.top, table.area.left) for table in click.tables)
    return click.layout.cells or next(found, Area())


def _put_area(click: Click, area: Area) -> Draft:
    """A last line holds only for this file, as the next may have more readings."""
    if area.top > area.bottom or area.left > area.right:
        raise InputError("the readings would end before they start.", "Click another cell.")
    return click.put(("layout", "cells"), str(area), own=area.bottom != OPEN).draft


def _clicked(click: Click) -> tuple[list[ColumnView], ColumnView]:
    """The columns of the table that was clicked, and the one among them."""
    index = click.action.line - 1 if click.is_across else click.action.column
    for table in click.tables:
        for column in table.columns:
            if column.index == index:
                return table.columns, column
    raise InputError(
        "this column is not in a table.", "Mark the header, or where the readings start, first."
    )


def _column(click: Click) -> Draft:
    """Give a column its role and unit, or take its role away."""
    role, unit = click.action.name, click.action.value.strip()
    columns, column = _clicked(click)
    if unit and ":" not in unit:
        units.require(unit)
    pointed = click.draft.config.plan(click.file.name).columns

    def entry(other: ColumnView) -> str:
        own = {vocabulary.fold(other.name), vocabulary.fold(other.key)}
        earlier = (e for e in pointed.get(other.role, ()) if _folded(e) in own)
        return next(earlier, _name_of(other, columns))

    def others(of: str) -> list[str]:
        return [entry(other) for other in columns if other.role == of and other is not column]

    if column.role and column.role != role:
        click = click.put(("columns", column.role), others(column.role))
    if not role:
        return click.draft
    # The pointed columns displace those that were only recognised.
    keeps_others = role not in _ONE_COLUMN and (role == column.role or role in pointed)
    name = _name_of(column, columns)
    stated = column.unit if _folded(entry(column)) == vocabulary.fold(entry(column)) else ""
    if unit and ":" not in unit and stated and units.parse(stated):
        if units.parse(stated) != units.parse(unit):
            click = click.put(("layout", "units", _unit_key(name, column)), unit)
    elif unit:
        # Given here, the unit is refused in a later file that states another.
        name = f"{name} ({unit})"
    elif not stated:
        name = entry(column)
    entries = [*others(role), name] if keeps_others else [name]
    return click.put(("columns", role), entries if entries[1:] else name).draft


def _unit_key(name: str, column: ColumnView) -> str:
    """The header, as the next file may have the column elsewhere. "S" would mean column S."""
    return column.key if re.fullmatch(r"[A-Z]{1,3}|\d+|.*\..*", name) else name


def _folded(entry: str) -> str:
    return vocabulary.fold(split_header(entry).name)


def _name_of(column: ColumnView, columns: list[ColumnView]) -> str:
    """A column by its header where possible, so that a file on another form is not misread."""
    name = vocabulary.fold(column.name)
    is_unique = sum(vocabulary.fold(other.name) == name for other in columns) == 1
    is_plain = _folded(column.name) == name == _folded(f"{column.name} (mm)")
    return column.name if name and is_unique and is_plain else column.key


def sensor_name(draft: Draft, file: str, column: ColumnView, columns: list[ColumnView]) -> str:
    """The name under which a column's sensor stands in the config, or would."""
    own = {vocabulary.fold(column.name), vocabulary.fold(column.key)}
    known = (name for name in draft.config.plan(file).sensors if _folded(name) in own)
    return next(known, _name_of(column, columns))


def _sensor(click: Click) -> Draft:
    """A factor and a position belong to the form's rig, and a zero to this file."""
    action, (columns, column) = click.action, _clicked(click)
    name = sensor_name(click.draft, click.file.name, column, columns)
    now = sensor_values(click.draft, click.file.name, name)
    given = {action.key: action.value} if action.key else action.model_dump(exclude_none=True)
    changes = {key: given[key].strip() for key in SENSOR_KEYS if key in given}
    if changes.get("factor") and changes.get("calibration"):
        raise InputError("a column has a factor or a calibration, but not both.", "Clear one.")
    for key, text in changes.items():
        if text == now.get(key, ""):
            continue
        if text and key in ("factor", "calibration"):
            for way in ("factor", "polynomial", "calibration"):
                click = click.put(("sensors", name, way), None)
        text = _in_its_unit(text, column) if key == "zero" else text
        click = click.put(("sensors", name, key), text or None, own=key == "zero")
    return click.draft


def sensor_values(draft: Draft, file: str, name: str) -> dict[str, str]:
    sensor = draft.config.plan(file).sensors.get(name, {})
    sensor |= {"calibration": sensor["calibration"]["campaign"]} if "calibration" in sensor else {}
    return {key: str(sensor[key]) for key in SENSOR_KEYS if key in sensor}


def _in_its_unit(text: str, column: ColumnView) -> str:
    """A reading is typed as its column shows it."""
    unit = column.stated_unit or column.unit
    return f"{text} {unit}".strip() if text and parse_number(text) else text


def _reset(click: Click) -> Draft:
    """A gauge was set anew, or its rod extended, just before the reading on this line."""
    action, (columns, column) = click.action, _clicked(click)
    name = sensor_name(click.draft, click.file.name, column, columns)
    given = {"before": action.before.strip(), "after": action.after.strip()}
    readings = {key: _in_its_unit(text, column) for key, text in given.items() if text}
    if len(readings) == 1:
        raise InputError("a reset needs both readings, or neither.", "Fill in the other.")
    for text in readings.values():
        split_quantity(text)
    earlier = click.draft.config.plan(click.file.name).sensors.get(name, {}).get("resets", [])
    resets = [reset for reset in earlier if reset["line"] != action.line]
    resets += [{"line": action.line, **readings}] if action.do == "reset" else []
    resets.sort(key=lambda reset: reset["line"])
    draft = click.put(("sensors", name, "resets"), resets or None, own=True).draft
    if action.do == "reset":
        click.require_others_unchanged(draft)
    return draft


def _fact(click: Click) -> Draft:
    action, cell = click.action, address(click.action.line, click.action.column)
    with_roles = {
        sheet.name for sheet in click.sheets for t in sheet.tables for c in t.columns if c.role
    }
    is_cover = not click.tables or bool(with_roles and action.sheet not in with_roles)
    if is_cover and action.sheet:
        cell = f"'{action.sheet}'!{cell}"
    if unit := action.value.strip():
        units.require(unit)
    # A cell under the readings moves with their number. Only its label finds it in the next file.
    is_below = not is_cover and any(action.line > table.area.bottom for table in click.tables)
    place = (action.line, action.column)
    labels = [
        f.name for t in click.tables for f in t.facts if is_below and (f.line, f.column) == place
    ]
    where = labels[0] if labels else cell
    typed = click.draft.changed({("tests", click.test.name, "settings", action.name): None})
    keys, text = ("layout", "facts", action.name), f"{where} ({unit})" if unit else where
    return click.on(typed).put(keys, text, own=is_below and not labels).draft


def _leave_sheet(click: Click) -> Draft:
    skipped = [*click.layout.skip_sheets, glob.escape(click.action.sheet)]
    return click.put(("layout", "skip_sheets"), skipped).draft


def _take_sheet(click: Click) -> Draft:
    name = click.action.sheet
    skipped = [each for each in click.layout.skip_sheets if each not in (name, glob.escape(name))]
    click = click.put(("layout", "skip_sheets"), skipped)
    if not any(sheet.left_out for sheet in click.sheets if sheet.name == name):
        return click.draft
    # A hidden sheet is read only if it is named. The star keeps the sheets that are not hidden.
    return click.put(("layout", "sheets"), [*(click.layout.sheets or "*"), name]).draft


ACTIONS: Handlers = {
    "own-form": _own_form,
    "forget": _forget,
    "header": _header,
    "header-too": _header_too,
    "across": _across,
    "table-start": _table_start,
    "table-side": _table_side,
    "table-end": _table_end,
    "column": _column,
    "sensor": _sensor,
    "reset": _reset,
    "no-reset": _reset,
    "fact": _fact,
    "leave-sheet": _leave_sheet,
    "take-sheet": _take_sheet,
}
