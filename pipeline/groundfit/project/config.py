"""A campaign's config: read, checked whole, and turned into what applies to each file."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from groundfit import units
from groundfit.errors import InputError, quote, refusal, suggestion
from groundfit.exports.ags4 import Transfer
from groundfit.models import FITTED, find_fitted
from groundfit.models.base.controls import MARKS
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import Acceptance, Confirmations, fit_settings, unit_is_open
from groundfit.numerals import plain
from groundfit.project.own_tables import fact_name, own_table
from groundfit.project.own_tables import is_link as is_link
from groundfit.project.toml_text import line_of, parse_toml
from groundfit.project.toml_text import read_config_text as read_config_text
from groundfit.readers.columns.roles import check_role
from groundfit.readers.layout.given import merged_layouts
from groundfit.readers.options import PLACEMENT, READING_SETTINGS
from groundfit.reduction.grouping import OwnTable, Tables
from groundfit.results import About
from groundfit.settings import Quantities, Quantity, Setting, find, flattened, split_quantity

_MOST_PROBLEMS = 20
EXAMPLE_FIT = f'fit = ["{FITTED[0]}"]'
TEST_NAME = Setting("test", "the test that a file belongs to, where one test spans several files")


def _listed(value: object) -> object:
    items = value if isinstance(value, list) else [value]
    return [str(item) if type(item) is int else item for item in items]


Texts = Annotated[list[str], BeforeValidator(_listed)]
Text = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) in (int, float) else v)]
Amount = str | float


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Link(_Table):
    """Another campaign's result. Without `test`, its only test or its pooled value."""

    campaign: Text
    test: Text | None = None
    group: dict[str, Text] | None = None
    """The facts of the pool to take, where the campaign has several."""


class Reset(_Table):
    line: int
    before: Amount | None = None
    after: Amount | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if (self.before is None) != (self.after is None):
            raise ValueError("give both before and after, or neither")
        return self


class Sensor(_Table):
    factor: Amount | None = None
    zero: Amount | None = None
    polynomial: list[Amount] | None = None
    calibration: Annotated[
        Link | None, BeforeValidator(lambda v: {"campaign": v} if isinstance(v, str) else v)
    ] = None
    resets: list[Reset] | None = None
    x: Amount | None = None
    y: Amount | None = None
    height: Amount | None = None
    depth: Amount | None = None
    direction: str | None = None
    counts: str | None = None

    @model_validator(mode="after")
    def _one_calibration(self) -> Self:
        if sum(way is not None for way in (self.factor, self.polynomial, self.calibration)) > 1:
            raise ValueError("give only one of factor, polynomial and calibration")
        return self


class _Scope(_Table):
    settings: dict[str, Any] = {}
    columns: dict[str, Texts] = {}
    sensors: dict[str, Sensor] = {}
    layout: dict[str, Any] = {}


class Files(_Scope):
    match: Texts
    fit: Texts | None = None
    own_form: bool = False
    """Whether these files take no layout and no columns from above this entry."""


@dataclass(frozen=True)
class FilePlan:
    """All that a config says of one file."""

    models: list[str]
    general: dict[str, Any] = field(default_factory=dict)
    specific: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)
    sensors: dict[str, dict[str, Any]] = field(default_factory=dict)
    tests: Tables = field(default_factory=dict)
    """Every test's own table. Which tests a file holds is known only when it has been read."""

    def overridden(self, settings: Mapping[str, Any]) -> Self:
        """With a call's settings in place of the config's, also of those in a test's own table."""

        def without(table: OwnTable) -> OwnTable:
            names = settings.keys() - MARKS.keys() - table.get("overrule", {}).keys()
            kept = {k: v for k, v in table.get("settings", {}).items() if k not in names}
            return {**table, "settings": kept}

        tests = {name: without(table) for name, table in self.tests.items()}
        return replace(self, specific=self.specific | dict(settings), tests=tests)

    @property
    def reading_settings(self) -> dict[str, Any]:
        names = {setting.name for setting in READING_SETTINGS}
        return {k: v for k, v in (self.general | self.specific).items() if k in names}


