"""Values that are read off a curve."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

RESTS_ON_ONE_READING = Kind(
    "rests-on-one-reading",
    "note",
    "{the_result} rests on one reading, on line {line}.",
    "Check this against the test record.",
)
UNCONFIRMED_READING = RESTS_ON_ONE_READING.variant(
    "{the_result} {rest} on the reading on line {line}, which no other reading confirms.",
    "Check that it was recorded correctly.",
)
INTERPOLATED = Kind(
    "interpolated",
    "note",
    "{the_result} is interpolated between line {first} and line {line}.",
    "Check this against the test record.",
)
BEFORE_FIRST_STEP = Kind(
    "before-first-step",
    "caution",
    "{the_result} is read before the first load step (line {line}), so it rests on that one "
    "reading, and the curve is taken as straight up to it.",
    "Begin with smaller steps.",
)
FEW_TIMED_STEPS = shared.NO_VALUE.variant(
    "No value for {result}: it needs four load steps or more, each read at two times or more.",
    "Record the time of each reading.",
)
NO_CREEP_KNEE = shared.NO_VALUE.variant(
    "No value for {result}: the creep rate does not turn upward at any load.", "Load further."
)
