"""Bytes to text."""

import codecs
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import BinaryIO, NamedTuple

from groundfit import languages
from groundfit.errors import InputError, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers import vocabulary
from groundfit.readers.options import ReadOptions

_HEAD = 1 << 16
_HEAD_LINES = 40
_BLOCK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_USUAL_PAGES = ("cp1252", "cp1250", "cp932")
"""These are told apart by their letters too. Any other code page must give a laboratory's words."""
_LONGEST_PHRASE = 6
_HEAD_CHARACTERS = 3000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# What each code page's text looks like, and what it looks like when it is the wrong one.
_LIKELY = re.compile(
    r"[\u3000-\u9fff\uff01-\uff5e㎜-㏄℃]{2,}|[\uff66-\uff9f]{3,}|[°²³µμ]|(?<![^\W\d])[Øø](?![^\W\d])|(?<=\d)[ºª]"
    r"|[àâäçéèêëîïñóôöúûüßáíÄÖÜÉ]"
    r"|[ąćčęěłńřśšůźżžőűŁŚŽČŘŠ]"
)
_UNLIKELY = re.compile(
    r"[²³¹¿¾¼£¥][a-z]|[˛˝˘ˇ‚ƒ†‡ˆ‰‹›¤¦¨¬¯¸]|[\x80-\u024f]{4,}|(?<=/[a-z])ł|(?<=/[a-z]{2})ł"
    r"|[a-z][\u4e00-\u9fff\uff66-\uff9f][a-z]|[\ue000-\uf8ff]"
)
_GARBLED = re.compile(rf"{_UNLIKELY.pattern}|[\uff61-\uff9f]")


class Block(NamedTuple):
    """Whole lines of text, each ending in a line feed, and the number of the first."""

    line: int
    text: str
    unfinished: bool = False
    """Whether the file's last line is here, and had no line end."""
    encoding: str = "utf-8"


def find_encoding(path: Path, options: ReadOptions) -> str:
    if named := options["encoding"]:
        try:
            b"a".decode(named, errors="replace")
        except (LookupError, ValueError):
            raise InputError(
                f"encoding: {quote(named)} is not known.", f"Use one such as {_examples()}."
            ) from None
    with path.open("rb") as file:
        head = file.read(_HEAD)
        for mark, encoding in _MARKS.items():
            if head.startswith(mark):
                return encoding
        if named:
            return str(named)
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if abs(even - odd) > len(head) / 5:
            return "utf-16-be" if even > odd else "utf-16-le"
        return _best_code_page(_telling_lines(head, file))


def _telling_lines(head: bytes, file: BinaryIO) -> bytes:
    """The first lines that are not plain ASCII."""
    # A refusal for a long line or a binary file must not wait for a search of the whole file.
    searched = 0
    while head and head.isascii() and searched < 256:
        head, searched = file.read(_BLOCK), searched + 1
    lines = (head + file.readline(_HEAD)).splitlines()
    return b"\n".join([line[:2000] for line in lines if not line.isascii()][:100])


def _best_code_page(sample: bytes) -> str:
    as_utf8 = sample.decode("utf-8", errors="replace")
    broken = as_utf8.count("\ufffd")
    if broken * 10 <= sum(not character.isascii() for character in as_utf8):
        return "utf-8"

    def score(encoding: str) -> int:
        text = sample.decode(encoding, errors="replace")
        likely = sum(map(len, _LIKELY.findall(text)))
        unlikely = len(_UNLIKELY.findall(text)) + text.count("\ufffd")
        return 4 * vocabulary.count_phrases(text) + likely - 3 * unlikely

    usual = max(_USUAL_PAGES, key=score)
    # The first of equals wins, so a text with no known words keeps the usual page.
    pages = dict.fromkeys([usual, *_code_pages()])
    return max(pages, key=lambda page: _explained(sample.decode(page, "replace")))


def _code_pages() -> list[str]:
    return sorted({language["code_page"] for language in languages.by_language().values()})


def _examples() -> str:
    return ", ".join(["utf-8", *_code_pages()])


@cache
def _telling_phrases() -> dict[str, str]:
    """The known phrases that are spelt outside ASCII, and too long to come about by chance."""
    sections = map(languages.merged, ("roles", "facts", "units", "words"))
    phrases = (phrase for section in sections for each in section.values() for phrase in each)
    return {
        languages.fold(phrase): phrase.casefold()
        for phrase in phrases
        if len(phrase) > 1 and not phrase.isascii()
    }


def _explained(text: str) -> tuple[int, int]:
    """How many letters are in such phrases, and how many of these have the right accents."""
    text = text[:_HEAD_CHARACTERS].casefold()
    words, known = languages.fold(text).split(), _telling_phrases()
    covered: set[int] = set()
    found = set()
    for start in range(len(words)):
        for end in range(start + 1, min(start + _LONGEST_PHRASE, len(words)) + 1):
            if phrase := known.get(" ".join(words[start:end])):
                covered.update(range(start, end))
                found.add(phrase)
    return sum(len(words[index]) for index in covered), sum(phrase in text for phrase in found)


def encoding_hints(head: Block) -> list[Finding]:
    """A hint if the text is garbled, as it is when its code page is not one of those tried."""
    if head.text.isascii():
        return []
    lines = [line[:2000] for line in head.text.split("\n") if not line.isascii()][:100]
    is_unicode = head.encoding.startswith("utf")
    garbled = [
        line for line in lines if "\ufffd" in line or (not is_unicode and _GARBLED.search(line))
    ]
    if not garbled or any(_explained("\n".join(lines))):
        return []
    return [said.ENCODING_UNKNOWN(sample=quote(garbled[0].strip()), encoding=head.encoding)]


def blocks(path: Path, encoding: str, options: ReadOptions) -> Iterator[Block]:
    """The file's text in pieces. The first is short, because it is examined cell by cell."""
    line, longest = 1, options["max_line_length"]
    with path.open(encoding=encoding, errors="replace") as file:
        while text := file.read(_HEAD if line == 1 else min(_BLOCK, longest)):
            if line == 1:
                _require_text(text)
            text += file.readline(longest + 1)
            while (
                line == 1
                and text.count("\n") < _HEAD_LINES
                and text.endswith("\n")
                and (more := file.readline(longest + 1))
            ):
                text += more
            # A later block is no longer than the limit, so only its last line can be past it.
            start = 0 if line == 1 else text.rfind("\n", 0, -1) + 1
            for number, length in enumerate(map(len, text[start:].split("\n"))):
                if length > longest:
                    number += line + text.count("\n", 0, start)
                    options.enforce("max_line_length", length, "this line", number)
            text = text.rstrip("\x1a\0")
            is_whole = text.endswith("\n")
            yield Block(line, text if is_whole else text + "\n", not is_whole, encoding)
            line += text.count("\n")


def _require_text(head: str) -> None:
    head = head.rstrip("\0") or head
    if len(_CONTROL.findall(head)) > 1 + len(head) / 50:
        raise InputError(
            "this is not text, a workbook, AGS4 or TDMS.",
            "Export it from its program as CSV. If it is not data, list it under `ignore` in the "
            "config.",
        )
