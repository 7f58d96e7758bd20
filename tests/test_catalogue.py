"""Each code is declared once, and each of its readers gets words that suit them."""

import re
from collections import Counter

import pytest

import groundfit
from conftest import ROOT
from groundfit.findings.kinds import Kind, Term, catalogue, remedy_on_page
from groundfit.reduction.screening.evidence import Evidence
from groundfit.reduction.screening.rules import RULES
from test_cases import CASES, FOLDER

KINDS = [kind for kinds in catalogue().values() for kind in kinds]
OF_THE_PROGRAM = re.compile(r"\b[a-z]+_[a-z_0-9]{2,}\b|\[[a-z]+\]|(?<!\w)--[a-z]|\bconfig\b")
SYMBOLS = re.compile(r'"[^"]*"|\{[^}]*\}')
"""What stands in quotes is the user's own text, and a field is filled in later."""


def program_words(text):
    return OF_THE_PROGRAM.findall(SYMBOLS.sub("", text))


def test_each_code_is_declared_once():
    declared = Counter(kind.code for kind in set(KINDS) if not kind.is_variant)
    assert {kind.code for kind in KINDS} == declared.keys()
    assert [code for code, count in declared.items() if count > 1] == []


def test_no_finding_is_worded_outside_the_catalogue():
    package = ROOT / "pipeline" / "groundfit"
    inline = [
        path.name
        for path in package.rglob("*.py")
        if re.search(r'\b(Finding|Kind)\(\s*f?"', path.read_text(encoding="utf-8"))
        and path.parent.name != "findings"
    ]
    assert inline == []


def test_only_the_command_lines_remedy_speaks_of_the_program():
    assert [k.statement for k in KINDS if program_words(k.statement)] == []
    assert [k.remedy for k in KINDS if program_words(k.on_page or k.remedy)] == []


@pytest.mark.parametrize("group", ["mishaps", "slips", "sound", "fits"])
def test_nor_do_the_statements_that_real_mishaps_give(group):
    said = [
        finding.statement
        for name, case in CASES.items()
        if name.startswith(group)
        for file in FOLDER.glob(f"{name}.*")
        for result in groundfit.fit(case["model"], file, **case.get("settings", {}))
        for finding in result.findings
    ]
    assert said and [text for text in said if program_words(text)] == []


def test_a_name_is_worded_for_each_reader():
    kind = Kind("x", "caution", "{result} rests on line {line}.", "Set {result}.")
    found = kind(lines=[7], result=Term("k30", "standard modulus"))
    assert found.statement == "Standard modulus rests on line 7."
    assert found.text == "k30 rests on line 7. Set k30."
    assert remedy_on_page(found) == "Set k30."


def test_a_finding_of_an_earlier_release_states_its_text():
    assert groundfit.Finding("remark", "As it was.", "note").statement == "As it was."


def test_each_rule_declares_known_codes_and_data():
    codes, fields = {kind.code for kind in KINDS}, {*dir(Evidence), *Evidence.__annotations__}
    for rule in RULES:
        assert {*rule.codes, *rule.supersedes} <= codes and set(rule.needs) <= fields
