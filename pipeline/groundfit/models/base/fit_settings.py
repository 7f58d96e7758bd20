"""Declares every name that a config or `--set` can give to a fit, the controls among them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, ClassVar

from groundfit.errors import InputError, quote, suggestion
from groundfit.models.base.controls import LIMIT_WORDS
from groundfit.models.base.declaration import Model
from groundfit.numerals import plain
from groundfit.settings import Choice, Quantity, Setting

DISPLAY_UNITS = Choice(
    "display_units",
    "units of the text, tables and figures: SI, or kgf and cm",
    ("si", "kgf"),
    default="si",
)
_VERBS = {"fix": "held at", **LIMIT_WORDS}
BOUND = re.compile(r"(?i)(at least|>=|≥|at most|<=|≤)\s*(.+)")


def side_of(bound: re.Match[str]) -> str:
    return "min" if bound[1].casefold() in ("at least", ">=", "≥") else "max"


@dataclass(frozen=True)
class Exclusions(Setting):
    """Lines of the raw file to leave out, each with its reason: "14: the gauge was knocked".

    An entry that is a table may name its `test`, where one file holds several, and the `reading`
    that it was made for.
    """

    _SUBJECTS: ClassVar[dict[str, str]] = {"line": r"\d{1,9}"}
    _FORM: ClassVar[str] = "a line number"
    _EXAMPLE: ClassVar[str] = '"14: the gauge was knocked"'

    @property
    def takes(self) -> str:
        forms = " or ".join(f'"{subject.upper()}: REASON"' for subject in self._SUBJECTS)
        return f"{forms}, or a list of them"

    def _convert(self, given: object) -> Any:
        if isinstance(given, Mapping):
            given = [given]
        if not isinstance(given, list | tuple):
            # A reason may have a semicolon too. Most codes have a hyphen, and few words have.
            code = r"|[a-z]+(?:-[a-z0-9]+)+" if "code" in self._SUBJECTS else ""
            given = re.split(rf";\s*(?=(?:\d+{code})\s*:)", str(given))
        return [self._entry(entry) for entry in given]

    def _entry(self, entry: object) -> dict[str, Any]:
        text, more = str(entry), {}
        if isinstance(entry, Mapping):
            keys = [*self._SUBJECTS, "reason", "test", "reading"]
            for key in entry.keys() - keys:
                raise InputError(f"{quote(key)} is not a key of an entry.", suggestion(key, keys))
            subject = " and ".join(str(entry[key]) for key in self._SUBJECTS if key in entry)
            text = f"{subject}: {entry.get('reason', '')}"
            more = {key: str(entry[key]) for key in ("test", "reading") if key in entry}
        for key, pattern in self._SUBJECTS.items():
            if match := re.fullmatch(rf"\s*(?:line )?({pattern})\s*:\s*(\S.*)", text):
                return {
                    key: int(match[1]) if key == "line" else match[1],
                    "reason": match[2],
                } | more
        raise InputError(
            f"{quote(text)} is not {self._FORM} with a reason.", f"Write it like {self._EXAMPLE}."
        )


@dataclass(frozen=True)
class Confirmations(Exclusions):
    """Doubts that someone has checked, each by its line or its code and with the reason."""

    _SUBJECTS = Exclusions._SUBJECTS | {"code": r"[a-z][a-z0-9-]*"}
    _FORM = "a line number or a finding's code"
    _EXAMPLE = '"14: as on the field sheet" or "unlikely-size: the plate stood on rock"'


@dataclass(frozen=True)
class Acceptance(Quantity):
    """A limit on a result: "at least 80 MPa", "at most 2.2", or both with "and" between."""

    @property
    def takes(self) -> str:
        return '"at least VALUE" or "at most VALUE"'

    def _convert(self, given: object) -> Any:
        limits = {}
        for part in plain(str(given)).split(" and "):
            if not (match := BOUND.fullmatch(part)):
                raise InputError(f"{quote(given)} is not a limit.", f"Write {self.takes}.")
            limits[side_of(match)] = Quantity._convert(self, match[2])
        return limits


def controls(model: Model) -> tuple[Setting, ...]:
    across = model.roles[0]
    per_constant = {"fix": "hold {} at this value", "min": "least {}", "max": "greatest {}"}
    return (
        Choice(
            "weights",
            "whether all readings have the same error, or one in proportion to their size",
            ("equal", "relative"),
            default="equal",
        ),
        Choice(
            "error_on",
            "the column whose misfit is minimised: the one with the measurement error",
            tuple(role.name for role in model.roles),
        ),
        Choice(
            "loss",
            "least squares, or Huber's loss, which gives outliers less weight",
            ("squares", "huber"),
            default="squares",
        ),
        Quantity(
            "fit_from",
            f"fit only the points from this {across.name} on",
            across.unit,
            "any",
            label="Fitted from",
        ),
        Quantity(
            "fit_to",
            f"fit only the points up to this {across.name}",
            across.unit,
            "any",
            label="Fitted up to",
        ),
        Exclusions("exclude", "readings to leave out"),
        Confirmations("confirm", "doubts that someone has checked"),
        DISPLAY_UNITS,
        *(model.springs.settings if model.springs else ()),
        *(
            replace(
                constant,
                name=f"{verb}.{constant.name}",
                meaning=meaning.format(constant.name),
                label=f"{constant.title}, {_VERBS[verb]}",
                sign="not negative"
                if verb == "min" and constant.sign == "positive"
                else constant.sign,
            )
            for verb, meaning in per_constant.items()
            for constant in model.constants
        ),
        *(
            Acceptance(
                f"accept.{name}",
                f"limit on {name}",
                result.unit,
                "any",
                label=f"{result.title}, limit",
            )
            for name, result in model.results.items()
        ),
    )


@lru_cache(maxsize=128)
def fit_settings(model: Model) -> dict[str, Setting]:
    """Every setting of a fit. In a table of results, a column that never varies may be one too."""
    fixed_roles = model.roles[:-1] if model.reduction.is_table and len(model.roles) > 2 else ()
    return {
        setting.name: setting
        for setting in (*fixed_roles, *model.settings, *model.recorded, *controls(model))
    }


def unit_is_open(model: Model, setting: Setting) -> bool:
    """Whether a value in any unit may be right for this setting, until the file has been read."""
    return isinstance(setting, Quantity) and any(role.any_unit for role in model.roles)
