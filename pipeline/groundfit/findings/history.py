"""What people have said of a test: exclusions, confirmations, overruled values and repeats."""

from groundfit.findings.kinds import Kind

CONFIRMED = Kind("confirmed", "note", "{doubt} This was checked, and stands: {reason}")
"""Only the wording. A confirmed finding keeps its own code."""
CONFIRMATION_UNUSED = Kind(
    "confirmation-unused",
    "note",
    "The confirmation of {subject} has no effect: this fit has no such doubt.",
)
CANNOT_BE_CONFIRMED = CONFIRMATION_UNUSED.variant(
    "The confirmation of {subject} has no effect: only a doubt about the readings can be confirmed."
)
READING_EXCLUDED = Kind(
    "reading-excluded", "note", "The reading on line {line} is excluded: {reason}"
)
EXCLUSION_UNUSED = Kind(
    "exclusion-unused",
    "note",
    "The exclusion of line {line} has no effect: this test has no reading there.",
)
MARK_MOVED = Kind(
    "mark-moved",
    "note",
    "The {mark} that was made for line {before} follows its reading, which is now on line {line}.",
)
MARK_LAPSED = Kind(
    "mark-lapsed",
    "note",
    "The {mark} of {subject} ({reason}) has lapsed, because the readings that it was made for "
    "have changed.",
    "Remove the entry, or remove its key `reading` if it holds for the new readings too.",
    "Remove it, or make it again if it holds for the new readings too.",
)
OVERRULED = Kind(
    "overruled",
    "note",
    "{setting} is taken as {value}, in place of {stated} on line {line} of the file: {reason}",
)
OVERRULED_NOTHING = OVERRULED.variant(
    "{setting} is taken as {value}, which the file does not state: {reason}"
)
FACT_GIVEN = Kind(
    "fact-given",
    "note",
    "{fact} is given as {value}, in place of {stated} on line {line} of the file.",
)
REPEATS_NO_TEST = Kind(
    "retest-unmatched",
    "note",
    "This test is marked as a repeat of {original}, but {why}, so it supersedes none.",
    'Give the name of the earlier test as retest_of under [tests."NAME"].',
    'Choose the earlier test under "Repeat of".',
)
