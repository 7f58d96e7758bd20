"""Hands out the report, the exports and the issues."""

import re
from pathlib import Path
from urllib.parse import urlencode

from flask import Response, abort, send_from_directory
from markupsafe import Markup

_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "img-src 'self' data:"
)
"""These pages hold their own style and script, and may call nothing."""
_INERT = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
"""A logo may be an SVG file that holds a script."""
_BACK = Markup(
    "<style>@media print{{#to-the-page{{display:none}}}}</style>"
    '<nav id="to-the-page" style="padding:8px 16px;font:14px system-ui,sans-serif">'
    '<a href="{address}">← Back to {place}</a></nav>'
)
_TYPES = {".html": "text/html", ".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg"}
"""Flask would ask the Windows registry, which other programs edit."""


def from_processed(root: Path, folder: str, name: str) -> Response:
    parts = name.split("/")
    if folder == "exports":
        return _sent(root / "processed" / folder, name, parts[0], parts[0])
    campaign = parts[1] if len(parts) > 2 and parts[0] == "campaigns" else ""
    return _sent(root / "processed" / folder, name, campaign)


def from_archive(root: Path, campaign: str, issue: str, name: str) -> Response:
    """Only an issue's own files. A replaced file is a user's, and is never served."""
    if not re.fullmatch(r"issue-\d+", issue):
        abort(404)
    prefix = "" if name.endswith(".html") else f"{campaign} {issue}"
    return _sent(root / "archive", f"{campaign}/{issue}/{name}", campaign, prefix)


def _sent(folder: Path, name: str, campaign: str, prefix: str = "") -> Response:
    """With a `prefix` the file is a download, whose name begins with it."""
    if any(part.startswith(".") for part in name.replace("\\", "/").split("/")):
        abort(404)
    path = Path(name)
    response = send_from_directory(
        folder,
        name,
        mimetype=_TYPES.get(path.suffix),
        as_attachment=bool(prefix),
        download_name=f"{prefix} {path.name}".strip(),
        conditional=False,
    )
    if path.suffix == ".html" and not prefix:
        address = f"/?{urlencode({'campaign': campaign})}" if campaign else "/"
        back = _BACK.format(address=address, place=campaign or "the campaigns").encode()
        response.direct_passthrough = False
        response.set_data(
            re.sub(rb"<body[^>]*>", lambda tag: tag[0] + back, response.data, count=1)
        )
    response.headers["Content-Security-Policy"] = _POLICY if path.suffix == ".html" else _INERT
    return response
