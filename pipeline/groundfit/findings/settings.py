"""Settings that a file and a config both give, and joint fits."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

FILE_OVERRIDES = Kind(
    "file-overrides", "note", "The file's {setting}, {value}, is used in place of the campaign's."
)
LINE_NOT_A_SETTING = shared.SET_ASIDE.variant("{name} on line {line} is not used. {why}")
PLATE_SIZE_DIFFERS = Kind(
    "plate-size-differs",
    "doubtful",
    "Line {line} says {fact}, but the plate is taken as {size} in {shape}.",
    "If that is wrong, correct plate_diameter or plate_width.",
    'If that is wrong, correct "Plate diameter" or "Plate width".',
)
PILE_OR_PLATE = Kind(
    "pile-or-plate",
    "doubtful",
    "Line {line} says {fact}, so this may be the test of a pile, but it is taken as that of a "
    "plate of {size}.",
    "If it is a pile's, move it to a campaign that sets no plate size.",
)
LEFT_OUT_AS_UNUSABLE = shared.TESTS_LEFT_OUT.variant("Left out as unusable: {tests}.")
DOUBTFUL_TESTS = Kind(
    "doubtful-tests",
    "doubtful",
    "The readings of {tests} are doubtful.",
    "Check those tests first.",
)
