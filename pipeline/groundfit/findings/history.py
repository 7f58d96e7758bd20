"""What people have said of a test: exclusions, confirmations, overruled values and repeats."""

from groundfit.findings.kinds import Kind

CONFIRMED = Kind("confirmed", "note", "{doubt} This was checked, and stands: {reason}")
"""Only the wording. A confirmed finding keeps its own code."""
CONFIRMATION_UNUSED = Kind(
    "confirmation-unused",
    "note",
    "The confirmation of {subject} has no effect: this fit has no such doubt.",
    "Give the line or the code of a doubt that the test's page shows, or remove the entry.",
    "Remove it.",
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
TABLE_LEFT_BEHIND = Kind(
    "table-left-behind",
    "doubtful",
    "The laboratory's entries for {table}, such as a corrected value or a withdrawal, are not "
    "applied, because no test has that name now. They may bear on this test.",
    "Rename the table [tests.{table}] after the test that it is for, or remove it.",
    'At the top of the campaign, choose "Give them to this test" or "Forget them".',
)
ORIGINAL_RENAMED = TABLE_LEFT_BEHIND.variant(
    "{repeat} repeats {original}, which may be an earlier name of this test.",
    "Give the earlier test's present name as retest_of under [tests.{repeat}].",
    'Open the repeat, and choose the earlier test under "Repeat of".',
)
REPEAT_PENDING = Kind(
    "retest-pending",
    "note",
    "{repeat} repeats {original}, but {why}. So {original} is not superseded, and still counts.",
    "Correct the repeat, or make another.",
)
REPEAT_DIFFERS = Kind(
    "retest-differs",
    "note",
    "{repeat} is given as a repeat of {original}, but {differences}.",
    'Check retest_of. If it is right, write confirm = "retest-differs: REASON" for the repeat.',
    'Check the earlier test under "Repeat of".',
)
COUNTED_TWICE = Kind(
    "counted-twice",
    "note",
    "{tests} may be one test that is counted more than once: {why}.",
    "Put a correction in the earlier file's place with groundfit add --replace, or set withdrawn "
    'or retest_of under [tests."NAME"]. If they are different tests, write confirm = '
    '"counted-twice: REASON" for one.',
    'Use "Replace file" for a correction, or else "Withdraw" or "Repeat of".',
)
BETWEEN_TESTS = frozenset(kind.code for kind in (REPEAT_PENDING, REPEAT_DIFFERS, COUNTED_TWICE))
"""These come and go with other tests, so they are no part of a certificate's fingerprint."""
