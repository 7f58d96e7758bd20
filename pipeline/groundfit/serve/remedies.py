"""A refusal or a finding in the page's terms: what to click, and which cell or field to mark.

No sentence is reworded. One that speaks of a config or a flag is left out, and in its place the
page names its own control for each table and setting that the sentence mentions.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from groundfit.errors import InputError, MissingSetting, place
from groundfit.findings import Finding
from groundfit.findings.kinds import remedy_on_page
from groundfit.models import MODELS
from groundfit.settings import Setting

_USERS_TEXT = re.compile(r'"[^"]*"')
_SENTENCE = re.compile(r'(?:"[^"]*"|[^.?]|[.?](?!\s|$))+[.?]?')
_OF_THE_PROGRAM = re.compile(
    r"\[\[?[a-z]+[\].]|(?<![\w-])--[a-z]|\bconfig\b|`|\w = |\b[a-z]+_[a-z_]+\b"
    r"|\bgroundfit (?:add|fit|run|predict|models|init)\b"
)
_RAW_NAME = re.compile(r'"[^"]*"|\b[a-z]+(?:_[a-z0-9]+)+\b')
_NAME = re.compile(r"\b[a-z]+(?:_[a-z0-9]+)+\b|(?<=\b[Ss]et )\w+|\w+(?= = )")
_POSITIONS = r"\b(?:x|depth|height)\b.*\[sensors"
_CONTROLS = {
    r"\[columns\]|--column": "Click a column's letter to give its role and unit.",
    r"\bresets\b": 'Click the first reading after the reset, and choose "Reset here".',
    _POSITIONS: 'Give the positions under "Gauges and cells".',
    rf"^(?!.*{_POSITIONS}).*\[sensors": (
        "Click a column's letter to give its zero, factor or position."
    ),
    r"\bsheets\b": 'Choose under "Sheets" which ones are read.',
    r"\[layout\]|--layout": 'Click the number of the header\'s row, or see "Layout".',
    r"\bexclude\b": 'Click a reading to choose "Leave out" or "Use again".',
    r"\boverrule\b": 'If the file is wrong, choose "Overrule" under the field.',
    r"`ignore`": 'If it holds no readings, choose "Keep as an attachment".',
    r"--reason": "Give the reason in its field.",
    r"--test": 'To issue one such test, open it, and choose it under "Tests".',
    r"--replace": 'If it corrects or extends the saved file, choose "Replace file".',
}


class Problem(NamedTuple):
    text: str
    remedy: str = ""
    settings: tuple[str, ...] = ()
    """The fields that the page opens for it."""
    lines: tuple[int, ...] = ()
    column: str = ""
    where: str = ""
    """The file and the sheet, as messages name them."""

    def __str__(self) -> str:
        return f"{self.text}\n{self.remedy}".strip()


def _speaks_of_the_program(text: str) -> bool:
    return bool(_OF_THE_PROGRAM.search(_USERS_TEXT.sub('""', text)))


@cache
def _all_settings() -> dict[str, Setting]:
    return {setting.name: setting for model in MODELS.values() for setting in model.settings}


def of_refusal(error: InputError, declared: Mapping[str, Setting] = {}) -> Problem:
    known = {**_all_settings(), **declared}
    if isinstance(error, MissingSetting) and (setting := known.get(error.setting)):
        remedy = "Type it in its field, or click the cell that holds it."
        return Problem(f"{setting.title} is missing.", remedy, (setting.name,))
    # The lines after the first hold a layout to paste, which the sheet shows in its own way.
    remedy = error.remedy.partition("\n")[0]
    name, _, cause = error.cause.partition(": ")
    is_of_value = name in declared
    cause = f"{declared[name].title}: {cause}" if is_of_value else error.cause
    if not error.file.startswith("configs"):  # there, the name is what has to be corrected
        cause = _RAW_NAME.sub(lambda m: known[m[0]].words if m[0] in known else m[0], cause)
    where = place(re.sub(r"^raw_data/[^/]+/", "", error.file), error.line, error.column)
    return Problem(
        f"{where}: {cause}"
        if where
        else cause
        if cause.startswith(("groundfit", "raw_data", "configs"))
        else cause[:1].upper() + cause[1:],
        on_page(remedy, declared),
        (*(name,) * is_of_value, *_named(f"{error.cause} {remedy}", declared)),
        (error.line,) * bool(error.line),
        error.column,
        error.file,
    )


def of_finding(finding: Finding, declared: Mapping[str, Setting]) -> Problem:
    remedy = on_page(remedy_on_page(finding), declared)
    labelled = (name for name, setting in declared.items() if f'"{setting.title}"' in remedy)
    settings = (*_named(finding.remedy, declared), *labelled)
    return Problem(finding.statement, remedy, settings, finding.lines)


def _named(text: str, declared: Mapping[str, Setting]) -> list[str]:
    return [name for name in _NAME.findall(_USERS_TEXT.sub('""', text)) if name in declared]


def on_page(remedy: str, declared: Mapping[str, Setting] = {}) -> str:
    sentences = (
        said
        for sentence in map(str.strip, _SENTENCE.findall(remedy))
        for said in (
            _clicks(sentence, declared) if _speaks_of_the_program(sentence) else [sentence]
        )
    )
    return " ".join(dict.fromkeys(sentences))


def _clicks(sentence: str, declared: Mapping[str, Setting]) -> Iterator[str]:
    if names := dict.fromkeys(_named(sentence, declared)):
        yield "See the field " + " or ".join(f'"{declared[name].title}"' for name in names) + "."
    yield from (click for words, click in _CONTROLS.items() if re.search(words, sentence))
