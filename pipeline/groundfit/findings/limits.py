"""Results against their limits, and against what the sheet states."""

from groundfit.findings.kinds import Kind

LIMIT_FAILED = Kind("limit-failed", "note", "{result} = {value} fails its limit of {limit}.")
BOUND_FAILS = LIMIT_FAILED.variant("{result} is {value}, and so fails its limit of {limit}.")
TEST_FAILED_FIRST = LIMIT_FAILED.variant(
    "{result} fails its limit of {limit}, because the test failed at {failure}."
)
LIMIT_MARGINAL = Kind(
    "limit-marginal",
    "note",
    "{result} = {value} passes its limit of {limit}, but its interval crosses it.",
)
LIMIT_WAIVED = Kind(
    "limit-waived", "note", "{result} = {value} is outside its limit of {limit}, but passes: {why}"
)
NOT_ASSESSED = Kind(
    "limit-not-assessed",
    "note",
    "{result} is not assessed against its limit of {limit}, because it has no value.",
)
FIT_UNUSABLE = NOT_ASSESSED.variant(
    "{result} is not assessed against its limit of {limit}, because the results cannot be used. "
    "The test needs to be corrected or repeated."
)
BOUND_UNDECIDED = NOT_ASSESSED.variant(
    "{result} is not assessed against its limit of {limit}, because the test shows only that it "
    "is {value}. A test that goes further is needed."
)

_STATED = "The sheet gives {result} = {stated}, and the readings give {value}"
SHEET_AGREES = Kind("sheet-result", "note", _STATED + ". They agree.")
SHEET_NOT_COMPARED = SHEET_AGREES.variant(
    _STATED + ". They are not compared, as the sheet's value or unit is not understood."
)
SHEET_DIFFERS = Kind(
    "sheet-result-differs",
    "note",
    _STATED + ": they differ by {difference:.0%}.",
    "Check the sheet's formula and the settings.",
)
SHEET_DIFFERS_MUCH = SHEET_DIFFERS.at_level("caution")
