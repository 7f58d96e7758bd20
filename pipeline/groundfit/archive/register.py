"""The record of a campaign's issues, and how the working certificates stand against it."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from groundfit.archive.basis import Basis, Item, changes, is_same
from groundfit.errors import InputError, counted, listing
from groundfit.report.standing import CampaignStanding, PastIssue, Standing
from groundfit.report.text import group_text
from groundfit.results import ParameterSet
from groundfit.version import __version__

_MOST_LINES, _MOST_SENTENCES = 6, 8


class Certificate(BaseModel):
    """A certificate as it was first issued. `revision` counts the amendments of its `serial`."""

    test: str
    number: str
    serial: int
    revision: int = 0
    fingerprint: str
    date: str
    by: str
    replaces: str = ""
    reason: str = ""
    changes: list[str] = []
    basis: Basis


class Retraction(BaseModel):
    """An issued certificate that no longer holds, and that no other replaces yet."""

    test: str
    number: str
    reason: str


class Issue(BaseModel):
    """What `issue.json` holds."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    format_version: Literal[1] = Field(default=1, alias="schema")
    version: str = __version__
    campaign: str
    number: int
    date: str
    by: str
    reason: str = ""
    certificates: list[Certificate]
    """Those that are new or amended."""
    unchanged: dict[str, str] = {}
    """The numbers of the others that the issue holds, by test."""
    retracted: list[Retraction] = []
    outdated: list[Retraction] = []
    """Earlier certificates whose tests have changed, and get no new one in this issue."""
    design_values: dict[str, Item] = {}
    files: dict[str, str] = {}
    """The SHA-256 of each other file in the issue's folder."""

    @property
    def notices(self) -> tuple[str, ...]:
        """What a client must know of the certificates that they were sent before."""
        return tuple(
            f"Certificate {each.number}, of {each.test}, is {state}: {each.reason}"
            for state, own in (("withdrawn", self.retracted), ("out of date", self.outdated))
            for each in own
        )

    @property
    def numbers(self) -> dict[str, str]:
        return self.unchanged | {each.test: each.number for each in self.certificates}


