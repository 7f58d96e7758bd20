"""Consolidation under one load step."""

from groundfit.findings import settlement, shared
from groundfit.findings.kinds import Kind

STEP_DOES_NOT_SETTLE = settlement.NOT_SETTLING.variant(
    "The ground does not settle in this step.",
    "Check the gauge, and stage_start.",
    'Check the gauge, and "Start of the stage".',
    "unusable",
)
ENDED_EARLY = Kind(
    "construction-impossible",
    "caution",
    "{method} construction cannot be drawn: the readings end before primary consolidation does.",
    "Hold the load for longer.",
)
BEGAN_LATE = ENDED_EARLY.variant(
    "{method} construction cannot be drawn: too few readings lie in the first half of primary "
    "consolidation.",
    "Read sooner after the load goes on.",
)
NOTHING_TO_DRAW = BEGAN_LATE.at_level("unusable")
DEPENDS_ON_DRAWING = shared.POORLY_DETERMINED.variant(
    "{method} construction depends much on how its lines are drawn: the interval spans a factor "
    "of {factor:.1f}.",
    "Check the figure.",
)
TWO_READINGS = Kind(
    "two-readings",
    "caution",
    "The first line of Taylor's construction rests on two readings.",
    "Read more often just after the load goes on.",
)
NOT_TERZAGHI = Kind(
    "not-terzaghi",
    "caution",
    "The readings do not follow Terzaghi's curve, so the results depend much on how the lines are "
    "drawn. The cause may be strong creep, drains, or a load that went on slowly.",
    "Check the figure.",
)
CONSTRUCTIONS_DISAGREE = settlement.METHODS_DISAGREE.variant(
    "The two constructions disagree: Taylor's coefficient is {ratio} times Casagrande's. The "
    "lower value gives the longer wait.",
    "Check both figures.",
)
UNLIKELY_CV = Kind(
    "unlikely-cv",
    "caution",
    "A coefficient of consolidation of {cv} is outside the range of clays and silts.",
    "Check the unit of the time column, and that of drainage_path.",
    'Check the unit of the time column, and that of "Drainage path".',
)
CREEP_IN_PRIMARY = Kind(
    "creep-in-primary",
    "caution",
    "Primary consolidation had not clearly ended at the time from which creep is taken, so the "
    "secondary compression may include some of it and be too high.",
    "Set a later creep_from, or remove it.",
    'Set a later "Creep from", or empty it.',
)
NO_SECONDARY = Kind(
    "no-secondary",
    "note",
    "No value for {result}: it needs two readings well after the end of primary consolidation.",
    "Hold the load for longer, and check any creep_from and creep_to.",
    'Hold the load for longer, and check any "Creep from" and "Creep to".',
)
CREEP_UNCERTAIN = Kind(
    "creep-uncertain",
    "caution",
    "{the_result} rests on the readings from line {first} to line {line}, and changes by over "
    "{change:.0%} if one of them is left out.",
    "Check their times and settlements, or hold the load for longer.",
)
CREEP_UNCONFIRMED = CREEP_UNCERTAIN.variant(
    "{the_result} rests on the readings from line {first} to line {line}, which no other reading "
    "confirms.",
    CREEP_UNCERTAIN.remedy,
)
NO_SPECIMEN_HEIGHT = shared.NO_VALUE.variant(
    "No value for {result}: the height of the specimen is not stated.",
    'Set specimen_height, like "20 mm".',
    'Set "Specimen height".',
)
