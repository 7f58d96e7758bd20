"""How a table was understood, written as a layout that the user can paste and correct."""

import json
from collections.abc import Sequence

from groundfit.errors import listing, quote, shorten
from groundfit.readers.layout.given import OPEN, Area, column_letters
from groundfit.readers.tables import Channel, RawTable

_POSSIBLE_CAUSES = ("encoding-unknown", "formula-not-saved", "struck-cells")
_SHOWN_ROWS = 6
_SHOWN_LENGTH = 160


def advice(table: RawTable, channels: Sequence[Channel] = ()) -> str:
    """What ends a refusal of a table's header. A table that is not in a sheet needs none."""
    extent = table.extent
    if not extent.in_sheet:
        return ""
    lines = ["These were taken as the header:" if extent.header else "No header was found."]
    for line, cells in list(extent.header.items())[:_SHOWN_ROWS]:
        where = f"column {column_letters(line - 1)}" if extent.across else f"line {line}"
        lines.append(f"  {where}: {shorten(' | '.join(cells).strip('| '), _SHOWN_LENGTH)}")
    if roles := [f"{quote(c.label)} as {c.role}" for c in channels if c.role]:
        lines.append(f"From them, groundfit read {listing(roles)}.")
    if any(header.text.startswith("PLTT_") for header in table.headers):
        lines.append("These are headings of AGS4. Use the .ags file that the table was made from.")
    lines += [finding.text for finding in table.findings if finding.code in _POSSIBLE_CAUSES]
    lines += ["If that is wrong, paste these lines into the config and correct them:", "  [layout]"]
    lines += [f"  {key} = {json.dumps(value)}" for key, value in layout_of(table).items()]
    if lacking := [c for c in channels if c.role and c.fault and not c.unit]:
        lines += [f'  units.{_key(table, channel)} = "UNIT"' for channel in lacking[:_SHOWN_ROWS]]
    return "\n".join([*lines, 'On the command line, each of them is --layout "KEY=VALUE".'])


def _key(table: RawTable, channel: Channel) -> str:
    if table.extent.across:
        return str(channel.position + 1)
    return column_letters(table.extent.offset + channel.position)


def area_of(table: RawTable) -> Area:
    """Where the readings stand, in the table's own lines."""
    named = [index for index, header in enumerate(table.headers) if header.name]
    named = named or list(range(len(table.headers)))
    left, right = (table.extent.offset + index for index in (named[0], named[-1]))
    return Area(int(table.lines.min()), left, int(table.lines.max()), right)


def layout_of(table: RawTable) -> dict[str, str | bool]:
    """The keys of a layout that finds this table, with any number of readings."""
    area, lines = area_of(table)._replace(bottom=OPEN), list(table.extent.header)
    ends = dict.fromkeys(lines[:1] + lines[-1:])
    if table.extent.across:
        header = ":".join(column_letters(line - 1) for line in ends)
        return {"across": True, "header": header or "none", "cells": str(area.transposed())}
    return {"header": ":".join(map(str, ends)) or "none", "cells": str(area)}
