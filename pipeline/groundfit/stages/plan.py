"""Turns a project into tasks, campaign by campaign and stage by stage."""

from collections.abc import Collection
from dataclasses import dataclass, field

from groundfit.errors import InputError, merged_refusals, quote, suggestion
from groundfit.project.config import Config
from groundfit.project.folder import Project, RawFile
from groundfit.project.outputs import Stored
from groundfit.project.survey import Survey, is_example
from groundfit.results import ParameterSet
from groundfit.stages.campaign import Tally, process_campaign
from groundfit.stages.messages import Fitted
from groundfit.stages.present import present
from groundfit.stages.workers import Started, Task, Workers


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
    _reporting: list[Started] = field(default_factory=list)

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
            campaigns = [entry for each in self._reporting for entry in self.workers.finish(each)]
            campaigns.sort(key=lambda entry: (is_example(entry["campaign"]), entry["campaign"]))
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
        workers, project, tally = self.workers, self.project, Tally()
        fitted = process_campaign(
            workers, project.root, name, config, files, self._linked_set, stages, tally
        )
        self.tests += tally.tests
        self.remarks += tally.remarks
        if fitted:
            self._parameters[name] = fitted["parameters"]
            self.fits += fitted["fits"]
            if reporting := present(workers, project, name, config.about, fitted, stages):
                self._reporting.append(reporting)
