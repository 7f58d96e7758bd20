"""Turns a project into tasks, campaign by campaign and stage by stage."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from groundfit.errors import InputError, quote, suggestion
from groundfit.models import MODELS
from groundfit.project.config import Config, FilePlan
from groundfit.project.folder import Project, RawFile, safe_name
from groundfit.project.ledger import Stored
from groundfit.project.survey import Survey, config_label
from groundfit.readers.options import ReadOptions
from groundfit.reduction.grouping import Entry, group_tests, needed_roles
from groundfit.results import ParameterSet
from groundfit.stages.links import with_links_resolved
from groundfit.stages.workers import Task, Workers

Item = dict[str, Any]
_ABOUT = {"title", "made_up", "laboratory", "job", "equipment", "figure_files"}


@dataclass
class Build:
    """One pass over a project, through `stages`."""

    project: Project
    workers: Workers
    stages: Collection[str]
    remarks: list[str] = field(default_factory=list)
    fits: list[Item] = field(default_factory=list)
    tests: int = 0
    _parameters: dict[str, Stored] = field(default_factory=dict)
    _digests: list[Item] = field(default_factory=list)

    def run(self) -> None:
        survey = Survey(self.project)
        self.workers.refusals += map(str, survey.refused)
        self.remarks = survey.remarks
        needed_by_others = {name for config in survey.configs.values() for name in config.links}
        for name in survey.order:
            # A linked campaign must be fitted before its results can be used, at any stage.
            stages = {
                *self.stages,
                *(("ingest", "reduce", "fit") if name in needed_by_others else ()),
            }
            self._campaign(name, survey.configs[name], survey.files[name], stages)
        if "report" in self.stages:
            campaigns = sorted(self._digests, key=lambda digest: digest["campaign"])
            arguments = {"campaigns": campaigns, "refused": self.refused, "remarks": self.remarks}
            self.workers.run("report", [Task("report_project", "the report", arguments)])

    @property
    def refused(self) -> list[str]:
        return list(dict.fromkeys(self.workers.refusals))

    def _linked_set(self, campaign: str) -> ParameterSet:
        if campaign not in self.project.configs:
            known = list(self.project.configs)
            raise InputError(
                f"the linked campaign {quote(campaign)} does not exist.",
                suggestion(campaign, known),
            )
        if campaign not in self._parameters:
            raise InputError(
                f"the linked campaign {quote(campaign)} has no results.",
                "Mend that campaign first.",
            )
        path = self.workers.ledger.processed / self._parameters[campaign][0]
        return ParameterSet.model_validate_json(path.read_bytes())

    def _campaign(
        self, name: str, config: Config, files: list[RawFile], stages: Collection[str]
    ) -> None:
        workers, first_refusal = self.workers, len(self.workers.refusals)
        lookup, plans = cache(self._linked_set), {}
        for file in files:
            try:
                plans[file] = with_links_resolved(config.plan(file.name), lookup)
            except InputError as error:
                workers.refusals.append(str(error.at(config_label(name))))
        ingested = workers.run(
            "ingest", [self._ingest_task(file, plan) for file, plan in plans.items()]
        )
        self.tests += sum(map(len, ingested))
        if "reduce" not in stages:
            return
        entries = [
            Entry(
                test["test"],
                test["part_of"],
                file.name,
                plan.models,
                plan.general,
                plan.specific,
                test["record"],
            )
            for (file, plan), tests in zip(plans.items(), ingested, strict=True)
            for test in tests
        ]
        tasks = [
            Task(
                "reduce_test",
                f"raw_data/{name}/{group.file}",
                {
                    "campaign": name,
                    "test": group.test,
                    "model": group.model,
                    "records": group.records,
                    "given": {
                        "general": group.general,
                        "specific": group.specific,
                        "origin": config_label(name),
                    },
                },
            )
            for group in group_tests(entries)
        ]
        items = workers.each("reduce", tasks)
        if "fit" not in stages:
            return
        items = workers.each(
            "fit", [Task("fit_test", item["place"], {"item": item}) for item in items]
        )
        about = config.model_dump(include=_ABOUT)
        refused = list(dict.fromkeys(workers.refusals[first_refusal:]))
        whole = {"campaign": name, "about": about}
        for gathered in workers.each(
            "fit", [Task("fit_campaign", name, whole | {"items": items, "refused": refused})]
        ):
            self._parameters[name] = gathered["parameters"]
            self.fits += items + gathered["joints"]
            self._present(whole, gathered["parameters"], items + gathered["joints"], stages)

    def _ingest_task(self, file: RawFile, plan: FilePlan) -> Task:
        options = {
            "settings": plan.reading_settings,
            "columns": plan.columns,
            "sensors": plan.sensors,
        }
        # A file past the limit is refused at once, so it is not hashed first.
        is_past = file.size > ReadOptions(plan.reading_settings)["max_file_size"]
        arguments = {
            "campaign": file.campaign,
            "path": file.path.relative_to(self.project.root).as_posix(),
            "source": [file.label, f"{file.size} bytes" if is_past else file.sha256],
            "options": options,
            "needed": sorted(needed_roles([MODELS[name] for name in plan.models])),
        }
        return Task("ingest_file", file.label, arguments)

    def _present(
        self, whole: Item, parameters: Stored, items: list[Item], stages: Collection[str]
    ) -> None:
        """Compare, export and report one campaign."""
        workers, name = self.workers, whole["campaign"]
        if "compare" not in stages:
            return
        tasks = [Task("compare_test", item["place"], {"item": item}) for item in items]
        compared = workers.each("compare", tasks)
        workers.run(
            "compare", [Task("score_campaign", name, {"campaign": name, "items": compared})]
        )
        if "export" not in stages:
            return
        whole = whole | {"parameters": parameters}
        curves = defaultdict(list)
        for item in items:
            if "joint" not in item:
                curves[item["test"]].append(item["curve"])
        plates = workers.each(
            "export", [Task("export_plate", test, {"curves": own}) for test, own in curves.items()]
        )
        exports = workers.each(
            "export", [Task("export_campaign", name, whole | {"plates": plates})]
        )
        if "report" not in stages:
            return
        pages = defaultdict(list)
        for item in items:
            pages[_page(name, item)].append(item)
        arguments = {"campaign": name, "about": whole["about"]}
        workers.run(
            "report",
            [
                Task(
                    "report_test",
                    own[0]["place"],
                    arguments | {"page": page, "items": own},
                )
                for page, own in pages.items()
            ],
        )
        listed = {
            "items": [item | {"page": _page(name, item)} for item in compared],
            "exports": [path for path, _ in exports],
        }
        self._digests += workers.each("report", [Task("report_campaign", name, whole | listed)])


def _page(campaign: str, item: Item) -> str:
    return f"campaigns/{campaign}/{safe_name(item['test'], *['joint'] * ('joint' in item))}.html"
