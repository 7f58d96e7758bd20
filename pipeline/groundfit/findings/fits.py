"""The fit of a law."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

NO_SPARE_POINT = shared.TOO_FEW_POINTS.variant(
    "There are no more points than constants, so nothing shows how good the fit is.",
    "Take more readings.",
)
UNDETERMINED = Kind(
    "undetermined",
    "unusable",
    "The readings do not determine {constants}: other values fit as well.",
    "Test over a wider range, or hold a constant with the setting fix.NAME.",
    "Test over a wider range, or hold a constant at a known value in its field.",
)
UNBOUNDED = Kind(
    "unbounded", "unusable", "The readings set no bound on {constant}.", "Test over a wider range."
)
ON_BOUND = Kind(
    "on-bound",
    "caution",
    "{constant} sits on the bound that was set, so its interval means little.",
    "Widen the bound, or fix the constant.",
)
NO_FIT = shared.POOR_FIT.at_level("unusable")
FIXED_MISFIT = Kind(
    "fixed-misfit",
    "caution",
    "With {constants} fixed, the law does not follow the readings: it misses them {ratio} as far "
    "as a free fit does.",
    "Check what was fixed and its unit, or remove {settings}.",
    "Check the values that are held, or empty their fields.",
)
OUTLIER = Kind(
    "outlier",
    "caution",
    "The reading {where} lies far from the law that the others give. It is kept.",
    "Check it, and if it is wrong leave it out with the setting exclude.",
    'Check it. If it is wrong, click "Leave out" on its row. If it is right, click "Confirm".',
)
ONE_READING = Kind(
    "one-reading",
    "caution",
    "A constant rests on the reading {where} alone, so an error in it would not show.",
    "Take more readings near it.",
)
RESIDUAL_PATTERN = Kind(
    "residual-pattern",
    "caution",
    "The residuals follow a pattern, so the law has the wrong shape and the intervals are too "
    "narrow.",
    "Use it only inside the tested range, or narrow that with fit_from and fit_to.",
    'Use it only inside the tested range, or narrow that with "Fitted from" and "Fitted up to".',
)
CONTROL_UNUSED = Kind(
    "control-unused",
    "caution",
    "The {control} that was given had no effect: this fit does not adjust {constant}.",
    "Remove {setting}.",
    "Empty that field.",
)
FOUND_BY_THE_FIT = shared.SETTING_IGNORED.variant(
    "The {setting} that was given is ignored: a fit finds it from the readings.",
    "It is only for predict.",
    "Empty that field.",
)
CAPPED_AT_FAILURE = Kind(
    "capped-at-failure",
    "note",
    "No result is given above the failure: the test failed at {load} (line {line}), and that "
    "value replaces any higher one.",
)
RAISED_TO_CARRIED = Kind(
    "below-carried",
    "note",
    "The law puts {result} at {fitted}, a little below the {carried} that was carried (line "
    "{line}). That value replaces it.",
)
BELOW_CARRIED = RAISED_TO_CARRIED.variant(
    "The law puts {result} at {fitted}, but {carried} was carried (line {line}). It is given as "
    "at least that.",
    "Check that reading, and fit the whole curve.",
    level="caution",
)
