"""Evaluates a theory, from given values or from a stored parameter set."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from groundfit.calibration.predictions import evaluate
from groundfit.console import printable
from groundfit.errors import InputError, UsageError, listing, quote, refusal, suggestion
from groundfit.models import find_model, using
from groundfit.models.base.declaration import Model
from groundfit.models.base.solution import Estimate
from groundfit.report.text import estimate_lines
from groundfit.results import Fit, ParameterSet
from groundfit.settings import Values, unit_system

if TYPE_CHECKING:
    import lmfit
    from matplotlib.figure import Figure

    from groundfit.api.sources import FilePath

_LARGEST_SET = 500_000_000


@dataclass(frozen=True, repr=False)
class Prediction:
    """`prediction["settlement"]` is a result, in kN, m, kPa and s."""

    values: dict[str, Estimate]
    warnings: list[str]
    _model: Model
    _known: Values

    def __getitem__(self, name: str) -> Estimate:
        return self.values[name]

    def to_dict(self) -> dict[str, Any]:
        """A value has an error and an interval only where it comes from a fit."""
        values = {
            name: asdict(result)
            if result.stderr is not None or result.low is not None
            else {"value": result.value, "unit": result.unit}
            for name, result in self.values.items()
        }
        return {"values": values, "warnings": self.warnings}

    def plot(self, file: "FilePath | None" = None) -> "Figure":
        """The theory's own figures. With `file`, also saved as PNG, PDF or SVG."""
        from groundfit.report.figures import panels_figure, save

        panels = self._model.prediction.draw(self._known)
        if not panels:
            raise UsageError(f"a prediction of {self._model.name} has no figure.", "Plot its fit.")
        figure = panels_figure(panels, unit_system(self._known))
        if file is not None:
            save(figure, file)
        return figure

    def __repr__(self) -> str:
        lines = estimate_lines(self.values, unit_system(self._known))
        return printable("\n".join([*lines, *(f"  - {text}" for text in self.warnings)]))


def load_parameters(file: "FilePath") -> ParameterSet:
    """Read a stored parameter set.

    Parameters
    ----------
    file
        The path of a `parameters.json`, or of the saved output of `groundfit fit --json`.

    Returns
    -------
    ParameterSet
        The fits, joint fits and campaign values, in kN, m, kPa and s.

    Examples
    --------
    >>> import groundfit, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "parameters.json")
    ...     _ = path.write_text('{"schema": 1, "title": "Site A", "fits": []}', encoding="utf-8")
    ...     groundfit.load_parameters(path).title
    'Site A'
    """
    path = Path(file)
    try:
        if path.stat().st_size > _LARGEST_SET:
            raise InputError("this is past the limit of 500 MB for a parameter set.")
        content = path.read_bytes()
        # Windows PowerShell redirects output as UTF-16.
        text = content.decode("utf-16" if content[:2] == b"\xff\xfe" else "utf-8-sig", "replace")
        return ParameterSet.model_validate_json(text)
    except ValidationError as error:
        problem = error.errors()[0]
        if problem["loc"] == ("schema",):
            cause, remedy = (
                f"this parameter set has schema {problem['input']}, not 1.",
                "Update groundfit.",
            )
        else:
            where = ".".join(map(str, problem["loc"]))
            detail = f"{where}: {problem['msg']}" if where else problem["msg"]
            cause = f"this is not a whole parameter set ({detail})."
            remedy = "Use a parameters.json from processed/exports/."
        raise InputError(cause, remedy, file=str(path)) from None
    except (OSError, InputError) as error:
        raise refusal(error, str(path)) from None


def predict(
    model: "str | lmfit.Model",
    /,
    *,
    parameters: "ParameterSet | FilePath | None" = None,
    test: str | None = None,
    **settings: object,
) -> Prediction:
    """Evaluate a model, from given constants or from those of a fit.

    Parameters
    ----------
    model
        A name that `groundfit models` lists, or the `lmfit.Model` that was given to `fit`.
    parameters
        A parameter set or its path. Its constants bring their uncertainty with them.
    test
        Which of its tests to use, if it has several.
    settings
        Constants and inputs. Each is text with its unit, as in `pressure="100 kPa"`.

    Returns
    -------
    Prediction
        The values, in kN, m, kPa and s, and the warnings that go with them.

    Examples
    --------
    On clay, a footing ten times as wide as the plate has a tenth of its modulus.

    >>> import groundfit
    >>> found = groundfit.predict("subgrade", k30="60 MN/m3", footing_width="3 m", soil="clay")
    >>> round(found["k_footing"].value), found["k_footing"].unit
    (6000, 'kN/m³')
    """
    if isinstance(model, str):
        return predict_with(model, parameters, test, settings)
    from groundfit.api.own_law import adopt  # lmfit is slow to import

    if parameters is None:
        raise UsageError(
            "a law of one's own predicts only from its fit.", "Pass parameters=results.parameters."
        )
    stored = parameters if isinstance(parameters, ParameterSet) else load_parameters(parameters)
    own = adopt(model, None, stored.fits[0].valid_range if stored.fits else ()).model
    with using(own):
        return predict_with(own.name, stored, test, settings)


def predict_with(
    name: str,
    parameters: "ParameterSet | FilePath | None",
    test: str | None,
    settings: dict[str, Any],
) -> Prediction:
    model, fit = find_model(name, joint=True), None
    if parameters is not None:
        stored = parameters if isinstance(parameters, ParameterSet) else load_parameters(parameters)
        fit = _chosen(model, stored, test)
        model = (
            model if fit.model in model.prediction.takes_from else find_model(fit.model, joint=True)
        )
    elif test is not None:
        raise UsageError("a test is named, but no parameter set.", "Add --from parameters.json.")
    model, values, warnings, known = evaluate(model, settings, fit)
    if parameters is not None and stored.made_up:
        warnings.append("These constants were fitted to made-up data.")
    return Prediction(values, warnings, model, known)


def _chosen(model: Model, stored: ParameterSet, test: str | None) -> Fit:
    related = {
        model.name,
        *model.prediction.takes_from,
        *(joint.model.name for joint in model.joints),
    }
    fits = [fit for fit in stored.fits + stored.joint_fits if fit.model in related]
    if not fits:
        held = listing(dict.fromkeys(fit.model for fit in stored.fits)) or "nothing"
        raise InputError(f"the parameter set has no fit of {model.name}.", f"It holds {held}.")
    names = [fit.test for fit in fits]
    if test is None and len(fits) > 1:
        raise UsageError(
            f"the parameter set has {len(fits)} fits of {model.name}.",
            f"Choose one with --test: {listing(map(quote, names))}.",
        )
    if test is not None and test not in names:
        raise InputError(f"the parameter set has no test {quote(test)}.", suggestion(test, names))
    return fits[names.index(test) if test is not None else 0]
