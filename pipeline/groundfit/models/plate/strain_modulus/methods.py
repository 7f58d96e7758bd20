"""The slope Δs/Δp of one loading: from a parabola, or read off between two pressures."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import Finding, concerning
from groundfit.findings import plates as say
from groundfit.models.base import read_off
from groundfit.models.base.constructions import headed
from groundfit.models.base.declaration import need
from groundfit.models.base.solution import Law, Points, Solution, Solve, rows_of
from groundfit.models.base.starting_values import linear_starts
from groundfit.models.plate.strain_modulus.loadings import MODULI, TOLERANCE, Rows, loadings_of
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory.plate import EV_FACTOR, strain_modulus

SOURCES = {
    "polynomial": "Polynomial method after DIN 18134",
    "secant": "Secant method after NLT-357",
    "nf-p94-117": "Single steps after NF P 94-117-1",
    "cnr-146": "Pressure interval after CNR 146",
    "interval": "A stated factor times D Δp / Δs over a stated interval",
}
METHODS = tuple(SOURCES)
SECANT_SHARES = (0.3, 0.7)
"""The ends of the secant, as shares of the greatest pressure."""
_FRENCH_STEPS = {"first": 250.0, "second": 200.0}
_ITALIAN = {"modulus_factor": 1.0, "pressure_from": 250.0, "pressure_to": 350.0}
INTERVAL = (
    Quantity(
        "modulus_factor",
        "for method = interval: the modulus is this factor times the diameter times Δp/Δs",
        label="Factor of the modulus",
    ),
    Quantity(
        "pressure_from",
        "for method = interval or cnr-146: the lower pressure of Δp. cnr-146 assumes 0.25 MPa",
        "kPa",
        "not negative",
        defines_result=True,
        label="Lower pressure of the interval",
    ),
    Quantity(
        "pressure_to",
        "for method = interval or cnr-146: the upper pressure of Δp. cnr-146 assumes 0.35 MPa",
        "kPa",
        defines_result=True,
        label="Upper pressure of the interval",
    ),
)
TAKES = {"interval": INTERVAL, "cnr-146": INTERVAL[1:]}
"""The settings of the interval that each method uses."""


def chosen_interval(settings: Values) -> Values:
    """Checks the settings of the interval, and returns those that the method supplies."""
    if settings["method"] not in TAKES:
        return {}
    names = [setting.name for setting in TAKES[settings["method"]]]
    is_italian = settings["method"] == "cnr-146" and not settings.keys() & names
    chosen = {name: _ITALIAN[name] for name in names if is_italian}
    values = {**settings, **chosen}
    need(values, *TAKES[settings["method"]])
    if values["pressure_to"] <= values["pressure_from"]:
        raise InputError("pressure_to must be above pressure_from.", "Correct one of them.")
    return chosen


def modulus(slope: float, values: Values) -> float:
    """The modulus at a slope Δs/Δp. The same formula gives the slope at a modulus."""
    factor = _ITALIAN["modulus_factor"] if values["method"] == "cnr-146" else EV_FACTOR
    if values["method"] == "interval":
        need(values, INTERVAL[0])
        factor = values["modulus_factor"]
    return strain_modulus(values["plate_diameter"], slope, factor)


def slope_of(loading: str, values: Values) -> float | None:
    if values["method"] != "polynomial":
        return values.get(f"slope_{loading}")
    if f"a1_{loading}" not in values:
        return None
    return float(values[f"a1_{loading}"] + values[f"a2_{loading}"] * values["p_max"])


def parabola_names(loading: str) -> list[str]:
    return [f"a{power}_{loading}" for power in range(3)]


def parabola(loading: str, pressure: Array, constants: Values) -> Array:
    return np.asarray(np.polyval([constants[n] for n in parabola_names(loading)[::-1]], pressure))


def fit_parabola(loading: str, points: Points, rows: Rows, solve: Solve) -> Solution:
    own = {name: points[name][rows] for name in ("pressure", "settlement", "source_row")}
    terms = {name: own["pressure"] ** power for power, name in enumerate(parabola_names(loading))}
    if rows.size < 3 or (starts := linear_starts(terms, own["settlement"])) is None:
        return Solution({})

    def function(steps: Points, constants: Values) -> Array:
        return parabola(loading, steps["pressure"], constants)

    solution = solve(Law("", "settlement", ("pressure",), function), own, starts)
    findings = solution.findings
    if loading == "second":
        findings = tuple(_keeping(own, finding) for finding in findings)
    findings = headed(f"The {loading} loading", findings)
    return replace(solution, findings=concerning(findings, MODULI[loading], "ev_ratio"))


_REBOUND = 0.3
"""A plate rebounds most under the last of its load. So a reloading may start below the parabola of
its other readings, by up to this share of its settlement. DIN 18134's example has a fifth."""


def _keeping(own: Points, finding: Finding) -> Finding:
    """The method needs the first reading of the reloading, so nobody is advised to exclude it."""
    line, pressure, settlement = int(own["source_row"][0]), own["pressure"], own["settlement"]
    if finding.code != "outlier" or finding.lines != (line,):
        return finding
    expected = np.polyval(np.polyfit(pressure[1:], settlement[1:], 2), pressure[0])
    if 0 < expected - settlement[0] < _REBOUND * np.ptp(settlement):
        return say.SOFT_START_OF_RELOADING(lines=[line])
    return say.START_OF_RELOADING_APART(lines=[line])


class Chord(NamedTuple):
    """The readings of one loading, and the two pressures between which its slope is taken."""

    pressure: Array
    settlement: Array
    lines: Array
    start: float
    end: float

    @classmethod
    def of(cls, loading: str, points: Points, values: Values) -> "Chord":
        own = rows_of(points, loadings_of(points, values)[loading])
        pressure, settlement, lines = own["pressure"], own["settlement"], own["source_row"]
        if values["method"] == "nf-p94-117":
            if loading == "first" and pressure[0] > 0 and settlement[0] > 0 and "origin" not in own:
                pressure, settlement, lines = (
                    np.append(0, c) for c in (pressure, settlement, lines)
                )
            start, end = pressure[0] if pressure.size else 0.0, _FRENCH_STEPS[loading]
        elif values["method"] in TAKES:
            start, end = values["pressure_from"], values["pressure_to"]
        else:
            start, end = (share * values["p_max"] for share in SECANT_SHARES)
        if pressure.size and values["method"] != "polynomial":
            # A loading that just misses a stated pressure is taken at the pressure that it had.
            start = pressure[0] if start < pressure[0] <= start + TOLERANCE * end else start
            end = pressure[-1] if (1 - TOLERANCE) * end <= pressure[-1] < end else end
        return cls(pressure, settlement, lines, float(start), float(end))

    def slope(self, settings: Values) -> read_off.ReadOff | None:
        if self.pressure.size < 2 or self.end <= self.start:
            return None
        change = read_off.movement_between(
            self.pressure, self.settlement, self.start, self.end, settings
        )
        return change.times(1 / (self.end - self.start)) if change else None

    def ends(self) -> tuple[Array, Array]:
        """The pressures and the settlements at both ends."""
        pressures = np.array([self.start, self.end])
        return pressures, np.interp(pressures, self.pressure, self.settlement)
