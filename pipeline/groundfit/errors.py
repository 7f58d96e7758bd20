"""Refusals, which stop a test, and the wording that messages share."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Self

_IN_SHEET = re.compile(
    r'(?P<file>.*?), sheet (?P<sheet>".*?")(?:, test ".*?")?(?:, line \d+)?(?P<rest>[:,] .*)'
)
"""The first line of a refusal whose place is a workbook's sheet."""
_IN_FILE = re.compile(
    r'(?P<file>[^\n]*?)(?:, sheet "[^\n]*?")?(?:, test "[^\n]*?")?(?P<line>, line \d+)?'
    r'(?P<cause>(?:, column "|: ).*)'
)
_ALSO = "\nThe same goes for "
_FEW_FILES, _MOST_FILES = 3, 60


class InputError(Exception):
    """Input that cannot be used: where it is, what is wrong with it, and what to do."""

    def __init__(
        self, cause: str, remedy: str = "", *, file: str = "", line: int = 0, column: str = ""
    ) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy
        self.file, self.line, self.column = file, line, column

    def at(self, file: str = "", line: int = 0, column: str = "") -> Self:
        """Fill in the parts of the place that the code which raised this did not know."""
        self.file = self.file or file
        self.line = self.line or line
        self.column = self.column or column
        return self

    def __str__(self) -> str:
        where = place(self.file, self.line, self.column)
        return f"{where}{': ' if where else ''}{self.cause}\n{self.remedy}".strip()


class MissingSetting(InputError):
    """A setting is needed and is not set. `setting` is its name, for a program that asks for it."""

    setting = ""


class UsageError(InputError):
    """The call is wrong, whatever the files hold."""


def refusal(error: Exception, file: str) -> InputError:
    """Any failure on one input as a refusal of that input, so that the others can go on."""
    if isinstance(error, InputError):
        return error.at(file)
    if isinstance(error, OSError):
        return InputError(
            f"the file cannot be opened: {error.strerror or error}.",
            "Check its name, and close any program that holds it.",
            file=file,
        )
    return InputError(
        f"groundfit failed on this input ({type(error).__name__}: {shorten(str(error), 200)}).",
        "This is a fault in groundfit. Please report it, with the file.",
        file=file,
    )


def place(file: str = "", line: int = 0, column: str = "") -> str:
    parts = [file, f"line {line}" if line else "", f"column {quote(column)}" if column else ""]
    return ", ".join(part for part in parts if part)


def merged_refusals(refusals: Iterable[str]) -> list[str]:
    """Each refusal once. One that several sheets or many files share names the others."""
    texts = list(dict.fromkeys(refusals))
    by_cause: dict[str, list[re.Match[str]]] = {}
    for text in texts:
        if _ALSO not in text and (match := _IN_FILE.match(text)):
            by_cause.setdefault(match["cause"], []).append(match)
    merged = dict(zip(texts, texts, strict=True))
    for first, *rest in by_cause.values():
        files = {match["file"]: match["line"] for match in reversed(rest)}
        files.pop(first["file"], None)
        if len(files) >= _FEW_FILES:
            places = [
                file if line in (None, first["line"]) else f"{file} ({line[2:]})"
                for file, line in sorted(files.items())
            ]
            count = counted(len(places), "more file")
            merged[first.string] += f"{_ALSO}{count}: {listing(places, _MOST_FILES)}."
            for match in rest:
                if match["file"] != first["file"]:
                    del merged[match.string]
    return _merged_sheets(merged.values())


def _merged_sheets(refusals: Iterable[str]) -> list[str]:
    alike: dict[tuple[str, ...], dict[str, str]] = {}
    for text in refusals:
        if match := _IN_SHEET.match(text):
            alike.setdefault(match.group("file", "rest"), {})[text] = match["sheet"]
        else:
            alike[text,] = {text: ""}
    merged = []
    for sheet_of in alike.values():
        first = next(iter(sheet_of.values()))
        merged += [text for text, sheet in sheet_of.items() if sheet == first]
        if others := list(dict.fromkeys(s for s in sheet_of.values() if s != first)):
            merged[-1] += f"{_ALSO}{counted(len(others), 'more sheet')}: {listing(others)}."
    return merged


def shorten(text: str, length: int = 80) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quote(text: object) -> str:
    return f'"{shorten(str(text))}"'


def listing(items: Iterable[object], most: int = 12) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def suggestion(word: str, known: Sequence[str]) -> str:
    """The remedy for a misspelt name."""
    nearest = get_close_matches(word, known, n=1) or get_close_matches(word.casefold(), known, n=1)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Use one of: {listing(known, 30)}."
