"""The words of laboratory forms: one TOML file a language. `english.toml` explains them."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

# Chinese and Japanese have no spaces, and Korean forms put them anywhere, so each of their
# characters counts as a word.
_UNSPACED = "\u3040-\u9fff\uac00-\ud7a3"
_TOKEN = re.compile(rf"[{_UNSPACED}]|[^\W\d_{_UNSPACED}]+|\d+")
_RESPELT = str.maketrans(
    # These signs are no punctuation: "√t" is not a time, nor "△s" a settlement.
    {"√": " root "}
    | dict.fromkeys("∆△⊿", " delta ")
    # Unicode does not count these as letters with an accent, but people type them without it.
    | {"ł": "l", "ı": "i"}
)


@lru_cache(maxsize=16384)
def fold(text: str) -> str:
    """The words of `text`, in lower case and without accents, joined by spaces."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        bare = "".join(part for part in parts if not unicodedata.combining(part))
        text = unicodedata.normalize("NFC", bare).casefold().translate(_RESPELT)
    return " ".join(_TOKEN.findall(text.casefold()))


@cache
def by_language() -> dict[str, dict[str, Any]]:
    """The content of each language's file."""
    paths = sorted(files(__name__).iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".toml"): tomllib.loads(path.read_text(encoding="utf-8"))
        for path in paths
        if path.name.endswith(".toml")
    }


def merged(section: str) -> dict[str, list[str]]:
    """Each kind of word in a section, with its phrases in all languages."""
    languages = by_language()
    return {
        kind: [
            phrase for each in languages.values() for phrase in each.get(section, {}).get(kind, ())
        ]
        for kind in languages["english"][section]
    }
