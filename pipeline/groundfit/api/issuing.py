"""Issues a campaign's certificates, and tells how they stand against what was issued."""

import datetime
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from groundfit.archive.issuing import ReasonNeeded, Request
from groundfit.archive.register import Issue, Register
from groundfit.errors import InputError, UsageError, counted, quote, suggestion
from groundfit.project.folder import Project, caseless, readable
from groundfit.project.lock import locked
from groundfit.report.standing import CampaignStanding
from groundfit.stages import runner
from groundfit.stages.issue import freeze, last_run

__all__ = ["Issued", "OutOfDate", "ReasonNeeded", "issue", "standing"]


class OutOfDate(InputError):
    """The results are not those of the project's files as they are now."""


class Issued(NamedTuple):
    """`folder` is None, and `number` that of the last issue, if there was nothing new to issue."""

    folder: Path | None
    number: int
    lines: list[str]
    warnings: list[str]


def issue(
    root: Path,
    campaign: str,
    *,
    by: str,
    tests: Sequence[str] = (),
    reason: str = "",
    date: datetime.date | None = None,
) -> Issued:
    """Number the certificates of `tests`, or of all, and freeze them with the exports.

    Only results that someone can have seen are issued, so this computes none.
    """
    if not by.strip():
        raise UsageError("nobody is named who issues this.", 'Write --by "NAME".')
    root = root.resolve()
    campaign, day = _known(Project(root), campaign), date or datetime.date.today()
    request = Request(tests, readable(by.strip()), day.isoformat(), readable(reason.strip()))
    # Only a run can tell whether a file past the usual size has changed.
    has_huge_file = any(file.is_huge for file in Project(root).files)
    was_idle = has_huge_file and not runner.run(root).computed
    with locked(root) as project:
        if not (was_idle or runner.is_up_to_date(root)):
            raise OutOfDate(
                "the results are out of date, so nothing was issued.",
                "Bring them up to date with groundfit run, look at them, and issue again.",
            )
        record, folder, warnings = freeze(project, campaign, request)
    if folder is None:
        return Issued(None, record.number - 1, [_nothing_new(record)], warnings)
    try:
        runner.run(root)  # the working certificates now show their numbers
    except InputError as error:
        warnings.append(f"The issue is whole, but the report does not show it yet. {error}")
    return Issued(folder, record.number, list(_lines(record, folder.relative_to(root))), warnings)


def standing(root: Path, campaign: str) -> CampaignStanding:
    """The campaign's issues, and how the certificates of the last run stand against them."""
    project = Project(root)
    _, contents, parameters = last_run(project, campaign)
    return Register(root, project.issues_of(campaign)).standing(contents.bases, parameters)


def _known(project: Project, name: str) -> str:
    names = list(project.configs)
    for campaign in sorted(names, key=lambda other: other != name):
        if caseless(campaign) == caseless(name):
            return campaign
    raise UsageError(f"there is no campaign {quote(name)}.", suggestion(name, names))


def _nothing_new(record: Issue) -> str:
    count = counted(len(record.unchanged), "certificate")
    return f"Nothing was issued: {count} as issued before, and none to add."


def _lines(record: Issue, folder: Path) -> Iterator[str]:
    for each in record.certificates:
        replaces = f", which replaces {each.replaces}" if each.replaces else ""
        yield f"{each.test}: certificate {each.number}{replaces}"
    for gone in record.retracted:
        yield f"{gone.test}: certificate {gone.number} is withdrawn"
    if record.unchanged:
        yield f"Unchanged, with the same number: {counted(len(record.unchanged), 'certificate')}"
    yield f"Issue {record.number} of {record.date} is in {folder.as_posix()}/"
