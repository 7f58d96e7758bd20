"""Fits loose files and DataFrames."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundfit.api.notebook import notebook_table
from groundfit.api.sources import Columns, Data, FilePath, Loose, loose, read_config
from groundfit.calibration.comparison import compare
from groundfit.console import printable
from groundfit.curve import Curve
from groundfit.errors import InputError, UsageError, listing, merged_refusals, quote, refusal
from groundfit.exports.results_table import results_table
from groundfit.findings import Finding
from groundfit.models import find_fitted, using
from groundfit.models.base.declaration import Model
from groundfit.models.base.figures import Panel
from groundfit.models.base.solution import Estimate
from groundfit.project.config import Config, check_setting
from groundfit.readers.records import Refused, to_records
from groundfit.reduction.grouping import Entry, needed_roles
from groundfit.report.analysis import Analysis
from groundfit.report.text import fit_text, pooled_text, system_of
from groundfit.results import About, Fit, ParameterSet
from groundfit.settings import flattened
from groundfit.stages import campaign
from groundfit.stages.compare import overview_of
from groundfit.stages.in_memory import Memory
from groundfit.stages.storage import load

if TYPE_CHECKING:
    import lmfit
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Result:
    """One test's fit. `result["k30"]` is a constant or derived value, in kN, m, kPa and s."""

    fit: Fit
    _curve: Curve
    _own: Model | None = None
    """The model, if it is a law of one's own."""

    def __getitem__(self, name: str) -> Estimate:
        return self.fit[name]

    @property
    def test(self) -> str:
        """The test's name."""
        return self.fit.test

    @property
    def verdict(self) -> str:
        """How far the fit can be trusted: "good", "caution" or "unusable"."""
        return self.fit.verdict

    @property
    def readings(self) -> str | None:
        """Whether the test itself is "sound", "doubtful" or "faulty"."""
        return self.fit.readings

    @property
    def findings(self) -> list[Finding]:
        """Each remark on the readings or the results, with its code, level and lines."""
        return self.fit.findings

    @property
    def warnings(self) -> list[str]:
        """The texts of the findings."""
        return self.fit.warnings

    def points(self) -> "pd.DataFrame":
        """The reduced readings, with their units in `attrs["units"]`."""
        return _frame({"test": self.test, **self._curve.points}, self._curve.units)

    def comparison(self) -> "pd.DataFrame":
        """Measured, computed and residual values, for each theory."""
        compared = self._analysis.comparison
        return _frame(compared.columns(), compared.units)

    @property
    def _analysis(self) -> Analysis:
        with using(self._own):
            return Analysis(self._curve, self.fit, compare(self._curve, self.fit))

    def plot(self, file: FilePath | None = None, *, panel: str | None = None) -> "Figure":
        """The curve, the fit and the residuals. With `file`, also saved as PNG, PDF or SVG.

        `panel` is the start of one panel's title. It is drawn alone, at a journal column's width.
        """
        from groundfit.report.panels import panels_of

        with using(self._own):
            if panel is None:
                return _plot([self], file)
            panels = [(each, system_of(self.fit)) for each in panels_of(self._analysis)]
            return _plot_alone(panels, panel, file)

    def __repr__(self) -> str:
        with using(self._own):
            return printable(fit_text(self.fit))

    def _repr_html_(self) -> str:
        with using(self._own):
            return notebook_table([self.fit])


