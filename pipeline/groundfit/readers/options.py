"""What a config or the command line can tell the readers. Quick to import."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from groundfit.errors import InputError
from groundfit.readers.layout.given import Layout, LayoutSetting
from groundfit.settings import Choice, Limit, Quantity, Setting, Values

READING_SETTINGS = (
    Setting("encoding", "the file's encoding, such as utf-8, cp1252, cp1250 or cp932"),
    Choice(
        "decimal_mark", "the decimal mark, where the numbers do not show it", ("point", "comma")
    ),
    Choice("date_order", "the order of a date's parts", ("dmy", "mdy", "ymd")),
    Choice(
        "hidden_cells", "whether a workbook's hidden and struck cells are read", ("skip", "read")
    ),
    LayoutSetting("layout", "where the tables and facts stand on a form", default=Layout()),
    Limit("max_file_size", "the largest file", default=2_000_000_000),
    Limit("max_line_length", "the longest line", default=1_000_000),
    Limit("max_columns", "the most columns", default=2000),
    Limit("max_workbook_size", "the largest workbook, once unpacked", default=1_000_000_000),
)
DECIMAL_MARKS = {"point": ".", "comma": ","}
PLACEMENT = (
    Quantity("x", "position along the width, from the base's centre", "m", "any"),
    Quantity("y", "position along the length, from the base's centre", "m", "any"),
    Quantity("height", "height of a horizontal gauge above the base", "m", "any"),
    Quantity("depth", "depth of a pressure cell below the base", "m", "not negative"),
    Choice("direction", "the movement that a gauge measures", ("vertical", "x", "y")),
    Choice("counts", "how a gauge counts as the base moves that way", ("up", "down")),
)
_POSITION = re.compile(r"(?i)(?:#|col(?:umn)? ?)?(\d{1,4})\b")
_BY_NAME = {setting.name: setting for setting in READING_SETTINGS}


@dataclass(frozen=True)
class ReadOptions:
    """`columns` gives each role's headers, and `sensors` each header's table from the config."""

    settings: Values = field(default_factory=dict)
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sensors: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        setting = _BY_NAME[name]
        return setting.parse(self.settings[name]) if name in self.settings else setting.default

    @property
    def layout(self) -> Layout:
        layout: Layout = self["layout"]
        return layout

    @property
    def positions(self) -> set[int]:
        """The columns, counted from 0, that are named by their position."""
        names = [*chain(*self.columns.values()), *self.sensors, *self.layout.units]
        return {int(match[1]) - 1 for name in names if (match := _POSITION.match(name))}

    def enforce(self, limit: str, size: int, what: str, line: int = 0) -> None:
        """Refuse `what` if its `size` is past the limit of that name."""
        if size > self[limit]:
            raise InputError(
                f"{what} is past the limit {limit} = {spell_size(self[limit])}.",
                f"Split the file, or raise {limit} in the settings.",
                line=line,
            )


def spell_size(size: int) -> str:
    unit, scale = ("GB", 1e9) if size >= 1e9 else ("MB", 1e6) if size >= 1e6 else ("", 1)
    return f"{size / scale:g} {unit}".strip()


_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx", "ehthumbs.db")
_SIGNATURES = (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*")
_DOCUMENTS = (
    ".md",
    ".doc",
    ".docx",
    ".odt",
    ".rtf",
    ".pptx",
    ".dwg",
    ".dxf",
    ".msg",
    ".eml",
    ".bmp",
)
_PICTURES = (".jpg", ".jpeg", ".png", ".pdf", ".heic", ".tif", ".tiff", ".gif", ".tdms_index")


def is_clutter(name: str) -> bool:
    """Lock files, and what operating systems leave in folders."""
    return name.startswith((".", "~$")) or name.casefold() in _CLUTTER


def is_attachment(path: Path) -> bool:
    """Whether a file is a photo, video or document that is kept beside the data."""
    if path.suffix.casefold() in _DOCUMENTS + _PICTURES or path.stem.casefold() == "readme":
        return True
    with path.open("rb") as file:
        head = file.read(12)
    return head.startswith(_SIGNATURES) or head[4:8] == b"ftyp" or head[8:] == b"WEBP"
