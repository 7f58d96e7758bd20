"""Turns a project into tasks, campaign by campaign and stage by stage."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from groundfit.errors import InputError, merged_refusals, quote, suggestion
from groundfit.models import MODELS
from groundfit.project.config import Config, FilePlan
from groundfit.project.folder import Project, RawFile
from groundfit.project.outputs import Stored
from groundfit.project.survey import Survey, config_label, is_example
from groundfit.readers.options import ReadOptions
from groundfit.reduction.grouping import Entry, lineage, needed_roles
from groundfit.results import ParameterSet
from groundfit.stages.campaign import fit_all, reduce_all
from groundfit.stages.links import with_links_resolved
from groundfit.stages.messages import Fitted, Unread
from groundfit.stages.present import present
from groundfit.stages.workers import Task, Workers

if TYPE_CHECKING:
    from groundfit.report.summaries import IndexEntry


@dataclass
class Build:
    """One pass over a project, through `stages`."""

    project: Project
    workers: Workers
    stages: Collection[str]
    remarks: list[str] = field(default_factory=list)
    fits: list[Fitted] = field(default_factory=list)
    tests: int = 0
    _parameters: dict[str, Stored] = field(default_factory=dict)
    _index: list["IndexEntry"] = field(default_factory=list)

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
        if "compare" in self.stages:
            sets = {"parameter_sets": list(self._parameters.values())}
            self.workers.run("compare", [Task("tabulate_results", "the table of results", sets)])
        if "report" in self.stages:
            campaigns = sorted(
                self._index, key=lambda entry: (is_example(entry["campaign"]), entry["campaign"])
            )
            arguments = {"campaigns": campaigns, "refused": self.refused, "remarks": self.remarks}
            self.workers.run("report", [Task("report_project", "the report", arguments)])

    @property
    def refused(self) -> list[str]:
        return merged_refusals(self.workers.refusals)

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
                "Correct that campaign first.",
            )
        path = self.workers.ledger.processed / self._parameters[campaign][0]
        return ParameterSet.model_validate_json(path.read_bytes())

    def _campaign(
        self, name: str, config: Config, files: list[RawFile], stages: Collection[str]
    ) -> None:
        workers, first_refusal = self.workers, len(self.workers.refusals)
        lookup, plans = cache(self._linked_set), {}
        unread: list[Unread] = []
        for file in files:
            try:
                plans[file] = with_links_resolved(config.plan(file.name), lookup)
            except InputError as error:
                workers.refusals.append(text := str(error.at(config_label(name))))
                unread.append(Unread(test=_lone_test(file, config), refusals=[text]))
        outcomes = workers.run(
            "ingest", [self._ingest_task(file, plan) for file, plan in plans.items()]
        )
        ingested = [[test for test in tests if "record" in test] for tests in outcomes]
        for file, tests in zip(plans, outcomes, strict=True):
            unread += [test for test in tests if "record" not in test]
            if not tests:
                places = (f"{file.label}:", f"{file.label},")
                own = [text for text in workers.refusals if text.startswith(places)]
                unread.append(Unread(test=_lone_test(file, config), refusals=own))
        tables = {
            test["test"]: config.own_tables.get(lineage(test["test"])[-1], {}) for test in unread
        }
        for test in unread:
            for text in test["refusals"] if "withdrawn" in tables[test["test"]] else ():
                with suppress(ValueError):
                    del workers.refusals[workers.refusals.index(text, first_refusal)]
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
                plan.tests,
            )
            for (file, plan), tests in zip(plans.items(), ingested, strict=True)
            for test in tests
        ]
        register = replace(reduce_all(workers, name, entries, config_label(name)), unread=tables)
        self.remarks += [
            f"{config_label(name)}: {text}" for text in register.remarks(config.own_tables)
        ]
        self.tests -= sum(each["withdrawn_records"] for each in register.reductions)
        if "fit" not in stages:
            return
        if fitted := fit_all(workers, name, config.about, register, first_refusal):
            self._parameters[name] = fitted["parameters"]
            self.fits += fitted["fits"]
            self._index += present(workers, self.project, name, config.about, fitted, stages)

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


def _lone_test(file: RawFile, config: Config) -> str:
    """The name that a file's test has if the file holds no other."""
    return str(config.plan(file.name).specific.get("test", PurePosixPath(file.name).stem))
