"""What the stages pass to each other. The ledger keeps it as JSON, so these are dictionaries."""

from collections.abc import Sequence
from typing import Any, Protocol, TypedDict

from groundfit.errors import InputError
from groundfit.findings import Soundness, Verdict
from groundfit.project.outputs import Stored
from groundfit.record import Record
from groundfit.results import Overview
from groundfit.stages.identity import Identity
from groundfit.stages.workers import Task


class Runner(Protocol):
    """Runs tasks: through the ledger and on several cores, or at once and in memory."""

    refusals: list[str]

    def each(self, stage: str, tasks: Sequence[Task]) -> list[Any]: ...


class ProjectRunner(Runner, Protocol):
    def run(self, stage: str, tasks: Sequence[Task]) -> list[list[Any]]: ...

    def refuse(self, error: InputError) -> None: ...


class Ingested(TypedDict):
    test: str
    part_of: str
    record: Stored


def ingested(record: Record, stored: Stored) -> Ingested:
    return Ingested(test=record.test, part_of=record.part_of, record=stored)


class Unread(TypedDict):
    """A test that its reader refused. If it is withdrawn, its refusals are taken back."""

    test: str
    refusals: list[str]


class ReducedTest(TypedDict):
    test: str
    place: str
    """The file, as messages name it."""
    stem: str
    """The path of its outputs under each stage's folder, without an ending."""
    is_joint: bool
    curve: Stored


class Reduction(TypedDict):
    """What became of one test's records."""

    test: str
    curves: list[ReducedTest]
    withdrawn: list[dict[str, Any]]
    """Each as `results.Withdrawn`."""
    withdrawn_records: int
    """How many of the records count nowhere."""
    held_back: list[dict[str, Any]]
    """Each refusal as `results.HeldBack`. Beside one, the names of the parts may be unknown."""
    identities: list[Identity]
    retest_of: dict[str, str]
    stated_name: str
    """The name that its file gives it."""
    lines: list[tuple[str, int, str, bool]]
    """Each shared exclusion or confirmation of a line, and whether these records have that line."""


class Tried(TypedDict):
    """What one fit would come to, which tells whether a repeat can stand in for another test."""

    test: str
    is_usable: bool
    assessed: dict[str, str]
    """The results that are judged against a limit, each with its words."""


class Fitted(ReducedTest):
    fit: Stored
    verdict: Verdict
    readings: Soundness | None
    fails_limit: bool
    unassessed: bool
    """Whether a limit could not be assessed. Like `fails_limit`, false for a superseded test."""
    superseded_by: str | None
    is_aside: bool
    warnings: list[str]
    """What the terminal says of the test's record, such as that its repeat cannot stand in."""
    idle: list[str]
    """The warnings on its confirmations that this fit has no use for."""
    held_back: list[dict[str, Any]]
    """The test's other models that have limits and were refused, each as `results.HeldBack`."""


class FittedCampaign(TypedDict):
    parameters: Stored
    fits: list[Fitted]
    """Those of single tests, and then the joint ones."""


class Compared(TypedDict):
    fitted: Fitted
    comparison: Stored
    overview: Overview
