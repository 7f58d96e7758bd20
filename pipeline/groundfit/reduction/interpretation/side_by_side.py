"""Settlement columns that stand side by side: gauges on one body, cycles, or separate tests."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from groundfit import units
from groundfit.errors import listing, quote
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.record import Column, Lines, Record
from groundfit.reduction.interpretation import remarks
from groundfit.reduction.signals.gauges import settlement_columns
from groundfit.reduction.signals.likeness import running_total
from groundfit.settings import Values

_SURVEY = 7 * 86400.0
"""A record that is longer than this [s] is usually a survey of settlement plates."""
_DIAL_TRAVEL = 0.025
"""But not if it is read on dials, and stays within their usual travel [m]."""
_FIELD_TRAVEL = 0.1
"""No gauge on a loaded plate or specimen travels further than this [m]."""
_ALIKE = 0.1
"""Columns whose travels differ by less than this share may be averaged, whatever they are."""
_GOES_ON, _EXACTLY = 0.3, 0.02
"""A load step starts within the first share of the step before from where that ended. Two like
gauges may do so by chance, but not within the second share."""
_SAME_COURSE = 0.05
"""Gauges on one specimen have made the same share of their movement, to within this."""
_DIAL_NOISE = 3e-5
"""Two dials may part by this much [m] through rounding alone."""
_STIFFER = 0.8
"""A second loading settles less than this share of the first."""


def _grouped(columns: Sequence[Column], label: Callable[[Column], str]) -> dict[str, list[Column]]:
    groups = defaultdict(list)
    for column in columns:
        groups[label(column)].append(column)
    return groups


def _travel(column: Column) -> float:
    read = column.values[np.isfinite(column.values)]
    return float(np.ptp(read)) if read.size else 0.0


def _differ(gauges: Sequence[Column]) -> bool:
    travels = [_travel(gauge) for gauge in gauges]
    return min(travels) < (1 - _ALIKE) * max(travels)


def _is_chosen(gauges: Sequence[Column], settings: Values) -> bool:
    """Whether the user has said that these columns are to be averaged."""
    return bool(settings.get("settlement_columns", "mean" if gauges[0].mapped else "") == "mean")


def separate_tests(record: Record, settings: Values, is_timed: bool) -> list[Record]:
    """One record for each settlement plate, pile or test that has columns of its own."""
    gauges = record.with_role("settlement")
    if len(gauges) < 2 or _is_chosen(gauges, settings):
        return [record]
    if len({gauge.condition for gauge in gauges}) > 1 and all(g.condition for g in gauges):
        # Beside a column of loads, a heading that gives a load does not describe the gauge.
        has_load = any(record.with_role(role) for role in ACTION_ROLES)
        if is_timed or not has_load or all("depth" in gauge.tags for gauge in gauges):
            return _split(record, _by_condition(gauges))
    if is_timed and _go_on_from_each_other(gauges):
        return _split(record, [[gauge] for gauge in gauges])
    bodies = _grouped([gauge for gauge in gauges if gauge.body], lambda gauge: gauge.body)
    loads = {column.body for role in ACTION_ROLES for column in record.with_role(role)}
    is_asked = settings.get("settlement_columns") == "separate"
    if len(bodies) > 1:
        is_held_load = any(loads) or (loads and all(gauge.is_dial for gauge in gauges))
        if is_asked or loads >= bodies.keys() or (is_timed and not is_held_load):
            return _split(record, list(bodies.values()))
        if all("test" in group[0].tags for group in bodies.values()):
            raise record.header_error(
                f"the settlement columns belong to {len(bodies)} different tests.",
                said.MEAN_OR_SEPARATE,
            )
    totals = [gauge for gauge in gauges if not running_total(gauge, gauges)]
    headings = _grouped(totals, lambda gauge: gauge.heading)
    if is_asked and len(headings) > 1:
        return _split(record, list(headings.values()))
    # A column that is not numbered among numbered ones is their mean, which the sheet has chosen.
    is_one_set = len({gauge.numbered or gauge.is_dial for gauge in totals}) == 1
    if len(totals) > 1 and (is_asked or (is_timed and is_one_set and _is_survey(record, totals))):
        return _split(record, [[gauge] for gauge in totals])
    return [record]


def _by_condition(gauges: Sequence[Column]) -> list[list[Column]]:
    """The gauges of each load or depth. A header that comes again belongs to a reloading."""
    seen: Counter[tuple[str, str]] = Counter()
    groups = defaultdict(list)
    for gauge in gauges:
        seen[gauge.condition, gauge.header] += 1
        groups[gauge.condition, seen[gauge.condition, gauge.header]].append(gauge)
    return list(groups.values())


def steps_by_shape(record: Record, settings: Values) -> list[Record]:
    """Gauges on one specimen take the same course in time, and its load steps do not."""
    gauges = record.with_role("settlement")
    if (
        len(gauges) < 2
        or _is_chosen(gauges, settings)
        or any(running_total(g, gauges) for g in gauges)
    ):
        return [record]
    if not take_own_courses(gauges):
        return [record]
    names = [quote(gauge.header) for gauge in gauges]
    # Of two numbered dials that part, one more likely sticks.
    if len(gauges) == 2 and gauges[0].header != gauges[1].header and not gauges[1].heading:
        apart = _courses_apart(*gauges)
        is_clear = apart > 2 * _SAME_COURSE and apart * min(map(_travel, gauges)) > _DIAL_NOISE
        if is_clear and len(settlement_columns(record)[0]) == 2:
            why = "they take different courses in time, as two load steps do"
            record = record.changed({}, said.MEAN_IN_DOUBT(columns=names, why=why))
        return [record]
    doubt = said.STEPS_BY_READINGS(columns=names)
    return _split(record.changed({}, doubt), [[gauge] for gauge in gauges])


def take_own_courses(gauges: Sequence[Column]) -> bool:
    return all(_courses_apart(*pair) > _SAME_COURSE for pair in pairwise(gauges))


def _courses_apart(one: Column, other: Column) -> float:
    """The greatest difference between the shares of their movement that two columns have made."""
    both = np.array([one.values, other.values])
    both = both[:, np.isfinite(both).all(axis=0)]
    moved = both - both[:, :1]
    if moved.shape[1] < 3 or not moved[:, -1].all():
        return 0.0
    return float(np.ptp(moved / moved[:, -1:], axis=0).max())


def _go_on_from_each_other(gauges: Sequence[Column]) -> bool:
    """Whether each column starts where the one before it ended, as load steps do."""
    read = [gauge.values[np.isfinite(gauge.values)] for gauge in gauges]
    return all(
        one.size and other.size and abs(other[0] - one[-1]) < _GOES_ON * abs(one[-1] - one[0])
        for one, other in pairwise(read)
    ) and (
        len(read) > 2
        or abs(read[1][0] - read[0][-1]) < _EXACTLY * np.ptp(read[0])
        or _differ(gauges)
    )


def _is_survey(record: Record, gauges: Sequence[Column]) -> bool:
    is_long = any(_travel(clock) > _SURVEY for clock in record.with_role("time"))
    on_dials = all(gauge.is_dial and _travel(gauge) < _DIAL_TRAVEL for gauge in gauges)
    is_labelled = all(gauge.numbered or gauge.is_dial or gauge.heading for gauge in gauges)
    is_far = any(_travel(gauge) > _FIELD_TRAVEL for gauge in gauges)
    is_field = is_long or is_far or bool(record.with_role("fill_height"))
    if not is_field or not is_labelled or on_dials or not _differ(gauges):
        return False
    return not any(_dies_away(gauge) for gauge in gauges if not gauge.is_dial)


def _dies_away(gauge: Column) -> bool:
    """Whether a column ends far below its peak, as increments and rates do."""
    read = gauge.values[np.isfinite(gauge.values)]
    return bool(read.size and abs(read[-1]) < gauge.peak / 2)


def _one_each(record: Record, columns: Sequence[Column], count: int) -> bool:
    """Whether these columns belong to `count` bodies or cycles in turn, and are not shared.

    Loads that stand together are load cells. Those of different tests have gauges between them.
    """
    if len(columns) != count or columns[0].role not in ACTION_ROLES:
        return len(columns) == count
    order = [c for c in record.columns.values() if c in columns or c.role == "settlement"]
    return not any(one in columns and other in columns for one, other in pairwise(order))


def _with_own_clocks(record: Record, count: int) -> Record:
    """The reader takes one column as the time, but each of `count` tests may have its own."""
    clocks = [c for c in record.columns.values() if c.unit == "s" and c.values.dtype == float]
    order = [c in clocks for c in record.columns.values() if c in clocks or c.role == "settlement"]
    if len(clocks) != count or any(map(all, pairwise(order))) or not record.with_role("time"):
        return record
    return record.changed({clock: replace(clock, role="time") for clock in clocks})


def _split(record: Record, groups: list[list[Column]]) -> list[Record]:
    """Each group with the columns that name its body, and those that all the groups share."""
    record = _with_own_clocks(record, len(groups))
    names = {column: name for name, column in record.columns.items()}
    titles = [group[0].condition or group[0].heading or names[group[0]] for group in groups]
    if len(set(titles)) < len(titles):
        titles = [
            f"step {number}, {group[0].condition}" if group[0].condition else names[group[0]]
            for number, group in enumerate(groups, start=1)
        ]
    owners = {gauge: index for index, group in enumerate(groups) for gauge in group}
    bodies = {group[0].body: index for index, group in enumerate(groups) if group[0].body}
    for role, own in _grouped(list(names), lambda column: column.role).items():
        if role != "settlement":
            in_order = bool(role) and _one_each(record, own, len(groups))
            for index, column in enumerate(own):
                if column.body in bodies or in_order:
                    owners[column] = bodies.get(column.body, index)
    findings = [*record.findings, said.SEPARATE_TESTS(columns=titles)]
    tests = []
    for index, (title, group) in enumerate(zip(titles, groups, strict=True)):
        columns = {
            name: replace(column, body="", heading="") if column in owners else column
            for column, name in names.items()
            if owners.get(column, index) == index
        }
        for column, name in names.items():
            if column.role == "settlement" and column not in owners:
                columns[name] = column.without_role("each separate test has its own settlement")
        test = replace(record, columns=columns, findings=findings)
        # A plate that was set later, or lost earlier, than the others has no gap in its record.
        read = np.flatnonzero(np.isfinite([gauge.values for gauge in group]).any(axis=0))
        if read.size:
            tests.append(test.part(f"{record.test}, {title}", np.arange(read[0], read[-1] + 1)))
    return tests or [record]


def stacked_cycles(record: Record, settings: Values) -> Record:
    """Loadings and unloadings that stand side by side, one after the other as they happened."""
    gauges = record.with_role("settlement")
    if is_inferred := _look_like_cycles(gauges) and not _is_chosen(gauges, settings):
        record = record.changed({gauge: replace(gauge, branch=gauge.heading) for gauge in gauges})
        gauges = record.with_role("settlement")
    branches = _grouped(gauges, lambda gauge: gauge.branch)
    sizes = {len(own) for own in branches.values()}
    if len(branches) < 2 or "" in branches or len(sizes) > 1:
        return record
    names = {column: name for name, column in record.columns.items()}
    by_role = _grouped([column for column in names if column.role], lambda column: column.role)
    parts = [_of_branch(record, by_role, label, list(branches)) for label in branches]
    roles = [role for role in by_role if all(role in part for part in parts) and role != "cycle"]
    loads = [role for role in ACTION_ROLES if role in roles]
    if not loads:
        return record
    rows = [_rows_of_branch(part["settlement"], part[loads[0]][0]) for part in parts]
    order = np.concatenate(rows)
    columns = {
        name: replace(column, values=column.values[order])
        for column, name in names.items()
        if column.role not in roles
    }
    for name, column in columns.items():
        if column.role:
            columns[name] = column.without_role("the cycles do not all have such a column")
    for role in roles:
        for same in zip(*(part[role] for part in parts), strict=False):
            values = np.concatenate([c.values[own] for c, own in zip(same, rows, strict=True)])
            columns[names[same[0]]] = replace(same[0], values=values, heading="", branch="")
    is_loading = ["unloading" not in part["settlement"][0].tags for part in parts]
    cycle = np.repeat(np.cumsum(is_loading, dtype=float), [own.size for own in rows])
    columns["cycle of the column"] = Column(
        cycle, "1", "cycle", "", "", "cycle", tags=["explained"]
    )
    titles = listing(quote(own[0].heading or own[0].header) for own in branches.values())
    record = replace(record, lines=record.lines[order], columns=columns)
    # Only the first loading starts from no settlement.
    starts = [part["settlement"][0].values[own[:1]] for part, own in zip(parts, rows, strict=True)]
    is_unclear = not is_loading[0] or (
        starts[0].any() and not gauges[0].is_dial and not np.concatenate(starts).all()
    )
    kind = said.CYCLES_OUT_OF_ORDER if is_unclear else said.CYCLES_SIDE_BY_SIDE
    return record.changed({}, (said.CYCLES_BY_READINGS if is_inferred else kind)(columns=titles))


def _look_like_cycles(gauges: Sequence[Column]) -> bool:
    """Whether settlements under different, unknown headings run as a loading and its reloadings."""
    headings = {g.heading for g in gauges if g.heading and not (g.body or g.is_dial)}
    if len(headings) < max(len(gauges), 2) or all(gauge.branch for gauge in gauges):
        return False
    return all(_reloads(gauges[0], gauge) for gauge in gauges[1:])


def _reloads(first: Column, later: Column) -> bool:
    """Whether a column starts at what the first may have left, and is stiffer."""
    goes_on = _ALIKE * first.peak < later.values[0] < first.peak
    return bool(first.values[0] == 0 and goes_on and _travel(later) < _STIFFER * first.peak)


def _of_branch(
    record: Record, by_role: dict[str, list[Column]], label: str, labels: list[str]
) -> dict[str, list[Column]]:
    """For each role, the branch's own columns, or else those that the branches share."""
    found = {}
    for role, columns in by_role.items():
        own = [column for column in columns if column.branch == label]
        if not own and _one_each(record, columns, len(labels)):
            own = [columns[labels.index(label)]]
        elif not own and role in ACTION_ROLES:
            own = columns
        if own:
            found[role] = own
    return found


