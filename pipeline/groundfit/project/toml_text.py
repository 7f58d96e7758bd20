"""Reads and parses a config's text, and refuses what would take tomllib too much memory."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from groundfit.errors import InputError
from groundfit.readers.options import spell_size
from groundfit.settings import Limit

_SIZE_LIMIT = Limit("GROUNDFIT_MAX_CONFIG_SIZE", "the largest config", default=1_000_000)
_MOST_PARTS = 16
"""In one dotted key. tomllib's memory grows with the square of their number."""
_MOST_DOTS = 60_000
"""In all keys. Each costs tomllib about a kilobyte."""
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^\\]|\\.?)*?(?:"{3,5}|\Z)|\'\'\'.*?(?:\'{3,5}|\Z)'
    r'|"(?:[^"\\\n]|\\[^\n])*+"?|\'[^\'\n]*\'?|#[^\n]*',
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[^.=,\[\]{{}}\n]*+){{{_MOST_PARTS}}}")
_BARE_JOB = re.compile(r"(?m)^([ \t]*+job[ \t]*=[ \t]*)(?![1-9]\d*\s)([\w./-]++)(?=[ \t]*(?:#|$))")


def _with_job_quoted(text: str) -> str:
    """TOML would refuse `job = 26-014`, and would drop the last zero of `job = 2026.10`."""
    return _BARE_JOB.sub(r'\1"\2"', text)


def parse_toml(text: str) -> dict[str, Any]:
    keys = _TEXT_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    if long_key := _LONG_KEY.search(keys):
        raise InputError(
            f"this key has more than {_MOST_PARTS} parts, and no key of a config has.",
            "Correct it. Put a name that has points in quotes.",
            line=keys.count("\n", 0, long_key.start()) + 1,
        )
    if keys.count(".") + keys.count("[") + keys.count("{") > _MOST_DOTS:
        raise InputError(
            f"this config has more than {_MOST_DOTS} tables and lists.", "Split the campaign."
        )
    try:
        return tomllib.loads(_with_job_quoted(text))
    except (ValueError, RecursionError) as error:
        line = re.search(r" \(at line (\d+).*", str(error))
        raise InputError(
            f"this is not valid TOML: {str(error).replace(line[0], '') if line else error}.",
            'Put text and values with units in straight quotes, as in width = "300 mm".',
            line=int(line[1]) if line else 0,
        ) from None


def read_config_text(path: Path) -> str:
    limit = _SIZE_LIMIT.parse(os.environ.get(_SIZE_LIMIT.name, _SIZE_LIMIT.default))
    if path.stat().st_size > limit:
        raise InputError(
            f"this config is past the limit of {spell_size(limit)}.",
            f"Shorten it, or raise the environment variable {_SIZE_LIMIT.name}.",
        )
    content = path.read_bytes()
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError("this config is not in UTF-8.", "Save it as UTF-8.", line=line) from None
    return _with_job_quoted(text.replace("\r\n", "\n").replace("\r", "\n"))


def line_of(key: str, text: str) -> int:
    word = re.escape(key.rpartition(".")[2])
    found = re.search(rf"(?m)^[^#\n]*(?<![\w-]){word}(?![\w-])", text) if key else None
    return text.count("\n", 0, found.start()) + 1 if found else 0
