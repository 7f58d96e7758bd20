"""The CSV files, in kN, m, kPa and s."""

import re
from collections.abc import Iterable, Sequence

from groundfit.exports.springs import Spring
from groundfit.exports.wording import (
    MADE_UP,
    design_warnings,
    doubts,
    estimated,
    finding_codes,
    left_out,
)
from groundfit.models.base.solution import Estimate
from groundfit.report.text import group_text
from groundfit.results import Fit, ParameterSet

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_SPECIAL = re.compile(r'[",;\t\r\n]')
_SIGNS = "Compression and downward displacement are positive. The spring takes no tension."


def _text(text: str) -> str:
    """A cell that no spreadsheet takes for a formula."""
    text = "'" + text if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text


def _numbers(*values: float | None) -> str:
    return ",".join(["" if value is None else f"{value:.12g}" for value in values])


def _estimate(estimate: Estimate) -> str:
    spread = _numbers(estimate.stderr, estimate.low, estimate.high)
    return f"{_numbers(estimate.value)},{_text(estimate.unit)},{spread}"


def _lead(fit: Fit) -> str:
    return f"{_text(fit.test)},{fit.model},{fit.verdict}"


def _note(parameters: ParameterSet, *sentences: str) -> str:
    return _text(" ".join([MADE_UP, *sentences] if parameters.made_up else sentences))


def _file(header: str, rows: Iterable[str]) -> bytes:
    # Without the byte-order mark, Excel reads UTF-8 in the machine's old encoding.
    return "\r\n".join([header, *rows, ""]).encode("utf-8-sig")


def parameters_csv(parameters: ParameterSet) -> bytes:
    """One row for each result of each fit."""
    rows = []
    for fit in parameters.fits + parameters.joint_fits:
        lead, readings = _lead(fit), fit.readings or ""
        if fit.verdict == "unusable":
            note = _note(parameters, left_out(fit))
            rows.append(f"{lead},,,,,,,{note},,{readings},{finding_codes(fit)}")
            continue
        warned = {name for each in fit.findings if each.level != "note" for name in each.results}
        shared = doubts(fit, ())
        for name, result in fit.results.items():
            sentences = doubts(fit, (name,)) if name in warned else shared
            is_estimate = result.basis == "correlated" and result.value is not None
            note = _note(parameters, *sentences, *([estimated(name)] if is_estimate else ()))
            judged = f"{result.basis or ''},{readings},{finding_codes(fit, name)}"
            rows.append(f"{lead},{name},{_estimate(result)},{note},{judged}")
    header = "test,model,verdict,result,value,unit,stderr,low,high,note,basis,readings,findings"
    return _file(header, rows)


def campaign_csv(parameters: ParameterSet) -> bytes:
    """One row for each result that is pooled over the tests of a group."""
    rows = []
    for value in parameters.campaign_values:
        note = _note(parameters, "design_mean is the design value.", *design_warnings(value))
        rows.append(
            f"{value.model},{value.result},{value.tests},{_estimate(value.mean)},"
            f"{value.cautious_side},{_numbers(value.design_mean, value.design_fractile)},{note},"
            f"{value.mean.basis or ''},{_text(group_text(value.group))}"
        )
    header = "model,result,tests,mean,unit,stderr,low,high,cautious_side,design_mean"
    return _file(f"{header},design_fractile,note,basis,group", rows)


def springs_csv(parameters: ParameterSet, springs: Sequence[Spring]) -> bytes:
    """Force against displacement. A spring's first row says what it stands for."""
    rows = []
    for spring in springs:
        lead = _lead(spring.fit)
        if not spring.law:
            rows.append(f"{lead},,,{_note(parameters, *spring.notes)}")
            continue
        rows.append(f"{lead},0,0,{_note(parameters, *spring.notes, _SIGNS)}")
        rows += [f"{lead},{moved:.7g},{force:.7g}," for moved, force in spring.law.points()]
    return _file("test,model,verdict,displacement (m),force (kN),note", rows)
