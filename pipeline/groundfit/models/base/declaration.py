"""What a model declares. The command line, configs, stages and report read only this."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.models.base.controls import Limits
from groundfit.models.base.figures import Panel
from groundfit.models.base.instruments import accuracies
from groundfit.models.base.reductions import REDUCTIONS, Reduction, ReductionName
from groundfit.models.base.solution import Basis, Estimate, Law, Points, Solution, Solve
from groundfit.models.base.springs import Springs
from groundfit.settings import Quantity, Setting, Values, missing


@dataclass(frozen=True)
class Output(Quantity):
    """A result. A plain `Quantity` among a model's results counts as one with these defaults."""

    _: KW_ONLY
    basis: Basis = "fitted"
    cautious_side: Literal["low", "high"] = "low"
    """The side on which a campaign's design value lies."""
    at_most: float = math.inf
    """The greatest value that is possible, which bounds a campaign's values too."""
    size_free: bool = False
    """Whether it is pooled over plates of different sizes."""
    is_capacity: bool = False
    """Whether it is a load or pressure that the ground carries. A seen failure then bounds it."""
    is_ultimate: bool = False
    """Whether it is the most that the ground can carry, and so no less than any load it carried."""
    read_at: tuple[str, ...] = ()
    """The settings at which it is read, such as the working load. It is shown with that value."""
    waiver: Callable[[Values, Limits], str] | None = None
    """Given the results and all limits: why a value outside its limit still passes, or ""."""

    @classmethod
    def of(cls, quantity: Quantity, **changes: Any) -> "Output":
        own = {item.name: getattr(quantity, item.name) for item in fields(quantity)}
        return cls(**own | changes)


@dataclass(frozen=True)
class Absent:
    """In place of a value that does not exist. The reason becomes a finding on that result."""

    reason: Finding | None = None
    low: float | None = None
    """What the value is at least, where the readings only bound it."""
    only_if_asked: bool = False
    """Whether the reason is given only when a limit is set on the result."""

    @property
    def text(self) -> str:
        return self.reason.text if self.reason else ""


Derived = Mapping[str, float | Absent | Estimate]
"""A number gets its interval from the constants' errors. An `Estimate` brings its own."""
Estimates = Mapping[str, Estimate]
Predicted = tuple[Derived, list[str]]
"""Values by name, and warnings."""


class Theories(NamedTuple):
    """What other theories compute for the response at each point: NaN where one does not apply."""

    computed: Mapping[str, NDArray[Any]] = {}
    groups: Mapping[str, NDArray[Any]] = {}
    """For each way of grouping the points, such as by soil, the name of each point's group."""


class Predictor(NamedTuple):
    """What `groundfit predict` does with a model."""

    function: Callable[[Values], Predicted]
    values: tuple[Setting, ...] = ()
    """What only a prediction takes or gives."""
    takes_from: tuple[str, ...] = ()
    """Other models whose stored constants it can use."""
    draw: Callable[[Values], list[Panel]] = lambda values: []
    """Its figures, from what it was given and what it found."""


class Member(NamedTuple):
    """One fitted test, as a joint fit sees it. `values` holds its settings and results."""

    test: str
    model: str
    values: Values
    read_points: Callable[[], Points]
    """Most tests join no fit, and reading all their curves would slow every run."""

    @property
    def points(self) -> Points:
        return self.read_points()


class Gathered(NamedTuple):
    """The points and settings of one joint fit, and the tests that they come from."""

    name: str
    points: Points
    settings: Values
    members: Sequence[Member]
    findings: Sequence[Finding] = ()
    units: Mapping[str, str] = {}
    """The units of the columns that are not the model's roles."""
    refusal: InputError | None = None
    """Why these tests cannot be fitted together, if they cannot."""


