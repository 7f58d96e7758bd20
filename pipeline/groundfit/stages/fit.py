"""Curves to fits, and a campaign's fits to its parameter set."""

from typing import Any

from groundfit.calibration.campaign import joint_curves, pooled
from groundfit.errors import refusal
from groundfit.project.folder import safe_name
from groundfit.project.ledger import Workspace
from groundfit.results import Fit, ParameterSet
from groundfit.stages.storage import load_curve, load_fit, save_curve, save_fit


def _fit(workspace: Workspace, item: dict[str, Any]) -> tuple[dict[str, Any], Fit]:
    # Imported here, so that a summary with nothing to fit does not wait for lmfit.
    from groundfit.calibration.fitting import fit_curve

    fit = fit_curve(load_curve(workspace, item["curve"]))
    stored = save_fit(workspace, f"fits/{item['stem']}.json", fit)
    failed = any(check.outcome == "fail" for check in fit.acceptance)
    return item | {"fit": stored, "verdict": fit.verdict, "fails_limit": failed}, fit


def fit_test(workspace: Workspace, item: dict[str, Any]) -> list[dict[str, Any]]:
    return [_fit(workspace, item)[0]]


def fit_campaign(
    workspace: Workspace,
    campaign: str,
    about: dict[str, Any],
    items: list[dict[str, Any]],
    refused: list[str],
) -> list[dict[str, Any]]:
    """The joint fits and pooled values, gathered with the tests' own fits in one parameter set."""
    fits = [load_fit(workspace, item["fit"]) for item in items]
    curves = {(fit.test, fit.model): item["curve"] for fit, item in zip(fits, items, strict=True)}
    joint_items, joint_fits = [], []
    for curve in joint_curves(fits, lambda fit: load_curve(workspace, curves[fit.test, fit.model])):
        stem = f"{campaign}/{safe_name(curve.test, 'joint')}.{curve.model_name}"
        stored = save_curve(workspace, f"fits/{stem}.parquet", curve)
        try:
            item, fit = _fit(
                workspace,
                {
                    "test": curve.test,
                    "place": curve.place,
                    "joint": True,
                    "stem": stem,
                    "curve": stored,
                },
            )
        except OSError:
            raise
        except Exception as error:
            workspace.refusals.append(str(refusal(error, f"campaign {campaign}, {curve.test}")))
            continue
        joint_items.append(item)
        joint_fits.append(fit)
    parameters = ParameterSet(
        campaign=campaign,
        title=about["title"],
        made_up=about["made_up"],
        fits=fits,
        joint_fits=joint_fits,
        campaign_values=pooled(fits),
        refused=refused + workspace.refusals,
    )
    stored = workspace.write(f"fits/{campaign}/campaign.json", parameters.to_json())
    return [{"parameters": stored, "joints": joint_items}]