@dataclass(frozen=True, repr=False)
class Results:
    """The fits of one call: `results[0]`, `results["PLT 3"]`, or a loop over them."""

    _tests: list[Result]
    joint: list[Result] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    _parameters: ParameterSet = field(default_factory=lambda: ParameterSet(fits=[]))
    _own: Model | None = None

    def __getitem__(self, which: int | str) -> Result:
        if isinstance(which, int):
            return self._tests[which]
        return {result.test: result for result in self.joint + self._tests}[which]

    def __iter__(self) -> Iterator[Result]:
        return iter(self._tests)

    def __len__(self) -> int:
        return len(self._tests)

    @property
    def parameters(self) -> ParameterSet:
        """The parameter set, which `predict` takes and whose `to_json()` is `parameters.json`."""
        return self._parameters

    def table(self) -> "pd.DataFrame":
        """One row for each result of each fit, with the columns of `processed/results.parquet`."""
        frame: pd.DataFrame = results_table([self.parameters]).to_pandas()
        return frame

    def plot(self, file: FilePath | None = None, *, panel: str | None = None) -> "Figure":
        """Every fit in one figure. With `file`, also saved as PNG, PDF or SVG.

        `panel` names a figure over all the tests instead, such as "Computed against measured".
        It is drawn alone, at a journal column's width.
        """
        from groundfit.report.summaries import campaign_panels, listed_fits

        results = self._tests + self.joint
        with using(self._own):
            if panel is None:
                return _plot(results, file)
            overviews = [
                overview_of(each._curve, each._analysis.comparison, bool(each.fit.members))
                for each in results
            ]
            listed = listed_fits(self.parameters, overviews, [""] * len(results))
            panels = [each[1:] for each in campaign_panels(self.parameters, listed)]
            return _plot_alone(panels, panel, file, self.parameters.made_up)

    def __repr__(self) -> str:
        blocks, stored = [repr(result) for result in self._tests + self.joint], self.parameters
        if stored.campaign_values or stored.not_pooled:
            with using(self._own):
                blocks.append(pooled_text(stored.campaign_values, stored.fits, stored.not_pooled))
        return printable("\n\n".join(blocks))

    def _repr_html_(self) -> str:
        with using(self._own):
            return notebook_table([each.fit for each in self._tests + self.joint], self.refused)