@dataclass(frozen=True)
class Joint:
    """A fit over several tests. `gather` sees all usable fits of a campaign, of every model."""

    model: "Model"
    gather: Callable[[Sequence[Member]], Sequence[Gathered]]
    inherits: tuple[str, ...] = ()
    """The solver's controls, such as `weights`, that it takes over if all its tests agree."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """One model. Its functions take values in kN, m, kPa and s, and no files or tables.

    They are called in this order. `values` holds the settings and every result known so far.

    | Stage   | Call                                 | Gives                                    |
    |---------|--------------------------------------|------------------------------------------|
    | reduce  | `adapt(units)`                       | The model for the units of this file     |
    | fit     | `calibrate(points, settings, solve)` | The constants                            |
    |         | `derive(values)`, many times         | The derived values, and so their errors  |
    |         | `review(points, results, values)`    | The model's own findings                 |
    |         | `law(values)`                        | The equation, and the rivals to rank     |
    |         | each of `joints`                     | The points of the fits over many tests   |
    | compare | `law(values)`, `theories(...)`       | The computed value at each point         |
    | export  | `springs`                            | A spring for a structural model          |
    | report  | `draw(main, all_points, values)`     | The figures                              |

    `calibrate` runs again for each instrument's error, so it must give the same each time.
    A model without `calibrate` is a theory that only predicts. A model without a `predictor`
    predicts by evaluating its law.
    """

    name: str
    title: str = ""
    """The kind of test, as it heads a certificate: "Plate load test"."""
    known_as: str = ""
    """The words that people look for in a list of kinds of test: "pile, anchor, failure load"."""
    asks: tuple[str, ...] = ()
    """The few settings that decide the answer. The page asks for them, with the required ones."""
    summary: str
    source: str
    valid_for: str

    readings: ReductionName = "rows"
    """How a test's readings are reduced to points."""
    roles: tuple[Quantity, ...]
    """The columns. The main figure has the first across and the last upright."""
    optional_roles: tuple[Quantity, ...] = ()
    settings: tuple[Setting, ...] = ()
    constants: tuple[Quantity, ...] = ()
    derived: tuple[Quantity, ...] = ()
    recorded: tuple[Setting, ...] = ()
    """What a fit records for later predictions. These are no settings of a fit."""
    headline: tuple[str, ...] = ()
    """The main results: the verdict judges them, certificates show them and a campaign pools them.
    The default is the constants. `Solution.main` can name others for one test."""

    adapt: Callable[[Mapping[str, str]], "Model"] | None = None
    calibrate: Callable[[Points, Values, Solve], Solution] | None = None
    sees_all_points: bool = False
    """Whether `calibrate` also gets the points that are not `used`, such as the unloading."""
    one_step: bool = False
    """Whether it describes one held load, so that each step of a record is a test of its own."""
    derive: Callable[[Values], Derived] = lambda values: {}
    review: Callable[[Points, Estimates, Values], list[Finding]] = lambda *_: []
    law: Callable[[Values], Law] | None = None
    joints: tuple[Joint, ...] = field(default=(), repr=False)
    theories: Callable[[Points, Values], Theories] = lambda *_: Theories()
    springs: Springs | None = None
    draw: Callable[[Panel, Points, Values], list[Panel]] = lambda main, *_: [main]
    predictor: Predictor | None = None

    def __post_init__(self) -> None:
        """A fit takes the accuracy of each instrument that gives one of its columns or settings."""
        named = [item.name for item in (*self.roles, *self.settings)]
        lacking = [each for each in accuracies(named) if each.name not in named]
        if self.calibrate:
            object.__setattr__(self, "settings", (*self.settings, *lacking))

    @cached_property
    def results(self) -> dict[str, Output]:
        return {result.name: Output.of(result) for result in (*self.constants, *self.derived)}

    @property
    def reduction(self) -> Reduction:
        return REDUCTIONS[self.readings]

    @cached_property
    def prediction(self) -> Predictor:
        return self.predictor or Predictor(self._evaluate_law)

    @cached_property
    def variables(self) -> dict[str, Setting]:
        """Everything that has a name in this model."""
        inputs = (*self.roles, *self.optional_roles, *self.prediction.values, *self.recorded)
        return (
            {item.name: item for item in inputs} | self.results | {s.name: s for s in self.settings}
        )

    def unit(self, name: str) -> str:
        variable = self.variables.get(name)
        return variable.unit if isinstance(variable, Quantity) else ""

    def in_units(self, given: Mapping[str, str]) -> "Model":
        return self.adapt(given) if self.adapt else self

    def _evaluate_law(self, values: Values) -> Predicted:
        if not self.law:
            raise InputError(
                f"{self.name} reads values off a curve, and has no law to evaluate.",
                "Use the results of its fit.",
            )
        law = self.law(values)
        need(values, *self.constants, *(self.variables[name] for name in law.inputs))
        return {law.response: float(law.function(values, values))}, []


def need(values: Values, *settings: Setting) -> None:
    for setting in settings:
        if setting.name not in values:
            raise missing(setting)


def one_of(values: Values, first: Quantity, second: Quantity) -> str:
    """The name of whichever of two roles is given, so that a law can predict the other."""
    given = [role.name for role in (first, second) if role.name in values]
    if len(given) != 1:
        raise InputError(
            f"exactly one of {first.name} and {second.name} must be set, to get the other.",
            f'Pass --set "{first.name}={first.example}" or --set "{second.name}={second.example}".',
        )
    return given[0]
