"""Results as the table that a notebook shows."""

from collections.abc import Iterable, Sequence
from html import escape

from groundfit.report.answers import answers_of
from groundfit.results import Fit

_HEADERS = ("Test", "Model", "Readings", "Verdict", "Result", "Value", "95 % interval", "Basis")
_MOST_FITS = 30


def _row(cells: Iterable[str], tag: str = "td") -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def notebook_table(fits: Sequence[Fit], refused: Sequence[str] = ()) -> str:
    """The main results in the units of the trade, and below them what limits their use."""
    rows, remarks = [], []
    for fit in fits[:_MOST_FITS]:
        lead, answers = [fit.test, fit.model, fit.readings or "", fit.verdict], answers_of(fit)
        for each in answers:
            spread = "" if each.is_void else each.text.spread
            rows.append(_row([*lead, each.name, each.in_words, spread, each.basis]))
            lead = [""] * len(lead)
        cautions = (finding.text for each in answers for finding in fit.cautions(each.name))
        remarks += [f"{fit.test}: {text}" for text in dict.fromkeys([*fit.reasons, *cautions])]
    if len(fits) > _MOST_FITS:
        remarks.append(f"These are {_MOST_FITS} of {len(fits)} fits. table() has them all.")
    items = "".join(f"<li>{escape(text)}</li>" for text in (*remarks, *refused))
    # The classes keep a notebook from reading a $ in a test's name as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><table><thead>{_row(_HEADERS, "th")}</thead>'
        f"<tbody>{''.join(rows)}</tbody></table><ul>{items}</ul></div>"
    )
