"""One click: what was done, and the file, sheet and test that it was done to."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from pydantic import BaseModel

from groundfit.api.sheet_views import SheetView, TableView, sheets_of
from groundfit.errors import InputError, listing, quote
from groundfit.project.editing import Key
from groundfit.project.folder import RawFile
from groundfit.readers.layout.given import Layout
from groundfit.serve import forms
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Test

Owner = Literal["", "test", "file", "dropped", "form", "campaign"]
"""Whom a value is given to. Without one, it goes to the owner that such a value has."""


class _Sensor(BaseModel):
    zero: str | None = None
    factor: str | None = None
    calibration: str | None = None
    x: str | None = None
    y: str | None = None
    depth: str | None = None
    height: str | None = None
    direction: str | None = None
    counts: str | None = None


SENSOR_KEYS = tuple(_Sensor.model_fields)


class Action(_Sensor):
    """Lines count from 1, and columns from 0. The file, sheet and test default to those shown."""

    do: str
    file: str = ""
    sheet: str = ""
    test: str = ""
    line: int = 0
    first_line: int = 0
    column: int = 0
    name: str = ""
    """A role, a setting, a fact, a finding's code or a model."""
    value: str = ""
    reason: str = ""
    owner: Owner = ""
    tests: list[str] = []
    """The tests that were dropped when a value was given for all of them."""
    key: str = ""
    """Which of a sensor's keys `value` is for."""
    side: Literal["min", "max"] = "min"
    before: str = ""
    after: str = ""


@dataclass(frozen=True)
class Click:
    draft: Draft
    action: Action

    def on(self, draft: Draft) -> "Click":
        return replace(self, draft=draft)

    @cached_property
    def file(self) -> RawFile:
        if self.action.file not in self.draft.files:
            raise InputError("no file with readings is open.", "Choose a test first.")
        return self.draft.files[self.action.file]

    @cached_property
    def test(self) -> Test:
        own = [test for test in self.draft.run.tests if self.file.name in test.files]
        for test in own:
            # A choice that is made again may be older than the file's name in the test's.
            if self.action.test in ("", test.name, test.name.replace(f" ({self.file.name})", "")):
                return test
        raise InputError(f"{self.file.name} has no test {quote(self.action.test)}.")

    @property
    def dropped_tests(self) -> list[Test]:
        return [test for test in self.draft.dropped_tests if test.name in self.action.tests]

    @property
    def reason(self) -> str:
        """The first release sent an exclusion's reason as its value."""
        typed = self.action.reason or self.action.value * (self.action.do == "exclude")
        if not (reason := " ".join(typed.split())):
            raise InputError("this needs a reason, which goes on the record.", "Say why.")
        return reason

    @cached_property
    def sheets(self) -> list[SheetView]:
        return sheets_of(self.draft.parsed(self.file).contents, self.layout)

    @property
    def tables(self) -> list[TableView]:
        return [t for sheet in self.sheets if sheet.name == self.action.sheet for t in sheet.tables]

    @property
    def layout(self) -> Layout:
        return self.draft.options(self.file).layout

    @property
    def is_across(self) -> bool:
        return bool(self.layout.across or any(table.across for table in self.tables))

    def put(self, keys: Key, value: object, *, own: bool = False) -> "Click":
        """Set a key of this file's form. With `own`, set it for this file alone."""
        reach = "file" if own else reach_of(self.draft, self.file, self.action.owner)
        return self.on(forms.put(self.draft, self.file, reach, keys, value))

    def require_others_unchanged(self, draft: Draft) -> None:
        """Refuse a choice that is meant for one test, but can only be written for its file."""
        before = {test.name: test for test in self.draft.run.tests}
        others = [
            test.name
            for test in draft.run.tests
            if self.file.name in test.files and test.name != self.test.name
            if test.name not in before or not test.is_like(before[test.name])
        ]
        if others:
            raise InputError(
                f"this would also change {listing(others)}, in the same file.",
                "Put this test in a file of its own, or correct its readings there.",
            )


def reach_of(draft: Draft, file: RawFile, owner: Owner) -> forms.Reach:
    """Unless someone says so, a choice on one sheet changes no other saved test."""
    if owner in ("file", "dropped", "form"):
        return owner
    return "dropped" if draft.is_dropped(file.name) else "file"


Handlers = dict[str, Callable[[Click], Draft]]