def _rows_of_branch(gauges: Sequence[Column], load: Column) -> Lines:
    """An unloading that is written beside the rising loads runs from the bottom up."""
    rows = np.flatnonzero(np.isfinite([gauge.values for gauge in gauges]).any(axis=0))
    loads = np.abs(load.values[rows][np.isfinite(load.values[rows])])
    is_upward = "unloading" in gauges[0].tags and loads.size > 1 and loads[0] < loads[-1]
    return rows[::-1] if is_upward else rows


def with_doubts_on_the_mean(record: Record, settings: Values) -> Record:
    """A doubt wherever the columns that are about to be averaged may not be gauges on one body."""
    gauges = settlement_columns(record)[0]
    if not gauges or _is_chosen(gauges, settings):
        return record
    names = listing(quote(gauge.header) for gauge in gauges)
    if all("elsewhere" in gauge.tags for gauge in gauges) and any(
        column.unit == "m" and not column.role and "elsewhere" not in column.tags
        for column in record.columns.values()
    ):
        doubt = said.GAUGES_ELSEWHERE(columns=names, heading=quote(gauges[0].heading))
        return record.changed({}, doubt)
    record = record.changed({}, *remarks.doubts_on_gauges(record, gauges))
    has_no_load = not any(record.with_role(role) for role in ACTION_ROLES)
    if len(gauges) < 2 or not (reason := _against_the_mean(gauges, has_no_load)):
        return record
    return record.changed({}, said.MEAN_IN_DOUBT(columns=names, why=reason))


