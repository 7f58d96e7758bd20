"""From a campaign's files to its parameter set. Loose files join after the ingest."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from groundfit.errors import quote
from groundfit.project.config import Config
from groundfit.project.folder import RawFile
from groundfit.project.survey import config_label
from groundfit.reduction.grouping import Entry, group_tests
from groundfit.results import About
from groundfit.stages.intake import ingest_all
from groundfit.stages.links import Lookup
from groundfit.stages.messages import Fitted, FittedCampaign, ProjectRunner, Runner
from groundfit.stages.register import Register
from groundfit.stages.workers import Task


@dataclass
class Tally:
    """What a campaign adds to the summary of a run, beside its fits."""

    tests: int = 0
    remarks: list[str] = field(default_factory=list)


def process_campaign(
    runner: ProjectRunner,
    root: Path,
    name: str,
    config: Config,
    files: Sequence[RawFile],
    lookup: Lookup,
    stages: Collection[str] = ("ingest", "reduce", "fit"),
    tally: Tally | None = None,
) -> FittedCampaign | None:
    """Ingest, reduce and fit one campaign, as far as `stages` go. `lookup` gives a linked one."""
    tally, first_refusal, label = tally or Tally(), len(runner.refusals), config_label(name)
    entries, unread, causes = ingest_all(runner, root, name, config, files, lookup)
    tally.tests = len(entries)
    if "reduce" not in stages:
        return None
    register = reduce_all(runner, name, entries, label)
    register = replace(register, unread=unread, causes=causes, tables=config.own_tables)
    tally.tests -= sum(each["withdrawn_records"] for each in register.reductions)
    remarks, fitted = list(register.remarks(config)), None
    if "fit" in stages:
        fitted = fit_all(runner, name, config.about, register, first_refusal)
        remarks += _warnings(fitted["fits"] if fitted else ())
    tally.remarks = [f"{label}: {text}" for text in dict.fromkeys(remarks)]
    return fitted


def _warnings(fits: Sequence[Fitted]) -> Iterator[str]:
    by_test = defaultdict(list)
    for item in fits:
        yield from item["warnings"]
        by_test[item["test"]].append(item["idle"])
    for test, (first, *others) in by_test.items():
        # A confirmation has done its work if any of the test's models had that doubt.
        idle = (text for text in first if all(text in other for other in others))
        yield from (f"{quote(test)}: {text}" for text in idle)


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
    trials = [Task("try_test", curve["place"], {"item": curve}) for curve in register.repeated]
    history = register.history(runner.each("fit", trials) if trials else [])
    outcomes = runner.each(
        "fit",
        [
            Task("fit_test", curve["place"], {"item": curve, **history.get(curve["test"], {})})
            for curve in register.curves
        ],
    )
    held = [
        each | {"superseded_by": history.get(each["test"], {}).get("superseded_by")}
        for each in (*register.held_back, *(each for each in outcomes if "fit" not in each))
    ]
    with_limits: dict[object, list[object]] = defaultdict(list)
    for each in held:
        with_limits[each["test"]] += [each] if each["limits"] else []
    fits: list[Fitted] = [
        item | {"held_back": with_limits.get(item["test"], [])}
        for item in outcomes
        if "fit" in item
    ]
    arguments = {
        "campaign": campaign,
        "about": about,
        "items": fits,
        "withdrawn": register.withdrawn,
        "held": held,
        "doubles": {each.finding.statement: each.tests for each in register.counted_twice},
        "refused": runner.refusals[first_refusal:],
    }
    for whole in runner.each("fit", [Task("fit_campaign", campaign, arguments)]):
        return {"parameters": whole["parameters"], "fits": fits + whole["fits"]}
    return None
