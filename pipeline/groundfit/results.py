"""Results as they are stored and exported. Their JSON Schema is generated from these classes."""

from collections.abc import Iterable
from typing import Any, Literal, TypedDict

from pydantic import BaseModel, ConfigDict, Field

from groundfit.findings import SOUNDNESS, Finding, Soundness, Verdict, verdict_of
from groundfit.models import find_model
from groundfit.models.base.controls import without_controls
from groundfit.models.base.declaration import Model
from groundfit.models.base.failure import Failure
from groundfit.models.base.solution import Estimate, Shift
from groundfit.version import __version__

BY_DEFAULT = "the default"
FROM_READINGS = "the readings"
"""The origin of a setting that nobody gave, and that the readings decided."""


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class UsedSetting(_Stored):
    value: Any
    unit: str | None
    origin: str
    """Where the value came from: a line of the file, the config, a link or the default."""


class Range(_Stored):
    low: float
    high: float
    unit: str


class Covariance(_Stored):
    names: list[str] = []
    matrix: list[list[float]] = []
    degrees_of_freedom: list[int] = []
    shifts: list[Shift] = []
    """How each error that all readings share changes the constants. The matrix lacks these."""
    profiled: list[str] = []
    """The constants whose intervals come from a profile and not from the matrix."""


class SourceFile(_Stored):
    file: str
    sha256: str
    first_row: int
    last_row: int


class RankedLaw(_Stored):
    name: str
    equation: str
    constants: dict[str, float]
    aicc: float | None
    left_out_error: float | None
    """The root mean square error on points left out one at a time."""


class Check(_Stored):
    """A result against a limit. `marginal` is a pass whose interval crosses the limit."""

    result: str
    min: float | None = None
    max: float | None = None
    unit: str
    outcome: Literal["pass", "marginal", "fail"]
    assessed: bool = True
    """False where there is no value, or the fit is unusable. `outcome` is then `fail`."""


class Confirmation(_Stored):
    """A doubt that someone has checked. Its finding keeps its code, and becomes a note."""

    code: str
    lines: list[int]
    reason: str


class Overruled(_Stored):
    """A value of the file that the test's own table replaces. Both values are as written."""

    setting: str
    stated: str
    line: int
    value: str
    reason: str


class UsedCalibration(_Stored):
    """The run of a `sensor` campaign that one column was converted with."""

    column: str
    role: str
    campaign: str
    test: str
    date: str | None = None
    valid_until: str | None = None
    """The dates are as 2026-03-31, and null where the run states none."""
    valid: bool | None = None
    """Whether it was valid on the test's date. Null where the dates do not tell."""
    relative_error: float | None = None
    """The standard error of the calibration at the greatest reading, as a share of that reading."""
    degrees_of_freedom: int = 0


class Fit(_Stored):
    """One model fitted to one test, in kN, m, kPa, s and degrees."""

    test: str
    model: str
    parameters: dict[str, Estimate]
    derived: dict[str, Estimate]
    readings: Soundness | None = None
    """Whether the test itself is sound, whatever law is fitted. Null if it was not screened."""
    verdict: Verdict
    main: list[str] = []
    """The main results of this test. The verdict judges these, and any that has a limit."""
    findings: list[Finding] = []
    warnings: list[str]
    """The texts of the findings."""
    reasons: list[str] = []
    """The warnings that lowered the verdict."""
    acceptance: list[Check] = []
    failure: Failure | None = None
    """Where the test failed, by a peak or a plunge, if it did."""
    extrapolated: list[str] = []
    equation: str = ""
    method: str = ""
    settings: dict[str, UsedSetting] = {}
    points: int = 0
    scatter: float | None = None
    covariance: Covariance = Covariance()
    valid_range: dict[str, Range] = {}
    laws: list[RankedLaw] = []
    """The fitted law and its rivals, best first."""
    columns: dict[str, str] = {}
    """For each header that has a role, that role with the unit and the sensor's entry."""
    facts: dict[str, str] = {}
    """What the file says of the test: its date, place, depth and so on."""
    sources: list[SourceFile] = []
    members: list[str] = []
    """The tests of a joint fit."""
    retest_of: str | None = None
    """The test that this one repeats."""
    superseded_by: str | None = None
    """The repeat that stands in for this test, which is then in no pool and no joint fit."""
    confirmations: list[Confirmation] = []
    overruled: list[Overruled] = []
    calibrations: list[UsedCalibration] = []

    def __getitem__(self, name: str) -> Estimate:
        """A constant or a derived value."""
        return self.derived[name] if name in self.derived else self.parameters[name]

    @property
    def results(self) -> dict[str, Estimate]:
        return self.parameters | self.derived

    @property
    def values(self) -> dict[str, Any]:
        """The settings and every result that exists, by name."""
        found = {name: r.value for name, r in self.results.items() if r.value is not None}
        return {name: setting.value for name, setting in self.settings.items()} | found

    def cautions(self, result: str) -> list[Finding]:
        """The findings that limit the use of one result: its own, and those of the whole test."""
        return [
            finding
            for finding in self.findings
            if finding.level != "note"
            and (
                result in (finding.results or (result,))
                or finding.readings != "sound"
                or finding.verdict == self.verdict == "unusable"
            )
        ]

    def verdict_on(self, result: str) -> Verdict:
        """How far one result can be trusted. `verdict` judges only the main results."""
        # The first release stored a verdict, but no findings.
        return verdict_of(self.cautions(result)) if self.findings else self.verdict


