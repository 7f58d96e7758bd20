"""The ranking of a law against other laws."""

from groundfit.findings.kinds import Kind

RIVAL_FITS_BETTER = Kind(
    "rival-fits-better",
    "caution",
    "The {rival} fits clearly better.",
    "Do not rely on this law outside the tested range.",
)
RIVAL_BEATS_FIXED = RIVAL_FITS_BETTER.variant(
    "The {rival} fits clearly better than this law does with its fixed constants.",
    "Check the fixed values, or let them be fitted.",
)