def _against_the_mean(gauges: Sequence[Column], has_no_load: bool) -> str:
    headings = dict.fromkeys(gauge.heading for gauge in gauges)
    bodies = _grouped(gauges, lambda gauge: gauge.body)
    # "Point A" and "Point B" over one dial each are places on the plate.
    are_places = len(bodies) == len(gauges) and all(g.is_dial and g.body for g in gauges)
    if len(headings) > 1 and not are_places:
        shown = listing(quote(heading) for heading in headings if heading)
        if "" in headings:
            return f"only some of them stand under {shown}"
        return f"they stand under different headings: {shown}"
    if len({gauge.condition for gauge in gauges}) > 1 and all(g.condition for g in gauges):
        return "their headers name different loads or steps"
    if len({gauge.branch for gauge in gauges}) > 1:
        return "they belong to different cycles"
    is_numbered, on_dials = any(g.numbered for g in gauges), any(g.is_dial for g in gauges)
    if are_places or (on_dials and is_numbered) or not _differ(gauges):
        return ""
    if len(bodies) > 1:
        return "they name different plates or points"
    if has_no_load and not on_dials and any(map(_dies_away, gauges)):
        return "some of them die away, as increments or rates do"
    if not (is_numbered or on_dials):
        return "nothing shows that they are gauges on one body"
    for gauge in gauges[1:]:
        if _reloads(gauges[0], gauge):
            where = units.show(gauge.values[0], "m")
            return f"{quote(gauge.header)} starts at {where}, as a second loading does"
    return ""
