"""Rules on a footing's gauges, which must show the movement of one rigid body."""

from collections.abc import Iterator

import numpy as np

from groundfit import units
from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.models.base.solution import Points
from groundfit.reduction.reducers.reduced import Misfit
from groundfit.settings import Values

_GROSS_MISFIT = 0.04
"""As a share of a footing's greatest movement."""


def not_rigid(misfit: Misfit) -> Iterator[Finding]:
    is_gross = misfit.is_vertical and misfit.share > _GROSS_MISFIT
    which = f"One of {misfit.suspects} is" if misfit.suspects else "Several are"
    kind = say.FAR_FROM_RIGID if is_gross else say.NOT_RIGID
    yield kind(misfit=units.show(misfit.size, "m"), which=which)


def tilt_across(points: Points, settings: Values) -> Iterator[Finding]:
    """A load that is off centre in one direction tilts the base in that direction alone."""
    along_width = bool(settings.get("eccentricity"))
    across = points.get("tilt_length" if along_width else "tilt_width")
    is_one_way = along_width != bool(settings.get("eccentricity_length"))
    if is_one_way and across is not None and np.nansum(abs(across)) > np.nansum(points["tilt"]) / 2:
        yield say.TILT_ACROSS()