class Config(_Scope):
    format_version: Literal[1] = Field(default=1, alias="schema")
    fit: Texts
    title: Text = ""
    made_up: bool = False
    laboratory: str = ""
    address: str = ""
    logo: str = ""
    customer: Text = ""
    issued: Annotated[str, BeforeValidator(str)] = ""
    job: Text = ""
    specification: Text = ""
    group_by: Annotated[Texts, AfterValidator(lambda v: list(map(fact_name, v)))] = ["layer"]
    equipment: Text = ""
    figure_files: Annotated[list[Literal["pdf", "png", "svg"]], BeforeValidator(_listed)] = []
    ags4: Transfer = Transfer()
    ignore: Texts = []
    files: list[Files] = []
    tests: dict[str, Any] = {}
    """Each test's own table. It is checked apart, so that a wrong one refuses only its test."""

    @property
    def about(self) -> About:
        return cast(About, self.model_dump(mode="json", include=set(About.__annotations__)))

    @property
    def scopes(self) -> list[_Scope]:
        return [self, *self.files]

    @cached_property
    def own_tables(self) -> Tables:
        names = [*self.fit, *(name for entry in self.files for name in entry.fit or ())]
        check = partial(check_setting, models=[find_fitted(name) for name in dict.fromkeys(names)])
        # macOS spells the accents in a file's name apart from their letters.
        return {
            unicodedata.normalize("NFC", name): own_table(table, check)
            for name, table in self.tests.items()
        }

    @property
    def marked_tests(self) -> list[str]:
        """The tests that entries of `exclude` and `confirm` name."""
        given = (scope.settings.get(name, []) for scope in self.scopes for name in MARKS)
        entries = (entry for each in given for entry in Confirmations("", "").parse(each))
        return list(dict.fromkeys(entry["test"] for entry in entries if "test" in entry))

    @property
    def links(self) -> set[str]:
        """The campaigns whose results this one uses."""
        layers = [flattened(scope.settings) for scope in self.scopes]
        layers += [table.get("settings", {}) for table in self.own_tables.values()]
        settings = (value for layer in layers for value in layer.values())
        sensors = (sensor for scope in self.scopes for sensor in scope.sensors.values())
        named = {str(value["campaign"]) for value in settings if is_link(value)}
        return named | {sensor.calibration.campaign for sensor in sensors if sensor.calibration}

    def plan(self, name: str) -> FilePlan:
        """What applies to the file of this name. A later [[files]] entry overrides an earlier."""
        entries = [entry for entry in self.files if matches(name, entry.match)]
        scopes: list[_Scope] = [self, *entries]
        sensors: dict[str, dict[str, Any]] = {}
        for scope in scopes:
            for header, sensor in scope.sensors.items():
                given = sensor.model_dump(exclude_none=True)
                ways = {"factor", "polynomial", "calibration"}
                replaced = ways if ways & given.keys() else set()
                kept = {k: v for k, v in sensors.get(header, {}).items() if k not in replaced}
                sensors[header] = kept | given
        specific = {k: v for entry in entries for k, v in flattened(entry.settings).items()}
        start = max((n for n, entry in enumerate(entries, start=1) if entry.own_form), default=0)
        form = scopes[start:]
        if layout := merged_layouts(*(scope.layout for scope in form)):
            specific["layout"] = layout
        models = next((entry.fit for entry in entries[::-1] if entry.fit is not None), self.fit)
        return FilePlan(
            list(dict.fromkeys(models)),
            flattened(self.settings),
            specific,
            {role: headers for scope in form for role, headers in scope.columns.items()},
            sensors,
            self.own_tables,
        )


def matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether a path inside a campaign, or its last part, matches, in any letter case."""
    forms = [plain(form).casefold() for form in (name, name.rpartition("/")[2])]
    wanted = [plain(pattern).casefold().replace("\\", "/") for pattern in patterns]
    return any(form == each or fnmatchcase(form, each) for form in forms for each in wanted)


def load_config(path: Path, label: str) -> Config | list[InputError]:
    """The config, or every problem in it."""
    try:
        return parse_config(read_config_text(path), label)
    except (InputError, OSError) as error:
        return [refusal(error, label)]


def checked(loaded: Config | list[InputError]) -> Config:
    """The config. If it has problems, they are raised as one refusal."""
    if not isinstance(loaded, Config):
        raise InputError("\n".join(map(str, loaded)))
    return loaded


def parse_config(text: str, label: str) -> Config | list[InputError]:
    try:
        config = Config.model_validate(parse_toml(text))
        problems = list(islice(_problems(config), _MOST_PROBLEMS))
    except InputError as error:
        problems = [("", error)]
    except ValidationError as error:
        reworded = map(_reworded, error.errors(include_url=False)[:_MOST_PROBLEMS])
        problems = list({str(e): (key, e) for key, e in reworded}.values())
    return [error.at(label, line_of(key, text)) for key, error in problems] or config


def _reworded(problem: Any) -> tuple[str, InputError]:
    path = [
        str(part)
        for part in problem["loc"]
        if isinstance(part, str) and part not in ("str", "float")
    ]
    key = path[-1] if path else ""
    if problem["type"] == "extra_forbidden":
        owners: dict[str, type[BaseModel]] = {
            "ags4": Transfer,
            "resets": Reset,
            "calibration": Link,
            "sensors": Sensor,
            "files": Files,
        }
        owner = next((table for name, table in owners.items() if name in path[:-1]), Config)
        known = [info.alias or name for name, info in owner.model_fields.items()]
        remedy = suggestion(key, known)
        if remedy.startswith("Use") and owner in (Config, Files):
            remedy = f"If it is a setting, put it under [settings]. Otherwise u{remedy[1:]}"
        return key, InputError(f"{quote(key)} is not a key of a config.", remedy)
    if problem["type"] == "missing":
        example = {"fit": f"{EXAMPLE_FIT} at the top", "match": 'match = "PLT 7*.csv"'}
        return "", InputError(f"{'.'.join(path)} is missing.", f"Add {example.get(key, 'it')}.")
    if key == "schema":
        return key, InputError("this config's schema is not 1.", "Update groundfit, or correct it.")
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return key, InputError(
        f"{'.'.join(path)}: {message.replace('dictionary', 'table')}.", "Correct it."
    )


def _problems(config: Config) -> Iterator[tuple[str, InputError]]:
    """What is wrong with the names and values, each with the word that finds its line."""
    names = [*config.fit, *(name for entry in config.files for name in entry.fit or ())]
    models: list[Model] = []
    for name in dict.fromkeys(names):
        try:
            models.append(find_fitted(name, InputError))
        except InputError as error:
            yield name, error
    if not names:
        yield "fit", InputError("fit names no model.", f"Write {EXAMPLE_FIT}.")
    for scope in config.scopes:
        checks: list[tuple[str, Any]] = [
            (role, lambda r=role: check_role(r)) for role in scope.columns
        ]
        checks += [
            (header, lambda s=sensor: _check_sensor(s)) for header, sensor in scope.sensors.items()
        ]
        if scope.layout:
            is_own = isinstance(scope, Files) and scope.own_form
            layout = merged_layouts({} if is_own else config.layout, scope.layout)
            checks.append(("layout", lambda given=layout: check_setting("layout", given, [])))
        if len(models) == len(set(names)):
            checks += [
                (name, lambda n=name, v=value: check_setting(n, v, models))
                for name, value in flattened(scope.settings).items()
            ]
        for key, check in checks:
            try:
                check()
            except InputError as error:
                yield key, error


def check_setting(
    name: str, value: object, models: Sequence[Model], unknown: type[InputError] = InputError
) -> None:
    """Refuse a name that none of the models knows, and a value that none of them can take."""
    variants = [*models, *(model.in_units({"load": "kN"}) for model in models)]
    declared = [
        *READING_SETTINGS,
        TEST_NAME,
        *(s for m in variants for s in fit_settings(m).values()),
    ]
    is_number = isinstance(found := find(name, declared, unknown), Quantity)
    if is_link(value):
        if not is_number or isinstance(found, Acceptance | Quantities):
            raise InputError(f"{name} cannot be linked.", "Give its value.")
        try:
            Link.model_validate(value)
        except ValidationError:
            raise InputError(
                f"{name}: this link is not understood.",
                f'Write {name} = {{ campaign = "NAME" }}, with test = "NAME" if you wish.',
            ) from None
        return
    errors = []
    for setting in (setting for setting in declared if setting.name == name):
        try:
            setting.parse(value)
            return
        except InputError as error:
            errors.append(error)
    own = ((model, fit_settings(model).get(name)) for model in models)
    if not any(setting and unit_is_open(model, setting) for model, setting in own):
        raise errors[0]


def _check_sensor(sensor: Sensor) -> None:
    for amount in (sensor.factor, sensor.zero, *(sensor.polynomial or ())):
        if amount is not None:
            units.require(split_quantity(amount)[1])
    for setting in PLACEMENT:
        if (given := getattr(sensor, setting.name)) is not None:
            setting.parse(given)
