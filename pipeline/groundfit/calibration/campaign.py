"""The curves of the fits over several tests of a campaign."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from groundfit.calibration.groups import grouped
from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.findings.settings import DOUBTFUL_TESTS, LEFT_OUT_AS_UNUSABLE
from groundfit.models import find_model
from groundfit.models.base.declaration import Gathered, Joint, Member
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.instruments import worst_accuracies
from groundfit.models.base.joint_fits import shared
from groundfit.results import Fit, doubtful_tests, model_values, sources_of
from groundfit.settings import defaults

CurveOf = Callable[[Fit], Curve]


def joint_curves(
    fitted: Sequence[Fit], curve_of: CurveOf, group_by: Sequence[str] = ()
) -> Iterator[tuple[str, Curve | InputError]]:
    """The name and the curve of each joint fit that these tests allow, or why it is refused."""
    groups = grouped(sorted(fitted, key=lambda fit: fit.test), group_by)
    # A joint fit may pair tests of two kinds, of which only one states its layer.
    if sum(bool(facts) for facts, _ in groups) < 2:
        groups = [({}, list(fitted))]
    for facts, fits in groups:
        for joint, gathered, own, unusable in _gathered(fits, curve_of):
            name = ", ".join([gathered.name, *facts.values()])
            named = gathered._replace(name=name)
            yield (
                name,
                gathered.refusal or replace(_curve(joint, named, own, unusable), facts=facts),
            )


def _gathered(
    fitted: Sequence[Fit], curve_of: CurveOf
) -> Iterator[tuple[Joint, Gathered, list[Fit], list[str]]]:
    def member_of(fit: Fit) -> Member:
        return Member(fit.test, fit.model, model_values(fit), cache(lambda: curve_of(fit).used))

    usable = sorted((fit for fit in fitted if fit.verdict != "unusable"), key=lambda fit: fit.test)
    members = [member_of(fit) for fit in usable]
    fits = {(fit.test, fit.model): fit for fit in usable}
    for name in sorted({fit.model for fit in usable}):
        unusable = [fit.test for fit in fitted if fit.model == name and fit.verdict == "unusable"]
        for joint in find_model(name).joints:
            for gathered in joint.gather(members):
                own = [fits[member.test, member.model] for member in gathered.members]
                yield joint, gathered, own, unusable


def _curve(joint: Joint, gathered: Gathered, fits: list[Fit], unusable: list[str]) -> Curve:
    model, declared = joint.model, fit_settings(joint.model)
    # A limit on which the tests themselves are judged is theirs, and would count a failure twice.
    theirs = {f"accept.{check.result}" for fit in fits for check in fit.acceptance}
    controls = [name for name in declared if "." in name and name not in theirs]
    controls += [*joint.inherits, "display_units"]
    with_controls = [
        member._replace(values=fit.values)
        for member, fit in zip(gathered.members, fits, strict=True)
    ]
    settings = shared(with_controls, controls) | dict(gathered.settings)
    accuracies = worst_accuracies(fit.values for fit in fits)
    settings |= {name: value for name, value in accuracies.items() if name in declared}
    findings = list(gathered.findings)
    if unusable:
        findings.append(LEFT_OUT_AS_UNUSABLE(tests=sorted(unusable)))
    if doubted := doubtful_tests(fits):
        findings.append(DOUBTFUL_TESTS(tests=doubted))
    return Curve(
        gathered.name,
        model.name,
        gathered.name,
        {**gathered.points, "used": np.ones(len(gathered.points[model.roles[0].name]), bool)},
        {role.name: role.unit for role in (*model.roles, *model.optional_roles)}
        | dict(gathered.units),
        defaults(declared) | settings,
        origins=dict.fromkeys(settings, "the tests"),
        sources=sources_of(fits),
        findings=findings,
        members=[fit.test for fit in fits],
        calibrations=list(
            {(c.role, c.campaign, c.test): c for fit in fits for c in fit.calibrations}.values()
        ),
    )
