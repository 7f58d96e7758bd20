"""What a certificate says of how a test was made: its rig, its calibrations and every fact."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from groundfit import units
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import DISPLAY_UNITS, fit_settings
from groundfit.models.base.roles import TRIBUTARY_AREA
from groundfit.readers.particulars import DATES, date_of
from groundfit.report.text import is_long_list, setting_text, system_of
from groundfit.results import (
    BY_DEFAULT,
    FROM_READINGS,
    Fit,
    UsedCalibration,
    UsedSetting,
    model_of,
)
from groundfit.settings import Choice, Quantity, Setting

_SAID_ELSEWHERE = (DISPLAY_UNITS.name, TRIBUTARY_AREA.name, "exclude", "confirm")
"""Only a spring has a tributary area, and the findings say what became of an exclusion."""
Detail = tuple[str, str]


def details_of(fits: Sequence[Fit], equipment: str, in_heading: Collection[str]) -> list[Detail]:
    """Labels and texts. `in_heading` names the facts that the certificate shows already."""
    details = [("Equipment", equipment)] if equipment else []
    details += [detail for fit in fits for detail in _settings(fit)]
    details += [calibration(used) for fit in fits for used in fit.calibrations]
    results = {name: output for fit in fits for name, output in model_of(fit).results.items()}
    for fit in fits:
        for name, text in fit.facts.items():
            if name in results:
                details.append((f"{results[name].title}, as the sheet gives it", text))
            elif name not in in_heading and not (name == "retest_of" and fit.retest_of):
                details.append((fact_label(name), fact_text(name, text)))
    return list(dict.fromkeys(details))


def fact_label(name: str) -> str:
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def fact_text(name: str, text: str) -> str:
    """Sheets spell dates in many ways. One that is certain is shown with its year first."""
    day = date_of(text) if name in DATES else None
    return day.isoformat() if day else text


def _settings(fit: Fit) -> Iterator[Detail]:
    model = model_of(fit)
    for name, setting in fit_settings(model).items():
        if name in fit.settings and _describes_test(fit, model, setting):
            yield setting.title, _value(fit.settings[name], setting, model, system_of(fit))


def _describes_test(fit: Fit, model: Model, setting: Setting) -> bool:
    """Whether someone gave it for the test, or a result means nothing without it."""
    name = setting.name
    return setting.defines_result or not (
        fit.settings[name].origin in (BY_DEFAULT, FROM_READINGS)
        or name in _SAID_ELSEWHERE
        or name.startswith("accept.")
        or setting in model.recorded
    )


def _value(used: UsedSetting, setting: Setting, model: Model, system: str) -> str:
    if isinstance(used.value, bool):
        return "yes" if used.value else "no"
    if is_long_list(used):
        return f"{len(used.value)} values"
    if isinstance(setting, Quantity) and setting.in_percent:
        return "; ".join(f"{units.digits(100 * value)} %" for value in np.ravel(used.value))
    if isinstance(setting, Choice) and used.value in model.variables:
        return model.variables[used.value].words
    return setting_text(used, system)


def calibration(used: UsedCalibration) -> Detail:
    parts = [used.test, used.date and f"of {used.date}"]
    parts.append(used.valid_until and f"valid until {used.valid_until}")
    return f"Calibration of {used.column}", ", ".join(part for part in parts if part)