class Register:
    """All of a campaign's issues. `records` are the paths of their `issue.json`, in order."""

    def __init__(self, root: Path, records: Sequence[Path]) -> None:
        self.issues = {
            path.parent.relative_to(root).as_posix(): _read(root, path) for path in records
        }
        self.next_number = 1 + max((issue.number for issue in self.issues.values()), default=0)
        self.latest: dict[str, Certificate] = {}
        """Each test's last certificate, even if that was retracted."""
        self.in_force: dict[str, Certificate] = {}
        self.design_values: dict[str, Item] = {}
        for issue in self.issues.values():
            tests = {each.serial: test for test, each in self.latest.items()}
            numbers = {each.number: test for test, each in self.latest.items()}
            self._rename(
                {tests.get(each.serial): each.test for each in issue.certificates}
                | {numbers.get(number): test for test, number in issue.unchanged.items()}
            )
            new = {certificate.test: certificate for certificate in issue.certificates}
            self.latest |= new
            self.in_force |= new
            self.design_values |= issue.design_values
            for retraction in issue.retracted:
                self.in_force.pop(retraction.test, None)

    def follow(self, bases: Mapping[str, Basis]) -> None:
        """Keep the certificate of a test whose name has changed, and whose readings have not."""
        gone = {
            t: c.basis for t, c in self.latest.items() if t not in bases and not c.basis.members
        }
        names: dict[str | None, str] = {}
        new = {t: b for t, b in bases.items() if t not in self.latest and not b.members}
        for test, old in gone.items():
            same_file = [name for name, basis in new.items() if basis.origin == old.origin]
            found = same_file or [
                name
                for name, basis in new.items()
                if name.startswith(test.partition(", ")[0] + " ") and basis.has_readings_of(old)
            ]
            if len(found) == 1:
                names[test] = found[0]
                del new[found[0]]
        self._rename(names)

    def _rename(self, names: Mapping[str | None, str]) -> None:
        self.latest, self.in_force = (
            {
                names.get(t, t): own.model_copy(update={"test": names[t]}) if t in names else own
                for t, own in each.items()
            }
            for each in (self.latest, self.in_force)
        )

    def standing_of(self, test: str, basis: Basis) -> Standing:
        issued = (self.in_force if basis.came_to_nothing else self.latest).get(test)
        if issued is None:
            return Standing(basis.fingerprint)
        found = changes(issued.basis, basis)
        if test not in self.in_force:
            found.insert(0, "That certificate was withdrawn.")
        if not found:
            return as_issued(issued)
        return Standing(basis.fingerprint, "draft", issued.number, issued.date, changes=_few(found))

    def standing(self, bases: Mapping[str, Basis], parameters: ParameterSet) -> CampaignStanding:
        self.follow(bases)
        tests = {test: self.standing_of(test, basis) for test, basis in bases.items()}
        issues = tuple(
            PastIssue(issue.number, issue.date, issue.by, issue.reason, folder)
            for folder, issue in self.issues.items()
        )
        # An issue holds back what is not assessed, so that is no change since.
        due = {t: s for t, s in tests.items() if s.number or bases[t].is_assessed}
        lines = tuple(self._changes(due, parameters)) if issues else ()
        withdrawn = tuple(each.test for each in parameters.withdrawn if each.test in self.in_force)
        return CampaignStanding(issues, lines, tests, withdrawn=withdrawn)

    def _changes(self, tests: Mapping[str, Standing], parameters: ParameterSet) -> Iterator[str]:
        drafts: dict[tuple[str, ...], list[str]] = {}
        for test, standing in tests.items():
            if standing.state == "draft":
                drafts.setdefault(standing.changes, []).append(test)
        lines = [f"{listing(names)}: {' '.join(found)}" for found, names in drafts.items()]
        yield from lines[:_MOST_LINES]
        if rest := [test for names in list(drafts.values())[_MOST_LINES:] for test in names]:
            yield f"{counted(len(rest), 'more test')} changed: {listing(rest)}."

        withdrawn = {each.test: each.reason for each in parameters.withdrawn}
        gone = [test for test in self.in_force if test not in tests]
        if named := [f"{test} ({withdrawn[test]})" for test in gone if test in withdrawn]:
            yield f"Issued, and now withdrawn: {listing(named)}."
        if named := [test for test in gone if test not in withdrawn]:
            yield f"Issued, and now without results: {listing(named)}."
        repeats = {f.test: f" (a repeat of {f.retest_of})" for f in parameters.fits if f.retest_of}
        if new := [test for test, standing in tests.items() if standing.state == "unissued"]:
            yield f"Not yet issued: {listing(test + repeats.get(test, '') for test in new)}."
        issued, now = self.design_values, design_values(parameters)
        moved = [now[key] for key in now if key in issued and not is_same(issued[key], now[key])]
        if groups := dict.fromkeys(item.label for item in moved):
            yield f"The design values changed, of {listing(groups)}."

    def has_issued(self, issue: Issue) -> bool:
        """Whether an earlier issue holds just these certificates, notices and design values."""
        return not issue.retracted and any(
            past.numbers == issue.numbers
            and all(each in past.outdated for each in issue.outdated)
            and past.design_values.keys() == issue.design_values.keys()
            and all(is_same(past.design_values[k], v) for k, v in issue.design_values.items())
            for past in self.issues.values()
        )


def as_issued(issued: Certificate) -> Standing:
    return Standing(
        issued.fingerprint,
        "issued",
        issued.number,
        issued.date,
        issued.by,
        issued.replaces,
        issued.reason,
        tuple(issued.changes),
    )


def design_values(parameters: ParameterSet) -> dict[str, Item]:
    return {
        " ".join([value.model, value.result, *value.group.values()]): Item(
            value.design_mean, group_text(value.group) or "the campaign", "", is_computed=True
        )
        for value in parameters.campaign_values
    }


def _few(sentences: Sequence[str]) -> tuple[str, ...]:
    if len(sentences) <= _MOST_SENTENCES + 1:
        return tuple(sentences)
    return (*sentences[:_MOST_SENTENCES], f"{len(sentences) - _MOST_SENTENCES} more changed.")


def _read(root: Path, path: Path) -> Issue:
    try:
        return Issue.model_validate_json(path.read_bytes())
    except OSError as error:
        cause = f"cannot be opened: {error.strerror or error}"
    except ValidationError as error:
        is_newer = any(problem["loc"] == ("schema",) for problem in error.errors())
        cause = "was written by a newer groundfit" if is_newer else "is damaged"
    raise InputError(
        f"the record of this issue {cause}. Without it, no certificate can be numbered.",
        "Restore it from a backup, or update groundfit if that wrote it.",
        file=path.relative_to(root).as_posix(),
    )
