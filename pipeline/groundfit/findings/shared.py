"""Findings that several stages make.

Each stage declares its own wordings of these codes, with `variant`.
"""

from groundfit.findings.kinds import Kind

SET_ASIDE = Kind("set-aside", "note", "{what} is not used: {why}.")
NO_VALUE = Kind("no-value", "note", "{result} has no value: {why}.")
TOO_FEW_POINTS = Kind(
    "too-few-points",
    "caution",
    "There is only one more point than constants.",
    "Take more readings.",
)
POOR_FIT = Kind(
    "poor-fit",
    "caution",
    "The law accounts for only {share:.0%} of the variation in {axis}.",
    "Check the readings and their order, or try another law.",
)
NOT_POSITIVE = Kind(
    "not-positive", "unusable", "{result} is not positive, as it must be.", "Check the readings."
)
POORLY_DETERMINED = Kind(
    "poorly-determined",
    "caution",
    "{result} is poorly determined: its interval {span}.",
    "Take more readings, over a wider range.",
)
SETTING_IGNORED = Kind("setting-ignored", "note", "The {setting} that was given is ignored: {why}.")
FAR_EXTRAPOLATION = Kind(
    "far-extrapolation",
    "caution",
    "{result} lies far beyond the readings.",
    "Test over a wider range.",
)
TESTS_LEFT_OUT = Kind("tests-left-out", "note", "Left out of the joint fit: {tests}.")
TESTS_DISAGREE = Kind(
    "tests-disagree", "caution", "The tests do not share one value of {constants}."
)