def model_values(fit: Fit) -> dict[str, Any]:
    """What a model's functions see of a fit: its settings and results, without the controls."""
    return dict(without_controls(fit.values))


def model_of(fit: Fit) -> Model:
    """The fit's model, in the units in which it was fitted."""
    tested = {name: limits.unit for name, limits in fit.valid_range.items()}
    return find_model(fit.model, joint=True).in_units(tested)


def main_results(fit: Fit) -> list[str]:
    # Earlier releases did not store them.
    names = fit.main or model_of(fit).headline or fit.parameters
    return [name for name in names if name in fit.results]


def facts_of(fits: Iterable[Fit]) -> dict[str, str]:
    return {name: text for fit in fits for name, text in fit.facts.items()}


def sources_of(fits: Iterable[Fit]) -> list[SourceFile]:
    return list(dict.fromkeys(source for fit in fits for source in fit.sources))


def worst_readings(fits: Iterable[Fit]) -> Soundness:
    return max((fit.readings or "sound" for fit in fits), key=SOUNDNESS.index)


def doubtful_tests(fits: Iterable[Fit]) -> list[str]:
    """The tests that are used although their readings are in doubt."""
    return [fit.test for fit in fits if fit.readings == "doubtful" and fit.verdict != "unusable"]


def is_aside(fit: Fit) -> bool:
    """Whether it is a joint fit with no limit of its own. Nobody asked for that, or waits on it."""
    return bool(fit.members) and not fit.acceptance


class About(TypedDict):
    """What a config says of its whole campaign, for the exports and the report."""

    title: str
    made_up: bool
    laboratory: str
    address: str
    logo: str
    customer: str
    issued: str
    job: str
    specification: str
    group_by: list[str]
    equipment: str
    figure_files: list[str]
    ags4: dict[str, str]


class Overview(TypedDict):
    """What a campaign's page needs of one comparison: its scores, and a sample of its points."""

    test: str
    model: str
    is_joint: bool
    response: str
    unit: str
    is_secant: bool
    scores: dict[str, dict[str, Any]]
    group_scores: list[dict[str, Any]]
    across: list[float]
    upright: list[float]
    measured: list[float]
    computed: dict[str, list[float]]


class CampaignValue(_Stored):
    """One result pooled over the repeats of a campaign."""

    model: str
    result: str
    mean: Estimate
    """The geometric mean of a positive result, otherwise the arithmetic mean."""
    tests: int
    logarithmic: bool
    scatter_between: float
    scatter_within: float
    """The scatters are standard deviations: of the logarithm if `logarithmic`."""
    cautious_side: Literal["low", "high"]
    design_mean: float
    """The one-sided 95 % bound of the mean, on the cautious side."""
    design_fractile: float
    """The value that one more test has a 5 % chance to fall beyond, on the cautious side."""
    apart: list[str]
    left_out: list[str]
    group: dict[str, str] = {}
    """The facts that its tests share, of those in `group_by`: {"layer": "Capping"}."""
    members: list[str] = []
    """The tests that are pooled."""
    warnings: list[str] = []
    """What limits the use of the design value, in words for a client."""


class NotPooled(_Stored):
    """Why the tests of one group give no design value of a result."""

    model: str
    result: str
    group: dict[str, str] = {}
    setting: str | None = None
    """The setting in which the tests differ, if that is the cause."""
    tests: list[str]
    """The tests that prevent the pool."""
    reason: str
    """In words for a client."""


class Withdrawn(_Stored):
    """A test that counts nowhere. It has no facts or sources if its file cannot be read."""

    test: str
    reason: str
    facts: dict[str, str] = {}
    sources: list[SourceFile] = []


class HeldBack(_Stored):
    """A test, or one model of it, whose results the set lacks: refused, or not issued."""

    test: str
    reason: str
    """In words for a client."""
    model: str | None = None
    limits: dict[str, str] = {}
    """The model's limits, which are therefore not assessed, by result."""
    facts: dict[str, str] = {}
    superseded_by: str | None = None


class ParameterSet(_Stored):
    """What `parameters.json` and `groundfit fit --json` hold."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    format_version: Literal[1] = Field(default=1, alias="schema")
    version: str = __version__
    """The version of groundfit that wrote it."""
    libraries: dict[str, str] = {}
    """The versions of lmfit, NumPy and SciPy that made it."""
    campaign: str = ""
    title: str = ""
    made_up: bool = False
    fits: list[Fit]
    joint_fits: list[Fit] = []
    campaign_values: list[CampaignValue] = []
    not_pooled: list[NotPooled] = []
    withdrawn: list[Withdrawn] = []
    held_back: list[HeldBack] = []
    refused: list[str] = []

    def to_json(self) -> str:
        return self.model_dump_json(indent=1) + "\n"
