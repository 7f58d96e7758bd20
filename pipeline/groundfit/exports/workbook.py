"""The xlsx workbook: design values, one sheet a model and the client's summary, in trade units."""

import io
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime

from xlsxwriter import Workbook

from groundfit import units
from groundfit.errors import listing
from groundfit.exports.sheets import LOOKS, Cell, Sheet, scaled
from groundfit.exports.summary_sheet import client_summary
from groundfit.exports.wording import (
    MADE_UP,
    design_warnings,
    doubts,
    estimated,
    finding_codes,
    left_out,
)
from groundfit.findings import VERDICTS
from groundfit.models.base.solution import has_value_or_bound
from groundfit.report.text import by_sentence, group_text, system_of
from groundfit.results import About, Fit, ParameterSet

_NO_CLOCK = datetime(1980, 1, 1)


def workbook(parameters: ParameterSet, about: About | None = None) -> bytes:
    fits = parameters.fits + parameters.joint_fits
    by_model = defaultdict(list)
    for fit in fits:
        by_model[fit.model].append(fit)
    system = system_of(fits[0]) if fits else "si"
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _NO_CLOCK})
        looks = {name: book.add_format(look) for name, look in LOOKS.items()}
        _summary(Sheet(book, "Summary", looks), parameters, by_model, system)
        for model, own in by_model.items():
            _results(Sheet(book, model, looks), own, system, parameters.made_up)
        client_summary(Sheet(book, "Client summary", looks), parameters, about, system)
    return content.getvalue()


def _summary(
    sheet: Sheet, parameters: ParameterSet, by_model: dict[str, list[Fit]], system: str
) -> None:
    sheet.cells.set_column(0, 1, 20)
    sheet.cells.set_column(2, 12, 14)
    sheet.add(parameters.title or parameters.campaign, look="title")
    sheet.add(f"Campaign {parameters.campaign}, from groundfit {parameters.version}")
    if parameters.made_up:
        sheet.add(MADE_UP, look="warning")
    sheet.add("Low and high bound the 95 % interval. An empty cell has no value, or no bound.")
    sheet.add("A result whose basis is correlated is only an estimate, by an empirical rule.")
    sheet.add()
    sheet.add("Model", "Fits", *map(str.capitalize, VERDICTS), look="header")
    for model, fits in by_model.items():
        counts = Counter(fit.verdict for fit in fits if not fit.superseded_by)
        sheet.add(model, counts.total(), *(counts[verdict] for verdict in VERDICTS))
    if parameters.campaign_values:
        sheet.add()
        sheet.add("Campaign values hold only if the tests are repeats on one soil.")
        sheet.add("The design value is the cautious mean: the mean's one-sided 95 % bound.")
        headers = ["Model", "Result", "Unit", "Tests", "Mean", "Low", "High", "Cautious mean"]
        headers += ("5 % fractile", "Cautious side", "Basis", "Group", "Design value", "Warnings")
        sheet.add(*headers, look="header")
    for value in parameters.campaign_values:
        mean = value.mean
        scale = units.scale_shown(mean.unit, system, mean.value or 0)
        numbers = (mean.value, mean.low, mean.high, value.design_mean, value.design_fractile)
        unit = units.shown(mean.unit, system, mean.value or 0)
        lead = (value.model, value.result, "" if unit == "1" else unit, value.tests)
        design = (group_text(value.group), *scaled(scale, value.design_mean))
        warnings = " ".join(design_warnings(value))
        sheet.add(
            *lead, *scaled(scale, *numbers), value.cautious_side, mean.basis, *design, warnings
        )
    not_pooled = by_sentence(
        ((each.model, group_text(each.group), each.reason), each.result)
        for each in parameters.not_pooled
    )
    unusable = [fit for fits in by_model.values() for fit in fits if fit.verdict == "unusable"]
    lists = {
        "Not pooled": [
            f"{model}, {listing(names)}{group and f' ({group})'}: {reason}"
            for (model, group, reason), names in not_pooled.items()
        ],
        "Withdrawn": [f"{each.test}: {each.reason}" for each in parameters.withdrawn],
        "Unusable fits": [f"{fit.test}, {fit.model}: {left_out(fit)}" for fit in unusable],
        "Refused": [" ".join(text.splitlines()) for text in parameters.refused],
    }
    for heading, texts in lists.items():
        if texts:
            sheet.add()
            sheet.add(heading, look="warning")
        for text in texts:
            sheet.add(text)


def _results(sheet: Sheet, fits: Sequence[Fit], system: str, made_up: bool) -> None:
    found = [
        {}
        if fit.verdict == "unusable"
        else {
            (name, result.unit): result
            for name, result in fit.results.items()
            if has_value_or_bound(result)
        }
        for fit in fits
    ]
    sizes: dict[tuple[str, str], float] = {}
    for results in found:
        for key, result in results.items():
            sizes[key] = max(
                sizes.get(key, 0.0), abs(result.value or result.low or result.high or 0.0)
            )
    # A result that no test gives keeps its empty columns, so that a formula still finds them.
    for fit in fits:
        for name, result in fit.results.items() if fit.verdict != "unusable" else ():
            sizes.setdefault((name, result.unit), 0.0)
    headers, scales = ["Test", "Verdict"], {}
    for (name, unit), size in sizes.items():
        scales[name, unit] = units.scale_shown(unit, system, size)
        suffix = "" if unit in ("", "1") else f" ({units.shown(unit, system, size)})"
        headers += [f"{name}{end}{suffix}" for end in ("", " low", " high")]
    sheet.cells.set_column(0, 0, min(max(12, *(len(fit.test) + 3 for fit in fits)), 50))
    sheet.cells.set_column(1, len(headers) - 1, max(12, *(len(name) + 3 for name, _ in sizes), 0))
    sheet.cells.set_column(len(headers), len(headers), 60)
    sheet.cells.set_row(0, 48)
    sheet.cells.freeze_panes(1, 1)
    judged = ["Notes", "Readings", "Findings", *(f"{name} basis" for name, _ in sizes)]
    sheet.cells.set_column(len(headers) + 1, len(headers) + len(judged) - 1, 16)
    sheet.cells.autofilter(0, 0, len(fits), len(headers) + len(judged) - 1)
    sheet.add(*headers, *judged, look="header")
    for fit, results in zip(fits, found, strict=True):
        cells: list[Cell] = [fit.test, fit.verdict]
        for key, scale in scales.items():
            own = results.get(key)
            cells += scaled(scale, own.value, own.low, own.high) if own else [None] * 3
        notes = [left_out(fit)] if fit.verdict == "unusable" else doubts(fit)
        if estimates := [
            name
            for (name, _), result in results.items()
            if result.basis == "correlated" and result.value is not None
        ]:
            notes.append(estimated(*estimates))
        sheet.add(
            *cells,
            " ".join([MADE_UP, *notes] if made_up else notes),
            fit.readings,
            finding_codes(fit),
            *(results[key].basis if key in results else None for key in sizes),
        )
