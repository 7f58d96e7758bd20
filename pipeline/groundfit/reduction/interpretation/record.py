"""From a record as it was written to the tests that it holds, in the model's own quantities."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from groundfit.errors import InputError
from groundfit.models.base.declaration import Model
from groundfit.models.base.roles import (
    PLATE_DIAMETER,
    PLATE_WIDTH,
    RIG,
    SPECIMEN_DIAMETER,
    SPECIMEN_HEIGHT,
)
from groundfit.record import Record
from groundfit.reduction.interpretation import (
    buried_gauges,
    by_units,
    dials,
    loads,
    quantities,
    row_order,
    side_by_side,
    stacked_tests,
    time_records,
    triaxial,
)
from groundfit.reduction.resolution import Given, resolve, split_by_settings
from groundfit.settings import Setting, Values

_RIG = {setting.name for setting in (*RIG, SPECIMEN_HEIGHT, SPECIMEN_DIAMETER)}

Step = Callable[[Record, Values], Record]
_LOAD_TEST: tuple[Step, ...] = (
    quantities.settlement_from_strain,
    side_by_side.stacked_cycles,
    loads.one_load,
    loads.ground_pressure,
    loads.with_doubts_on_oil,
    row_order.in_order_of_loading,
    row_order.load_on_every_row,
    dials.past_zero,
    dials.zeroed_once,
)
_TIME_RECORD: tuple[Step, ...] = (
    quantities.settlement_from_strain,
    quantities.surcharge_as_pressure,
    loads.one_load,
    loads.ground_pressure,
    time_records.without_extensions,
    quantities.settlement_from_levels,
    dials.past_zero,
    time_records.counting_down,
)
_SERIES: tuple[Step, ...] = (
    quantities.permanent_part,
    quantities.settlement_from_strain,
    loads.one_load,
    loads.ground_pressure,
    loads.with_doubts_on_oil,
)


def interpreted(record: Record, model: Model, given: Given) -> Iterator[Record | InputError]:
    """The tests that a record holds. Whatever was changed in them has a finding that says so."""
    if model.reduction.is_table:  # given a curve in place of a table, it may become a load test
        model = model.in_units({c.role: c.unit for c in record.columns.values() if c.role})
    rig = {setting.name: setting for setting in model.settings if setting.name in _RIG}
    try:
        record = _with_facts_settled(_with_roles_settled(record, model, rig), model, rig, given)
    except InputError as error:
        yield error.at(record.where)
        return
    # A footing's files are joined before its settings are decided.
    for part in [record] if model.reduction.spans_files else split_by_settings(rig, record):
        try:
            yield from _tests(part, model, rig, given)
        except InputError as error:
            yield error.at(part.where)


def interpretation_key(model: Model, record: Record | None = None) -> Hashable:
    """Models with equal keys take the same tests from a record, so it is interpreted once."""
    if model.reduction.is_table or model.roles[0].name == "cycle":
        return model.name
    rig = frozenset(setting for setting in model.settings if setting.name in _RIG)
    roles = tuple(role.name for role in model.roles)
    has_implied = record is None or any(fact.kind == "implied" for fact in record.facts)
    has_depths = record is None or any("depth" in c.tags for c in record.columns.values())
    takes_depth = has_depths and _takes_depth(model)
    adapts = bool(model.adapt) and has_implied
    return model.reduction, rig, roles, adapts, model.one_step, takes_depth


def _takes_depth(model: Model) -> bool:
    return any(setting.name == buried_gauges.GAUGE_DEPTH for setting in model.settings)


def _with_roles_settled(record: Record, model: Model, rig: Mapping[str, Setting]) -> Record:
    """The roles that depend on the model, and not on a header's words alone."""
    if model.reduction.spans_files:
        return record
    if not model.reduction.is_table:
        record = buried_gauges.with_gauges_chosen(record, _takes_depth(model))
    elif SPECIMEN_DIAMETER.name in rig:
        record = triaxial.without_cell_pressure(record)
    return by_units.with_roles_by_units(record, model, SPECIMEN_HEIGHT.name in rig)


def _with_facts_settled(
    record: Record, model: Model, rig: Mapping[str, Setting], given: Given
) -> Record:
    record = quantities.with_specimen_size(record, rig)
    if model.adapt or model.roles[0].name == "time":
        record = _without_implied_plate(record)
    return dials.with_lever_settled(record, given) if "lever_ratio" in rig else record


def _without_implied_plate(record: Record) -> Record:
    """Where a load will do, a vague label is too little to turn the results into pressures."""
    facts = [
        fact._replace(key="plate", kind="size")
        if fact.kind == "implied" and fact.key in (PLATE_DIAMETER.name, PLATE_WIDTH.name)
        else fact
        for fact in record.facts
    ]
    return replace(record, facts=facts)


def _tests(
    record: Record, model: Model, rig: Mapping[str, Setting], given: Given
) -> Sequence[Record | InputError]:
    settings = resolve(rig, record, given).values
    roles = [role.name for role in model.roles]
    if model.reduction.spans_files:
        if "load_cells" in settings:
            record = loads.one_load(record, settings)
        is_placed = any(column.placement for column in record.columns.values())
        return [record if is_placed else side_by_side.with_doubts_on_the_mean(record, settings)]
    if model.reduction.is_table:
        if "strain" in roles and SPECIMEN_HEIGHT.name in rig:
            record = quantities.stress_and_strain(record, settings)
        return [triaxial.with_deviator(record) if SPECIMEN_DIAMETER.name in rig else record]
    is_timed = roles[0] == "time"
    steps = _TIME_RECORD if is_timed else _LOAD_TEST if model.reduction.follows_load else _SERIES
    if SPECIMEN_HEIGHT.name not in rig:
        steps = tuple(step for step in steps if step is not quantities.settlement_from_strain)
    if is_timed:  # only the order of time distinguishes increments from separate plates
        record = row_order.oldest_first(record, settings)
    tests: list[Record | InputError] = []
    separate = side_by_side.separate_tests(record, settings, is_timed)
    if model.one_step and separate[0] is record:
        separate = side_by_side.steps_by_shape(record, settings)
    for test in separate:
        try:
            # A test that is split out of the record may have settings of its own.
            own = settings if test is record else resolve(rig, test, given).values
            for step in (*steps, side_by_side.with_doubts_on_the_mean):
                test = step(test, own)
            tests += _parts(test, model, given, own)
        except InputError as error:
            tests.append(error.at(test.where))
    return tests


def _parts(record: Record, model: Model, given: Given, settings: Values) -> list[Record]:
    """The tests that stand one under another in a record."""
    if _takes_depth(model):
        record = buried_gauges.with_depth_stated(record)
    if model.roles[0].name == "cycle":
        return stacked_tests.series_of_cycles(record, {each.name for each in model.settings})
    if model.roles[0].name != "time":
        return [record]
    stated = {*given.general, *given.specific, *(fact.key for fact in record.facts)}
    parts = [record]
    if not stated & {"stage_start", "stage_end"}:  # these are times on the file's own clock
        record = time_records.from_first_reading(record)
        parts = stacked_tests.held_steps(record, settings) if model.one_step else [record]
    return [time_records.with_doubts_on_shared_times(part, settings) for part in parts]
