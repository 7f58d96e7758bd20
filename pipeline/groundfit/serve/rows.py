"""A campaign's tests as the rows of a table, and how Save would change the saved ones."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import NamedTuple

from groundfit.api.renaming import new_names, renames
from groundfit.errors import InputError
from groundfit.report.answers import answers_of
from groundfit.report.client_summary import SummaryRow, natural_order, summary_row
from groundfit.report.outcomes import WORDS
from groundfit.results import worst_readings
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import DryRun, Test
from groundfit.serve.fields import Field, Fields
from groundfit.serve.remedies import of_refusal

_MOST_FIELDS = 4


class Badge(NamedTuple):
    text: str
    tone: str
    """"good", "caution", "bad" or "neutral"."""


class Row(NamedTuple):
    test: str
    files: list[str]
    badges: list[Badge]
    summary: SummaryRow | None = None
    problem: str = ""
    fields: Mapping[str, Field] = MappingProxyType({})

    @property
    def needs_attention(self) -> bool:
        return any(badge.tone in ("caution", "bad") for badge in self.badges)

    @property
    def day(self) -> str:
        """As 2026-03-31. Empty if the test has no date, or an ambiguous one."""
        day = self.summary and (self.summary.last_read or self.summary.particulars.date)
        return str(day or "")

    @property
    def in_words(self) -> str:
        answers = self.summary.answers if self.summary else ()
        return ", ".join(
            [*(a.in_words for a in answers), *(b.text[0].lower() + b.text[1:] for b in self.badges)]
        )


class Change(NamedTuple):
    test: str
    campaign: str
    """Empty for the campaign that is being edited."""
    before: str
    after: str


def row_of(test: Test) -> Row:
    summary = summary_row(test.fits) if test.fits else None
    problem = of_refusal(test.errors[0]).text if test.errors else ""
    return Row(test.name, test.files, list(_badges(test, summary)), summary, problem)


def _badges(test: Test, summary: SummaryRow | None) -> Iterator[Badge]:
    if test.withdrawn:
        yield Badge("Withdrawn", "neutral")
    elif not summary:
        yield Badge("No result", "bad")
    elif summary.status == "superseded":
        yield Badge(f"Superseded by {test.fits[0].superseded_by}", "neutral")
    else:
        if outcome := summary.outcome:
            tone = {"pass": "good", "fail": "bad"}.get(outcome, "caution")
            yield Badge(WORDS[outcome], tone)
        readings, verdicts = worst_readings(test.fits), {fit.verdict for fit in test.fits}
        tone = {"sound": "good", "doubtful": "caution", "faulty": "bad"}[readings]
        if test.files:
            yield Badge(f"Readings {readings}", tone)
        if "unusable" in verdicts and readings != "faulty":
            yield Badge("Results unusable", "bad")
        elif "caution" in verdicts and (readings == "sound" or not test.files):
            yield Badge("Caution", "caution")
        if test.errors:
            yield Badge("Results missing", "bad")


def saved_rows(run: DryRun, without: list[Test]) -> list[Row]:
    rows = [row_of(test) for test in run.tests if not any(test is other for other in without)]
    return sorted(rows, key=lambda row: natural_order(row.test))


def dropped_rows(draft: Draft) -> list[Row]:
    """Each with the few values that decide its answer. A file that is not read has a row too."""
    rows, saved_first = [], sorted(draft.files, key=draft.is_dropped)
    originals = {draft.files[name].sha256: name for name in reversed(saved_first)}
    for test in draft.dropped_tests:
        fields = Fields(draft, test)
        problems = (of_refusal(error, fields.declared).text for error in test.errors)
        asked = {name: fields.field(name) for name in fields.asked} if test.records else {}
        row, file = row_of(test), draft.files[test.files[0]]
        if (first := originals[file.sha256]) != file.name:
            row.badges.append(Badge(f"Copy of {first}", "caution"))
        rows.append(row._replace(problem=next(problems, ""), fields=asked))
    for file in (file for file in draft.dropped if file not in draft.files.values()):
        if error := draft.blocked.get(file):
            badge, problem = Badge("Cannot be added", "bad"), of_refusal(error).text
        else:
            badge, problem = Badge("Attachment", "neutral"), ""
        rows.append(Row("", [file.name], [badge], problem=problem))
    return sorted(rows, key=lambda row: natural_order(row.test or row.files[0]))


def field_titles(rows: list[Row]) -> dict[str, str]:
    """The values that get a column. One test's are all under the table."""
    titles = {name: field.title for row in rows for name, field in row.fields.items()}
    return dict(list(titles.items())[:_MOST_FIELDS]) if len(rows) > 1 else {}


def changes(draft: Draft) -> list[Change]:
    """Each saved test and joint fit that Save would change, also in campaigns that link here."""
    if not draft.has_news:
        return []
    found, draft = [], draft.kept
    for campaign in _dependent(draft):
        with suppress(InputError):  # a config that is faulty or absent has no results to change
            before, after = draft.stored.of(campaign), draft.runs.of(campaign)
            label = "" if campaign == draft.campaign else campaign
            found += [Change(name, label, *texts) for name, *texts in _differences(before, after)]
    return found


def _dependent(draft: Draft) -> list[str]:
    links = {name: config.links for name, config in draft.stored.configs.items()}
    names = [draft.campaign]
    for name in names:
        names += [other for other in links if name in links[other] and other not in names]
    return names


def _differences(before: DryRun, after: DryRun) -> Iterator[tuple[str, str, str]]:
    now = {test.name: test for test in (*after.tests, *after.joints)}
    files = {name for test in before.tests if test.name not in now for name in test.files}
    renamed = renames(before.names(files), after.names(files)) if files else {}
    for old in (*before.tests, *before.joints):
        if named := [now[name] for name in new_names(old.name, renamed) if name in now]:
            outcomes = (f"{row_of(test).in_words}, under the name {test.name}" for test in named)
            yield old.name, row_of(old).in_words, "; ".join(outcomes)
        elif (new := now.get(old.name)) is None:
            heirs = [test.name for test in after.tests if set(old.files) & set(test.files)]
            outcome = f"becomes {', '.join(heirs)}" if heirs else "no longer given"
            yield old.name, row_of(old).in_words, outcome
        elif not old.is_like(new):
            yield old.name, *_first_difference(old, new)


def _first_difference(old: Test, new: Test) -> tuple[str, str]:
    """The test's row before and after. If that stays, another result that changes."""
    before, after = row_of(old).in_words, row_of(new).in_words
    for fits in zip(old.fits, new.fits, strict=False) if before == after else ():
        first, second = ({a.name: a for a in answers_of(fit)} for fit in fits)
        for name, answer in (first | second).items():
            was, now = (each[name].in_words if name in each else "none" for each in (first, second))
            if was != now:
                return f"{answer.label} {was}", now
    return before, after
