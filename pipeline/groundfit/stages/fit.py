"""Curves to fits, and a campaign's fits to its parameter set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from groundfit.calibration.acceptance import limit_words
from groundfit.calibration.campaign import joint_curves
from groundfit.calibration.pooling import pooled
from groundfit.curve import Curve
from groundfit.errors import InputError, merged_refusals, refusal
from groundfit.findings import Finding
from groundfit.findings.history import BETWEEN_TESTS, CONFIRMATION_UNUSED
from groundfit.models.base.controls import Controls
from groundfit.project.folder import safe_name
from groundfit.results import (
    About,
    CampaignValue,
    Fit,
    HeldBack,
    NotPooled,
    ParameterSet,
    Withdrawn,
    is_aside,
)
from groundfit.stages.held_back import held_back
from groundfit.stages.messages import Fitted, FittedCampaign, ReducedTest, Tried
from groundfit.stages.storage import Store, load, refuse, save


def try_test(store: Store, item: ReducedTest) -> list[Tried]:
    """A fit that is not kept. Its outcome decides the history with which tests are then fitted."""
    from groundfit.calibration.fitting import fit_curve

    curve = load(store, item["curve"], Curve)
    try:
        fit = fit_curve(curve)
    except InputError:
        return []  # `fit_test` reports it
    assessed = {c.result: curve.model.results[c.result].words for c in fit.acceptance if c.assessed}
    return [Tried(test=fit.test, is_usable=fit.verdict != "unusable", assessed=assessed)]


def fit_test(store: Store, item: ReducedTest, **history: Any) -> list[Fitted | dict[str, Any]]:
    """The fit, or else its refusal as `results.HeldBack`."""
    curve = load(store, item["curve"], Curve)
    try:
        return [_fitted(store, item, curve, **history)]
    except InputError as error:
        refuse(store, error.at(item["place"]))
        limits = {
            name: limit_words(limit, curve.model.unit(name), curve.settings)
            for name, limit in Controls.of(curve.settings).limits.items()
        }
        return [held_back(curve.test, error, curve.facts, curve.model, limits)]


def _fitted(
    store: Store,
    item: ReducedTest,
    curve: Curve,
    retest_of: str | None = None,
    superseded_by: str | None = None,
    notes: Sequence[Mapping[str, Any]] = (),
) -> Fitted:
    # Imported here, so that a summary with nothing to fit does not wait for lmfit.
    from groundfit.calibration.fitting import fit_curve

    findings = [*curve.findings, *(Finding(**note) for note in notes)]
    history = {
        "retest_of": retest_of,
        "superseded_by": superseded_by,
        "overruled": curve.overruled,
        "calibrations": curve.calibrations,
    }
    fit = fit_curve(replace(curve, findings=findings)).model_copy(update=history)
    checks = [] if fit.superseded_by else fit.acceptance
    return {
        **item,
        "fit": save(store, f"fits/{item['stem']}.json", fit),
        "verdict": fit.verdict,
        "readings": fit.readings,
        "fails_limit": any(check.assessed and check.outcome == "fail" for check in checks),
        "unassessed": not all(check.assessed for check in checks),
        "superseded_by": fit.superseded_by,
        "is_aside": is_aside(fit),
        "held_back": [],
        # A doubt that someone has confirmed has lost its remedy.
        "warnings": [f.text for f in fit.findings if f.code in BETWEEN_TESTS and f.remedy],
        "idle": [f.text for f in fit.findings if f.code == CONFIRMATION_UNUSED.code],
    }


@cache
def _libraries() -> dict[str, str]:
    return {name: version(name) for name in ("lmfit", "numpy", "scipy")}


def fit_campaign(
    store: Store,
    campaign: str,
    about: About,
    items: list[Fitted],
    withdrawn: list[dict[str, Any]],
    held: list[dict[str, Any]],
    doubles: Mapping[str, Sequence[str]],
    refused: list[str],
) -> list[FittedCampaign]:
    """The parameter set with its pooled values, and the joint fits that it adds to `items`."""
    fits = [load(store, item["fit"], Fit) for item in items]
    curves = {(fit.test, fit.model): item["curve"] for fit, item in zip(fits, items, strict=True)}
    joints: list[Fitted] = []
    current = [fit for fit in fits if not fit.superseded_by]
    for name, curve in joint_curves(
        current, lambda fit: load(store, curves[fit.test, fit.model], Curve), about["group_by"]
    ):
        try:
            if not isinstance(curve, Curve):
                raise curve
            stem = f"{campaign}/{safe_name(name, 'joint')}.{curve.model_name}"
            stored = save(store, f"fits/{stem}.parquet", curve)
            item = ReducedTest(test=name, place=curve.place, stem=stem, is_joint=True, curve=stored)
            joints.append(_fitted(store, item, load(store, stored, Curve)))
        except OSError:
            raise
        except Exception as error:
            refuse(store, refusal(error, f"campaign {campaign}, {name}" if campaign else name))
    pools = list(pooled(current, about["group_by"], doubles))
    parameters = ParameterSet(
        libraries=_libraries(),
        campaign=campaign,
        title=about["title"],
        made_up=about["made_up"],
        fits=fits,
        joint_fits=[load(store, joint["fit"], Fit) for joint in joints],
        campaign_values=[pool for pool in pools if isinstance(pool, CampaignValue)],
        not_pooled=[pool for pool in pools if isinstance(pool, NotPooled)],
        withdrawn=[Withdrawn(**test) for test in withdrawn],
        held_back=[HeldBack(**test) for test in held],
        refused=merged_refusals(refused + store.refusals),
    )
    return [
        {"parameters": save(store, f"fits/{campaign}/campaign.json", parameters), "fits": joints}
    ]
