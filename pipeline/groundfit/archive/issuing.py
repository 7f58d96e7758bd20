"""Decides which certificates a new issue holds, their numbers, and what they replace."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from groundfit.archive.basis import Basis
from groundfit.archive.register import Certificate, Issue, Register, Retraction, design_values
from groundfit.errors import InputError, UsageError, listing, quote, suggestion
from groundfit.report.answers import why_held_back
from groundfit.report.remarks import between_tests
from groundfit.report.standing import Standing
from groundfit.results import HeldBack, ParameterSet, facts_of

_JOINT_REASON = "The tests of this joint fit changed."


class ReasonNeeded(InputError):
    """The issue would amend or withdraw a certificate, and no reason is given."""


class Request(NamedTuple):
    """`tests` is empty for the whole campaign."""

    tests: Sequence[str]
    by: str
    date: str
    reason: str


def planned(
    register: Register,
    bases: Mapping[str, Basis],
    parameters: ParameterSet,
    request: Request,
    prefix: str,
) -> Issue:
    """The next issue, whose new numbers begin with `prefix`.

    A test that is not assessed gets a new number only if it is named.
    """
    register.follow(bases)
    known = [*bases, *(test for test in register.in_force if test not in bases)]
    for test in request.tests:
        if test not in known:
            is_withdrawn = any(each.test == test for each in parameters.withdrawn)
            raise UsageError(
                f"{quote(test)} {'is withdrawn' if is_withdrawn else 'is no test with results'}, "
                "so it has no certificate.",
                suggestion(test, known),
            )
    chosen = [test for test in known if not request.tests or test in request.tests]
    standings = {test: register.standing_of(test, bases[test]) for test in chosen if test in bases}
    unchanged = {test: each.number for test, each in standings.items() if each.state == "issued"}
    due = {
        test: standing
        for test, standing in standings.items()
        if test not in unchanged and (bases[test].is_assessed or request.tests)
    }
    fitted = {fit.test for fit in (*parameters.fits, *parameters.joint_fits)}
    fitted -= {test for test, basis in bases.items() if basis.came_to_nothing and test not in due}
    gone = [test for test in chosen if test not in fitted and test in register.in_force]
    issue = Issue(
        campaign=parameters.campaign,
        number=register.next_number,
        date=request.date,
        by=request.by,
        reason=request.reason,
        certificates=list(_numbered(register, due, bases, request, prefix)),
        unchanged=unchanged,
        retracted=list(_retractions(register, gone, parameters, request)),
    )
    # A joint fit changes with each new test, which is no amendment that someone has to explain.
    touched = [*due, *(each.test for each in issue.retracted)]
    amended = [t for t in touched if t in register.latest and not register.latest[t].basis.members]
    if amended and not request.reason:
        raise ReasonNeeded(
            f"this would amend or withdraw what was issued for {listing(map(quote, amended))}, "
            "which needs a reason. Nothing was issued.",
            'Say why, with --reason "TEXT". The campaign\'s page lists what changed.',
        )
    issue.outdated = list(_outdated(register, bases, parameters, issue))
    issue.design_values = design_values(part_issued(parameters, issue))
    return issue


def _numbered(
    register: Register,
    due: Mapping[str, Standing],
    bases: Mapping[str, Basis],
    request: Request,
    prefix: str,
) -> Iterator[Certificate]:
    serial = max((each.serial for each in register.latest.values()), default=0)
    for test, standing in due.items():
        certificate = Certificate(
            test=test,
            number=f"{prefix}-{serial + 1:03}",
            serial=serial + 1,
            fingerprint=standing.fingerprint,
            date=request.date,
            by=request.by,
            basis=bases[test],
        )
        if (earlier := register.latest.get(test)) is None:
            serial += 1
        else:
            certificate.serial, certificate.revision = earlier.serial, earlier.revision + 1
            first = earlier.number.removesuffix(f"-R{earlier.revision}")
            certificate.number = f"{first}-R{certificate.revision}"
            certificate.replaces = f"{earlier.number} of {earlier.date}"
            certificate.reason = request.reason or _JOINT_REASON
            certificate.changes = list(standing.changes)
        yield certificate


def _retractions(
    register: Register, gone: Collection[str], parameters: ParameterSet, request: Request
) -> Iterator[Retraction]:
    withdrawn = {each.test: each.reason for each in parameters.withdrawn}
    for test in gone:
        # Beside a refusal, a test without results may only be waiting for a correction.
        if test in withdrawn or request.tests or not parameters.refused:
            is_joint = register.in_force[test].basis.members
            reason = withdrawn.get(test, _JOINT_REASON if is_joint else request.reason)
            yield Retraction(test=test, number=register.in_force[test].number, reason=reason)


def _outdated(
    register: Register, bases: Mapping[str, Basis], parameters: ParameterSet, issue: Issue
) -> Iterator[Retraction]:
    dealt_with = {*issue.numbers, *(each.test for each in issue.retracted)}
    reasons = {each.test: each.reason for each in parameters.held_back}
    reasons |= {each.test: f"The test is withdrawn: {each.reason}" for each in parameters.withdrawn}
    for test, certificate in register.in_force.items():
        if test in dealt_with:
            continue
        reason = reasons.get(test, "The test has no results now.")
        if test in bases:
            reason = " ".join(register.standing_of(test, bases[test]).changes)
        if reason:
            yield Retraction(test=test, number=certificate.number, reason=reason)


def _held_back(parameters: ParameterSet, issued: Collection[str]) -> Iterator[HeldBack]:
    """The tests outside an issue that its reader would miss, without any of their values."""
    others = defaultdict(list)
    for fit in parameters.fits:
        if fit.test not in issued:
            others[fit.test].append(fit)
    named = {fit.superseded_by for fit in parameters.fits if fit.test in issued}
    for test, fits in others.items():
        held = [each for each in parameters.held_back if each.test == test]
        if why := why_held_back(fits, held):
            reason = " ".join(dict.fromkeys([*why, *between_tests(fits[0])]))
        elif test in named:
            reason = "Its certificate is not part of this issue."
        else:
            continue
        yield HeldBack(
            test=test, reason=reason, facts=facts_of(fits), superseded_by=fits[0].superseded_by
        )


def part_issued(parameters: ParameterSet, issue: Issue) -> ParameterSet:
    """The parameter set without any value of a test that has no certificate in this issue."""
    tests = set(issue.numbers)
    left_out = {fit.test for fit in parameters.fits} - tests
    refused = [each for each in parameters.held_back if each.test not in left_out]
    kept = {
        "held_back": [*refused, *_held_back(parameters, tests)],
        "fits": [fit for fit in parameters.fits if fit.test in tests],
        "joint_fits": [fit for fit in parameters.joint_fits if fit.test in tests],
        "campaign_values": [v for v in parameters.campaign_values if tests.issuperset(v.members)],
        "not_pooled": [each for each in parameters.not_pooled if tests.issuperset(each.tests)],
    }
    return parameters.model_copy(update=kept)


def cautions(
    register: Register,
    bases: Mapping[str, Basis],
    parameters: ParameterSet,
    request: Request,
    issue: Issue,
) -> Iterator[str]:
    """What the person who issues must not overlook."""
    new = [each.test for each in issue.certificates]
    dealt_with = {*issue.numbers, *(each.test for each in issue.retracted)}
    others = [] if request.tests else [*{**bases, **register.in_force}]
    others = [test for test in others if test not in dealt_with]
    if held := [test for test in others if test in bases and not bases[test].came_to_nothing]:
        yield (
            f"Not issued, because not assessed: {listing(held, 50)}. Each certificate says why. "
            "To issue such a test as it is, name it."
        )
    if outdated := [each.test for each in issue.outdated]:
        yield f"The issue lists the earlier certificate as out of date: {listing(outdated, 50)}."
    if named := [test for test in new if not bases[test].is_assessed]:
        yield f"Issued, although not assessed: {listing(named, 50)}."
    if named := [test for test in new if bases[test].soundness == "doubtful"]:
        yield f"Issued with doubtful readings, which the certificates state: {listing(named, 50)}."
    if parameters.refused:
        yield "Some of the campaign's input is refused, so tests may be missing from this issue."
    if len(issue.design_values) < len(design_values(parameters)):
        yield "Design values that rest on tests outside this issue are left out of its exports."
    if later := [past.date for past in register.issues.values() if past.date > issue.date]:
        yield f"This issue is dated before an earlier one, of {max(later)}."