def _frame(columns: dict[str, Any], units: dict[str, str]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(columns)
    frame.attrs["units"] = {name: unit for name, unit in units.items() if name in columns}
    return frame


def _plot(results: Sequence[Result], file: FilePath | None) -> "Figure":
    from groundfit.report.figures import fits_figure, save
    from groundfit.report.panels import panels_of

    figure = fits_figure([(panels_of(result._analysis), result.fit) for result in results])
    if file is not None:
        save(figure, file)
    return figure


def _plot_alone(
    panels: Sequence[tuple[Panel, str]], wanted: str, file: FilePath | None, made_up: bool = False
) -> "Figure":
    """Each panel comes with its system of units."""
    from groundfit.report.figures import column_figure, names_of, save

    names = names_of([panel for panel, _ in panels])
    for name, (panel, system) in zip(names, panels, strict=True):
        if name.casefold().startswith(str(wanted).casefold()):
            figure = column_figure(panel, system, made_up)
            if file is not None:
                save(figure, file)
            return figure
    raise UsageError(
        f"there is no panel {quote(wanted)}.", f"Use one of: {listing(map(quote, names), 30)}."
    )


def fit(
    model: "str | lmfit.Model",
    /,
    *data: Data,
    columns: Columns | None = None,
    config: FilePath | None = None,
    response: str | None = None,
    **settings: object,
) -> Results:
    """Fit a model to files or DataFrames.

    Parameters
    ----------
    model
        A name that `groundfit models` lists, such as "subgrade", or a law of one's own as an
        `lmfit.Model`. Its arguments that are named as roles, such as `settlement`, are its inputs,
        in kN, m, kPa and s. The others are its constants, and start from their defaults or hints.
    data
        Paths of raw files, or DataFrames. Each column's header names its unit: "load (kN)".
    columns
        Roles for columns that are not recognised, as in `{"settlement": ["CH1", "CH2"]}`.
    config
        The path of a campaign's config, whose settings, columns, sensors and layout then apply.
    response
        The role that a law of one's own computes. By default it is "pressure" if the law takes
        the settlement, and otherwise "settlement".
    settings
        The model's settings and the fit's controls. Each is text with its unit, as in
        `plate_diameter="300 mm"`. A dotted name is a dictionary: `accept={"k30": "at least 60
        MN/m3"}`.

    Returns
    -------
    Results
        One `Result` a test. Its values are in kN, m, kPa and s.

    Raises
    ------
    InputError
        If nothing could be fitted. A refusal among several tests is a warning instead, and is
        listed in `Results.refused`.

    Examples
    --------
    The secant at 1.25 mm is 100 kPa / 1.25 mm = 80,000 kN/m³.

    >>> import groundfit, pandas
    >>> frame = pandas.DataFrame({
    ...     "pressure (kPa)": [0, 50, 100, 150, 200],
    ...     "settlement (mm)": [0, 0.56, 1.25, 2.14, 3.33],
    ... })
    >>> (result,) = groundfit.fit("subgrade", frame, plate_diameter="300 mm")
    >>> round(result["k_plate"].value), result["k_plate"].unit, result.readings
    (80000, 'kN/m³', 'sound')
    """
    if isinstance(model, str):
        # No built-in model has this setting, so it is refused like any other that is unknown.
        settings |= {} if response is None else {"response": response}
        results = fit_with(model, data, columns, config, settings)
    else:
        from groundfit.api.own_law import adopt  # lmfit is slow to import

        own, hints = adopt(model, response)
        with using(own):
            results = fit_with(own.name, data, columns, config, hints | flattened(settings))
        tests = [replace(result, _own=own) for result in results]
        results = replace(results, _tests=tests, _own=own)
    if not results:
        raise InputError("\n".join(results.refused))
    for text in results.refused:
        warnings.warn(text, stacklevel=2)
    return results


def fit_with(
    name: str,
    data: Sequence[Data],
    columns: Columns | None,
    config: FilePath | None,
    settings: dict[str, Any],
) -> Results:
    model = find_fitted(name)
    if not data:
        raise UsageError("there is nothing to fit.", "Pass a file or a DataFrame.")
    for setting, value in flattened(settings).items():
        check_setting(setting, value, [model], UsageError)
    about = read_config(Path(config)).about if config else Config(fit=[name]).about
    results = fit_sources(loose(data, columns, config, settings), [model], about)
    if results:
        return results
    withdrawn = results.parameters.withdrawn
    reasons = [f"{quote(each.test)} is withdrawn: {each.reason}" for each in withdrawn]
    return replace(results, refused=results.refused + reasons)


def fit_sources(sources: Sequence[Loose], models: Sequence[Model], about: About) -> Results:
    """Read the sources, and take them through a project's own reduce and fit stages in memory."""
    memory = Memory()
    entries = [entry for source in sources for entry in _ingest(memory, source, models)]
    fitted = campaign.fit_all(
        memory, "", about, campaign.reduce_all(memory, "", entries, "the call")
    )
    if fitted is None:
        return Results([], refused=merged_refusals(memory.refusals))
    parameters = load(memory, fitted["parameters"], ParameterSet)
    results: dict[bool, list[Result]] = {False: [], True: []}
    for item in fitted["fits"]:
        result = Result(load(memory, item["fit"], Fit), load(memory, item["curve"], Curve))
        results[item["is_joint"]].append(result)
    return Results(results[False], results[True], parameters.refused, parameters)


def _ingest(memory: Memory, source: Loose, models: Sequence[Model]) -> Iterator[Entry]:
    try:
        records = list(to_records(*source.read(), needed_roles(models)))
    except Exception as error:
        memory.refuse(refusal(error, source.label))
        return
    names, plan = [model.name for model in models], source.plan
    for record in records:
        if isinstance(record, Refused):
            for problem in record.errors:
                memory.refuse(problem)
            continue
        stored = memory.keep(f"records/{len(memory.outputs)}", record)
        yield Entry(
            record.test,
            record.part_of,
            source.label,
            names,
            plan.general,
            plan.specific,
            stored,
            plan.tests,
        )
