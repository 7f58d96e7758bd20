"""Takes an `lmfit.Model` as a law of one's own."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import lmfit

from groundfit.errors import UsageError, listing, quote, suggestion
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import controls
from groundfit.models.own_law import ROLES, OwnLaw, host_of, rig_of
from groundfit.settings import Values


class Adopted(NamedTuple):
    model: Model
    hints: dict[str, float]
    """The law's bounds and held constants, as the settings `min.NAME`, `max.NAME`, `fix.NAME`."""


def adopt(law: object, response: str | None, tested: Collection[str] = ()) -> Adopted:
    """`tested` holds the roles of a stored fit, which then decide the response."""
    if not isinstance(law, lmfit.Model):
        raise UsageError(
            f"a {type(law).__name__} is not a model.",
            "Pass a model's name, or a law of your own as lmfit.Model(function).",
        )
    name, parameters = _name(law), _parameters(law)
    has_default = {
        argument
        for part in law.components
        for argument, default in getattr(part, "independent_vars_defvals", {}).items()
    } | {argument for part in law.components for argument in part.opts}
    arguments = list(dict.fromkeys([*map(str, law.independent_vars), *parameters]))
    inputs = tuple(argument for argument in arguments if argument in ROLES)
    response = response or next((role for role in tested if role not in inputs), None)
    response = response or ("pressure" if "settlement" in inputs else "settlement")
    free = {
        argument: parameter
        for argument, parameter in parameters.items()
        if argument not in inputs and not parameter.expr and math.isfinite(parameter.value)
    }
    tied = {argument for argument, parameter in parameters.items() if parameter.expr}
    others = [each for each in arguments if each not in {*inputs, *free, *tied, *has_default}]
    _check(name, inputs, response, others, free)

    def function(values: Values) -> object:
        for argument in free:
            # The solver keeps the bounds. lmfit would clip the steps that find the slope at one.
            parameters[argument].set(float(values[argument]), min=-math.inf, max=math.inf)
        given = {argument: values[argument] for argument in (*inputs, *others)}
        return law.eval(parameters, **given)

    starts = {argument: float(parameter.value) for argument, parameter in free.items()}
    hints = {f"fix.{argument}": starts[argument] for argument in free if not free[argument].vary}
    for side in ("min", "max"):
        bounds = {f"{side}.{n}": getattr(each, side) for n, each in free.items() if each.vary}
        hints |= {setting: bound for setting, bound in bounds.items() if math.isfinite(bound)}
    # lmfit takes every later argument for a constant, and would refuse an array for it.
    for argument in inputs:
        parameters.pop(argument, None)
    model = OwnLaw(name, function, inputs, response, starts, tuple(others)).model()
    if taken := [control.name for control in controls(model) if control.name in starts]:
        raise UsageError(f"{taken[0]} of the law {name} is a control of every fit.", "Rename it.")
    return Adopted(model, hints)


def _name(law: lmfit.Model) -> str:
    names = (getattr(part.func, "__name__", "") for part in law.components)
    return " and ".join(dict.fromkeys(n if n[:1].isalpha() else "own_law" for n in names))


def _parameters(law: lmfit.Model) -> Any:
    try:
        parameters = law.make_params()
    except Exception as error:
        raise UsageError(
            f"the hints of the law {_name(law)} cannot be used: {error}.", "Correct them."
        ) from error
    # lmfit lends a default to any argument whose name contains its own, and moves a missing
    # start onto a bound. Neither is a start that the law's author chose.
    for part in law.components:
        for argument in part.param_names:
            own = argument.removeprefix(part.prefix)
            hints = part.param_hints.get(own, {}) | law.param_hints.get(argument, {})
            if own not in part.def_vals and not hints.keys() & {"value", "expr"}:
                parameters[argument] = lmfit.Parameter(argument, -math.inf)
            elif own in part.def_vals and "value" not in hints and not hints.get("expr"):
                parameters[argument].value = part.def_vals[own]
    return parameters


def _check(
    name: str, inputs: tuple[str, ...], response: str, others: list[str], free: Collection[str]
) -> None:
    if response not in ROLES:
        raise UsageError(
            f"the response {quote(response)} is not a role.", suggestion(response, list(ROLES))
        )
    if response in inputs:
        raise UsageError(
            f"{response} is both an argument of the law {name} and its response.",
            'Name the column that the law computes, as in response="pressure".',
        )
    rig = rig_of(host_of([*inputs, response]))
    if unknown := [argument for argument in others if argument not in rig]:
        raise UsageError(
            f"the argument {quote(unknown[0])} of the law {name} is not a role, and has no start.",
            f"If it is a constant, give it a default, as in {unknown[0]}=1.0, or a hint of its "
            f"value. If it is a column, name it as one of: {listing(ROLES, 30)}.",
        )
    if not inputs:
        raise UsageError(
            f"no argument of the law {name} is a role.", f"Name one as: {listing(ROLES, 30)}."
        )
    if not free:
        raise UsageError(
            f"the law {name} has no constant to fit.",
            "Add an argument with a default, as in a=1.0.",
        )
