"""Settlement with time: the forecast, the classical methods and creep."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

RATE_PERIOD = Kind(
    "rate-period", "note", "{the_result} is the mean over the last {period}, from {count} readings."
)
STAGE_TOO_SHORT = Kind(
    "stage-too-short",
    "note",
    "There are too few readings under the latest load for a forecast, so only the settlement so "
    "far and its rate are given.",
    "Keep reading: a forecast needs three readings under a load that stays as it is.",
)
PRESENT_LOAD_ONLY = Kind(
    "present-load-only",
    "note",
    "{the_result} holds for the present load. It leaves out any creep that does not show in the "
    "readings yet.",
)
NOT_LEVELLED_OFF = Kind(
    "not-levelled-off",
    "caution",
    "The record does not level off yet, so {the_result} is a rough estimate with no upper limit.",
    "Rely on a forecast at a date (set target_time), and keep reading.",
    'Rely on a forecast at a date (set "Time of the forecast"), and keep reading.',
)
STILL_TO_COME = Kind(
    "still-to-come",
    "note",
    "The settlement slows down, but it is too early to tell where it will end. At least {least} "
    "is still to come.",
)
NOT_SLOWING = Kind(
    "not-slowing",
    "caution",
    "The settlement is not slowing down, so {the_result} has only a lower bound, and a forecast "
    "may be too low.",
    "Keep reading until it slows down.",
)
NOT_SETTLING = Kind(
    "not-settling",
    "caution",
    "The ground does not settle in this stage, so it has no {result}.",
    "Check the sign of the readings, and whether load was taken off.",
)
FORECAST_WITHIN_RECORD = Kind(
    "forecast-within-record",
    "note",
    "The time of the forecast lies within the readings, so {the_result} is read between them.",
    "An elapsed time counts from the record's start, not from its last reading.",
)
FORECAST_FAR_AHEAD = Kind(
    "forecast-far-ahead",
    "caution",
    "{the_result} looks {ahead:.0f} times as far as the stage has been read, and its band has been "
    "checked only to 3 times. Creep that does not show yet would add to it.",
    "Forecast again when there are more readings.",
)
FORECAST_AFTER_REMOVAL = Kind(
    "forecast-after-removal",
    "caution",
    "Some load was taken off. The forecast and the expected final settlement are for the reduced "
    "load, and run on from line {line}.",
    "Only the classical methods keep to the stage before.",
)
FORECAST_STARTS_LATER = Kind(
    "forecast-starts-later",
    "note",
    "The settlement speeds up until line {line}, as it does while fill is placed. The forecast "
    "uses the readings from there on.",
    "Set stage_start to do the same for the classical methods.",
    'Set "Start of the stage" to do the same for the classical methods.',
)
NO_TARGET_TIME = shared.NO_VALUE.variant(
    "No value for {result}: no date is stated for it.",
    'Set target_time to a date, or like "720 d".',
    'Set "Time of the forecast".',
)
NO_FORECAST_YET = shared.NO_VALUE.variant(
    "No value for {result}: it needs three readings of the last stage.", "Keep reading."
)

METHOD_DOES_NOT_APPLY = Kind(
    "method-does-not-apply",
    "caution",
    "{method} cannot be used: the settlement is not clearly slowing down.",
    "Keep reading until it does.",
)
STAGE_HAS_FEW_READINGS = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the stage has fewer than four readings.", "Read it more often."
)
STAGE_DOES_NOT_SETTLE = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the ground does not settle in this stage."
)
SPEEDS_UP_AGAIN = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the settlement speeds up again at the end. Unless load was added, "
    "the ground may be failing.",
    "If load was added, set stage_start to that time.",
    'If load was added, set "Start of the stage" to that time.',
)
FOLLOWS_LOGARITHM = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the settlement is not levelling off, but follows the logarithm of "
    "time."
)
OVER_AT_ONCE = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the settlement was over by the second reading.", "Read it sooner."
)
NO_HYPERBOLA = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the readings do not follow a hyperbola.",
    "Check them, and the stage's start.",
)
UNFIT_INTERVAL = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the stage holds too few or too many of its intervals.",
    "Change interval, so that the stage holds 3 to 100000.",
    'Change "Asaoka\'s interval", so that the stage holds 3 to 100000.',
)
OVER_IN_ONE_INTERVAL = METHOD_DOES_NOT_APPLY.variant(
    "{method} cannot be used: the settlement ends within one interval.",
    "Set a shorter interval.",
    'Shorten "Asaoka\'s interval".',
)
FINAL_RAISED = Kind(
    "final-raised",
    "note",
    "{the_result} would be {final}, which is a little less than has been measured. It is given as "
    "at least the greatest reading.",
)
FINAL_EXCEEDED = Kind(
    "final-exceeded",
    "caution",
    "The measured settlement already exceeds the {final} that {method} gives, so its final "
    "settlement has only a lower bound.",
    "Use expected_final_settlement, or set a later stage_start.",
    'Use the expected final settlement, or set a later "Start of the stage".',
)
MOSTLY_EXTRAPOLATED = Kind(
    "mostly-extrapolated",
    "caution",
    "The stage has made only {share:.0%} of the settlement that {method} expects of it, so that "
    "value is mostly extrapolation.",
    "Keep reading.",
)
SCATTER_ONLY = Kind(
    "scatter-only",
    "note",
    "The interval of {the_result} holds only the scatter of the readings, and not the error of the "
    "law.",
)
INTERVAL_WIDENED = Kind(
    "interval-widened",
    "note",
    "The readings do not confirm the law of {method}, so the interval of its final settlement is "
    "widened to hold that of the expected final settlement.",
)
TIME_UNCONFIRMED = SCATTER_ONLY.variant(
    "The time by {method} rests on a law that the readings do not confirm, so it may lie far "
    "outside its interval.",
    "Rely on a forecast at a date (set target_time).",
    'Rely on a forecast at a date (set "Time of the forecast").',
    "caution",
)
_DISAGREE = "The hyperbolic method and Asaoka's disagree: their final settlements differ by {gap}. "
METHODS_DISAGREE = Kind(
    "methods-disagree",
    "caution",
    _DISAGREE + "The readings cannot tell which is right.",
    "Design with expected_final_settlement.",
    "Design with the expected final settlement.",
)
ONE_METHOD_BETTER = METHODS_DISAGREE.variant(
    _DISAGREE + "The curve of {method} follows the readings clearly better.",
    "Prefer {better} to {worse}, and design with expected_final_settlement.",
    "Prefer that method's value, and design with the expected final settlement.",
)
METHODS_DIFFER = METHODS_DISAGREE.at_level("note")
ONE_METHOD_SUITS = ONE_METHOD_BETTER.at_level("note")
SHARE_PASSED = shared.NO_VALUE.variant(
    "No value for {result}: that share was passed before this stage.",
    "Set a greater share.",
    'Set a greater "Share of the final settlement".',
)
NO_DRAINAGE_PATH = shared.NO_VALUE.variant(
    "No value for {result}: the drainage path is not stated.",
    "Set drainage_path to half the thickness of the clay, if both of its faces drain.",
    'Set "Drainage path" to half the thickness of the clay, if both of its faces drain.',
)
CV_NEEDS_ASAOKA = shared.NO_VALUE.variant(
    "No value for {result}: it needs Asaoka's method, which this fit does not have."
)
CV_VERTICAL_FLOW = Kind(
    "cv-vertical-flow",
    "note",
    "{the_result} is from Asaoka's slope, and holds only for vertical flow. Over drains it is too "
    "high.",
)
CV_TOO_EARLY = Kind(
    "cv-too-early",
    "caution",
    "The stage includes the quick first half of consolidation, where Asaoka's line does not hold, "
    "so {the_result} is too high.",
    "Set stage_start to when about half had settled.",
    'Set "Start of the stage" to when about half had settled.',
)

USE_CONSOLIDATION = Kind(
    "use-consolidation",
    "caution",
    "This looks like one load step whose primary consolidation ends after {end}. A slope that "
    "includes that part is not a creep rate.",
    "Fit the model consolidation, which gives cv and the secondary compression.",
    'Choose the kind of test "Consolidation under one load step".',
)
PRIMARY_ONLY = Kind(
    "primary-only",
    "note",
    "The stage is taken as primary consolidation, as its readings are not straight against log "
    "time.",
    "For a creep_rate, set creep_from, or fit the model consolidation.",
    'For a creep rate, set "Creep from".',
)
NO_CREEP_READINGS = shared.NO_VALUE.variant(
    "No value for {result}: it needs two readings after the stage's start, in the period over "
    "which creep is taken.",
    "Check creep_from and creep_to.",
    'Check "Creep from" and "Creep to".',
)
