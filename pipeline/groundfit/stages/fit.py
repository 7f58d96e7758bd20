"""Curves to fits, and a campaign's fits to its parameter set."""

from functools import cache
from importlib.metadata import version

from groundfit.calibration.campaign import joint_curves, pooled
from groundfit.curve import Curve
from groundfit.errors import merged_refusals, refusal
from groundfit.project.folder import safe_name
from groundfit.results import About, Fit, ParameterSet
from groundfit.stages.messages import Fitted, FittedCampaign, ReducedTest
from groundfit.stages.storage import Store, load, refuse, save


def fit_test(store: Store, item: ReducedTest) -> list[Fitted]:
    # Imported here, so that a summary with nothing to fit does not wait for lmfit.
    from groundfit.calibration.fitting import fit_curve

    fit = fit_curve(load(store, item["curve"], Curve))
    checks = [] if fit.superseded_by else fit.acceptance
    return [
        {
            **item,
            "fit": save(store, f"fits/{item['stem']}.json", fit),
            "verdict": fit.verdict,
            "readings": fit.readings,
            "fails_limit": any(check.assessed and check.outcome == "fail" for check in checks),
            "unassessed": not all(check.assessed for check in checks),
            "superseded_by": fit.superseded_by,
        }
    ]


@cache
def _libraries() -> dict[str, str]:
    return {name: version(name) for name in ("lmfit", "numpy", "scipy")}


def fit_campaign(
    store: Store, campaign: str, about: About, items: list[Fitted], refused: list[str]
) -> list[FittedCampaign]:
    """The parameter set with its pooled values, and the joint fits that it adds to `items`."""
    fits = [load(store, item["fit"], Fit) for item in items]
    curves = {(fit.test, fit.model): item["curve"] for fit, item in zip(fits, items, strict=True)}
    joints: list[Fitted] = []
    for name, curve in joint_curves(
        fits, lambda fit: load(store, curves[fit.test, fit.model], Curve)
    ):
        try:
            if not isinstance(curve, Curve):
                raise curve
            stem = f"{campaign}/{safe_name(name, 'joint')}.{curve.model_name}"
            stored = save(store, f"fits/{stem}.parquet", curve)
            joints += fit_test(
                store,
                ReducedTest(test=name, place=curve.place, stem=stem, is_joint=True, curve=stored),
            )
        except OSError:
            raise
        except Exception as error:
            refuse(store, refusal(error, f"campaign {campaign}, {name}" if campaign else name))
    parameters = ParameterSet(
        libraries=_libraries(),
        campaign=campaign,
        title=about["title"],
        made_up=about["made_up"],
        fits=fits,
        joint_fits=[load(store, joint["fit"], Fit) for joint in joints],
        campaign_values=pooled(fits),
        refused=merged_refusals(refused + store.refusals),
    )
    return [
        {"parameters": save(store, f"fits/{campaign}/campaign.json", parameters), "fits": joints}
    ]
