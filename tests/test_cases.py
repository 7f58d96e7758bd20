"""Made-up sheets and mishaps. The expected values are those of the curves behind the files."""

import re
import tomllib

import pytest

from conftest import ROOT

FOLDER = ROOT / "tests" / "data" / "cases"
CASES = {
    f"{kind}/{name}": case
    for kind, cases in tomllib.loads((FOLDER / "cases.toml").read_text(encoding="utf-8")).items()
    for name, case in cases.items()
}


def blamed(fit):
    """The lines that the first doubt or fault names."""
    doubts = (each for each in fit["findings"] if each["level"] in ("doubtful", "faulty"))
    return next((each["lines"] for each in doubts), [])


def is_right(fits, case):
    if len(fits) != case.get("tests", 1):
        return False
    results = fits[0]["parameters"] | fits[0]["derived"]
    within = case.get("within", 0.01)
    for name, truth in case.get("right", {}).items():
        if results[name]["value"] != pytest.approx(truth, rel=within):
            return False
    for name, most in case.get("at_most", {}).items():
        if (results[name]["value"] or 0) > most:
            return False
    for name, least in case.get("at_least", {}).items():
        if (results[name]["value"] or least) < least:
            return False
    if case.get("clean") and {(fit["readings"], fit["verdict"]) for fit in fits} != {
        ("sound", "good")
    }:
        return False
    if "blames" in case and case["blames"] not in blamed(fits[0]):
        return False
    for name, truth in case.get("holds", {}).items():
        low, high = results[name]["low"], results[name]["high"]
        if low is None or not low <= truth <= (high or truth):
            return False
    return True


def names_the_cause(done, fits, pattern):
    """Whether a refusal, or a finding that lowers the verdict, matches the pattern."""
    reasons = [reason for fit in fits for reason in fit["reasons"]]
    return any(re.search(pattern, text, re.I) for text in (reasons if fits else [done.err]))


@pytest.mark.parametrize("name", CASES)
def test_case(call, monkeypatch, write, name):
    case, (file,) = CASES[name], FOLDER.glob(f"{name}.*")
    # A neutral name, so that no pattern can match the file's name in a message.
    monkeypatch.chdir(write(f"a{file.suffix}", file.read_bytes()).parent)
    settings = [f"--set={key}={value}" for key, value in case.get("settings", {}).items()]
    done = call("fit", case["model"], f"a{file.suffix}", *settings, "--json")
    fits = done.json["fits"] if done.out else []
    said = done.err, [fit["warnings"] for fit in fits]
    if "never_says" in case:
        assert not re.search(case["never_says"], str(said), re.I), said
    if "must_say" in case:
        assert names_the_cause(done, fits, case["must_say"]), said
    elif not ("or_says" in case and names_the_cause(done, fits, case["or_says"])):
        assert is_right(fits, case), said
