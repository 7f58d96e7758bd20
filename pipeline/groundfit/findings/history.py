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
