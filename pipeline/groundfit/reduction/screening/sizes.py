"""Finds sizes that no soil has, which are the mark of a wrong unit."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.reduction.screening.evidence import Evidence
from groundfit.reduction.screening.readings import Label, Readings, label_of
from groundfit.settings import Values
from groundfit.theory import Array

_STRESS = (0.5, 1e4)
_LIMITS = {
    "pressure": _STRESS,
    "bearing_pressure": _STRESS,
    "undrained_strength": (0.2, 1e3),
    "load": (1e-3, 1e5),
    "acceleration": (0.05, 2e3),
    "cycle": (0.5, 1e9),
    "settlement": (2e-5, 1.0),
    "displacement": (2e-5, 1.0),
    "tilt": (1e-6, 0.5),
    "unit_weight": (3.0, 30.0),
}
"""By role, the range of a column's greatest value, in kN, m and kPa."""
_LIMITS_BESIDE = {"time": {"settlement": (2e-5, 20.0)}}
"""Other ranges where a role is present: a fill on peat settles more."""
_PLATE = (0.04, 2.9)
"""The range of a plate's size, in m. A zero too many or too few puts 300 mm outside it."""
_PEAT, _ROCK = 500.0, 5e6
"""The range of a subgrade modulus, in kN/m³."""
_STIFFEST_PILE = 1.5e7
"""In kN/m."""
_PILE_STRESS = (50.0, 4e5)
"""The range of the greatest load over a pile's cross-section, in kPa."""


def unlikely(evidence: Evidence) -> Iterator[Finding]:
    """One wrong unit makes several sizes unlikely, so only the first is named."""
    reduced, rising = evidence.reduced, evidence.first_loading
    stiffness = _unlikely_stiffness(rising, reduced) if rising else ()
    return islice(chain(_unlikely_columns(reduced, evidence.settings), stiffness), 1)


def _unlikely_columns(reduced: Reduced, settings: Values) -> Iterator[Finding]:
    """A finding on the first column whose size is out of the question.

    The second greatest value is judged, since a single slip is no wrong unit.
    """
    size = settings.get("plate_diameter") or settings.get("plate_width")
    if size and not _PLATE[0] < size < _PLATE[1]:
        yield say.UNLIKELY_PLATE(size=Label("", "m", settings["display_units"]).show(size))
        return
    limits = dict(_LIMITS)
    for role in _LIMITS_BESIDE.keys() & reduced.units.keys():
        limits |= _LIMITS_BESIDE[role]
    if diameter := settings.get("pile_diameter"):
        area = np.pi / 4 * diameter**2
        limits["load"] = (_PILE_STRESS[0] * area, _PILE_STRESS[1] * area)
    for role, (low, high) in limits.items():
        sizes = np.nan_to_num(np.abs(reduced.points.get(role, [])))
        if role not in reduced.units or sizes.size < 2:
            continue
        index = np.argsort(sizes)[-2]
        if sizes[index] > high or 0 < sizes[index] < low:
            label = label_of(reduced, role, settings)
            yield say.UNLIKELY_SIZE(
                lines=[reduced.points["source_row"][index]],
                column=label.name,
                value=label.show(reduced.points[role][index]),
                size="large" if sizes[index] > high else "small",
            )
            return


def _unlikely_stiffness(first_loading: Readings, reduced: Reduced) -> Iterator[Finding]:
    """A curve that is stiffer than rock or softer than peat."""
    modulus_per_secant = reduced.axes and reduced.axes.modulus_per_secant
    loaded = first_loading[(first_loading.cause > 0) & (first_loading.effect > 0)]
    if loaded.cause_label.unit == "kPa" and loaded.effect_label.unit == "m":
        modulus_per_secant = 1.0
    if not len(loaded) or not (modulus_per_secant or loaded.effect_label.unit == "m"):
        return
    secants: Array = loaded.cause / loaded.effect * (modulus_per_secant or 1.0)
    # A curve that is taken far past failure ends soft, so an early secant is judged.
    index = np.argsort(secants)[(3 * (secants.size - 1)) // 4]
    low, high = (_PEAT, _ROCK) if modulus_per_secant else (0.0, _STIFFEST_PILE)
    if low < secants[index] < high:
        return
    label = Label("", "kN/m³" if modulus_per_secant else "kN/m", loaded.cause_label.system)
    kind = say.UNLIKELY_TILT if loaded.effect_label.name == "tilt" else say.UNLIKELY_STIFFNESS
    yield kind(stiffness=label.show(secants[index]), **loaded.at(int(index)))
