"""From a campaign's records to its parameter set. A project and a loose file both come this way."""

from collections.abc import Sequence
from typing import Any, Protocol

from groundfit.reduction.grouping import Entry, group_tests
from groundfit.results import About
from groundfit.stages.messages import Fitted, FittedCampaign
from groundfit.stages.register import Register
from groundfit.stages.workers import Task


class Runner(Protocol):
    """Runs tasks: through the ledger and on several cores, or at once and in memory."""

    refusals: list[str]

    def each(self, stage: str, tasks: Sequence[Task]) -> list[Any]: ...


def reduce_all(runner: Runner, campaign: str, entries: Sequence[Entry], origin: str) -> Register:
    """One curve for each test and model. `origin` names where the settings were given."""
    tasks = [
        Task(
            "reduce_test",
            f"raw_data/{campaign}/{group.file}" if campaign else group.file,
            {
                "campaign": campaign,
                "test": group.test,
                "models": group.models,
                "records": group.records,
                "general": group.general,
                "specific": group.specific,
                "tables": group.tables,
                "origin": origin,
            },
        )
        for group in group_tests(entries)
    ]
    return Register(runner.each("reduce", tasks))


def fit_all(
    runner: Runner, campaign: str, about: About, register: Register, first_refusal: int = 0
) -> FittedCampaign | None:
    """Each curve's fit, then the joint fits and the parameter set, which lists the refusals."""
    history = register.history()
    fits: list[Fitted] = runner.each(
        "fit",
        [
            Task("fit_test", curve["place"], {"item": curve, **history.get(curve["test"], {})})
            for curve in register.curves
        ],
    )
    arguments = {
        "campaign": campaign,
        "about": about,
        "items": fits,
        "withdrawn": register.withdrawn,
        "refused": runner.refusals[first_refusal:],
    }
    for whole in runner.each("fit", [Task("fit_campaign", campaign, arguments)]):
        return {"parameters": whole["parameters"], "fits": fits + whole["fits"]}
    return None
