"""Declares a model for a law that a researcher wrote, so that it takes the path of any other."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundfit.errors import InputError, counted, listing
from groundfit.models import JOINT, MODELS
from groundfit.models.base.declaration import Model
from groundfit.models.base.roles import CYCLE, LOAD, TIME
from groundfit.models.base.solution import Law, Points, Rival, Solution, Solve, Start
from groundfit.models.base.starting_values import (
    hyperbola_starts,
    logarithm_rival,
    power_rival,
    require_points,
    saturation_rival,
)
from groundfit.models.plate import hyperbola as plate_hyperbola
from groundfit.models.plate.load_curve import ends_of, recorded_ends
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory.granular import hyperbola

_HOSTS = (
    plate_hyperbola.MODEL,
    plate_hyperbola.MODEL.in_units({LOAD.name: LOAD.unit}),
    *(MODELS[name] for name in ("repeated-load", "vibration", "impact", "settlement-time", "tilt")),
)
"""A law of the same columns as one of these has its readings reduced and screened in that way."""
ROLES = {
    role.name: role
    for model in (*MODELS.values(), *_HOSTS)
    for role in (*model.roles, *model.optional_roles)
    if not role.any_unit
}
_NUDGE = 1e-5
_WIDEST_SCALE = 100.0
"""A constant that the readings hardly feel is scaled by at most this multiple of its size."""


def host_of(roles: Sequence[str]) -> Model | None:
    return next((host for host in _HOSTS if {r.name for r in host.roles} == set(roles)), None)


def rig_of(host: Model | None) -> dict[str, Quantity]:
    """The numbers that describe a test of this kind, such as its stress. A law may take them."""
    settings = host.settings if host else ()
    return {s.name: s for s in settings if isinstance(s, Quantity) and s.touches is None}


class OwnLaw(NamedTuple):
    """`function` takes the inputs, the constants and the `settings` by name, in stored units."""

    name: str
    function: Callable[[Values], object]
    inputs: tuple[str, ...]
    response: str
    starts: Mapping[str, float]
    settings: tuple[str, ...] = ()

    def model(self) -> Model:
        host = host_of([*self.inputs, self.response])
        roles = host.roles if host else tuple(ROLES[n] for n in (*self.inputs, self.response))
        settings = (
            replace(setting, required=setting.name in self.settings)
            for setting in (host.settings if host else ())
            if not (setting.defines_result or setting.touches or setting.name in self.starts)
        )
        follows_load = bool(host and host.reduction.follows_load)

        def adapt(given: Mapping[str, str]) -> Model:
            if follows_load and LOAD in roles and LOAD.name not in given:
                raise InputError(
                    f"the law {self.name} is of the load, but this test gives a pressure, or a "
                    "plate's size that makes its load one.",
                    "Write the law in terms of pressure.",
                )
            return model

        model = Model(
            # Under a built-in name, a stored fit would later be taken for that model's.
            name=f"own {self.name}" if self.name in MODELS | JOINT else self.name,
            summary="A law of one's own",
            source="The researcher's own law",
            valid_for="the tested range",
            readings=host.readings if host else "rows",
            roles=roles,
            optional_roles=host.optional_roles if host else (),
            settings=tuple(settings),
            recorded=recorded_ends(roles[0]) if follows_load else (),
            # Nothing tells the unit of a constant. It follows from those of the roles.
            constants=tuple(Quantity(name, name, "", "any", label=name) for name in self.starts),
            headline=tuple(self.starts),
            law=self._law,
            adapt=adapt,
            calibrate=self._calibrate,
        )
        return model

    def _computed(self, points: Points, constants: Values) -> Array:
        # The law gets copies, in case it changes its arguments.
        inputs = {name: np.array(points[name], float) for name in self.inputs}
        known = {name: constants[name] for name in (*self.starts, *self.settings)}
        try:
            with np.errstate(all="ignore"):
                computed = np.asarray(self.function(inputs | known))
            real = np.where(np.imag(computed) == 0, np.real(computed), np.nan).astype(float)
            return np.asarray(real + np.zeros_like(inputs[self.inputs[0]]))
        except Exception as error:
            raise InputError(
                f"the law {self.name} raised {type(error).__name__}: {error}.",
                f"It must take arrays of {listing(self.inputs)} and return one {self.response} "
                "for each reading. Use NumPy's functions, such as np.exp.",
            ) from error

    def _law(self, values: Values) -> Law:
        arguments = f"{', '.join([*self.inputs, *self.settings])}; {', '.join(self.starts)}"
        equation = f"{self.response} = {self.name}({arguments})"
        rivals = list(_built_in(self.inputs, self.response, values))
        return Law(equation, self.response, self.inputs, self._computed, rivals=rivals)

    def _calibrate(self, points: Points, settings: Values, solve: Solve) -> Solution:
        free = self.starts.keys() - solve.controls.fixed.keys()
        require_points(points[self.response] != 0, len(free) + 1, "reading", "Take more readings.")
        host = host_of([*self.inputs, self.response])
        recorded = ends_of(points) if host and host.reduction.follows_load else {}
        law, given = self._law({}), {**self.starts, **solve.controls.fixed}
        self._require_finite(points, {**settings, **given})

        def misfit(values: Values) -> float:
            misses = points[self.response] - self._computed(points, {**settings, **values})
            return float(np.nan_to_num(misses @ misses, nan=np.inf))

        # A start may be wrong by powers of ten, which a fit of logarithms gets over, or have the
        # wrong sign, which it does not. The better of both fits is the start of the last one.
        logarithms = {n: Start(v, None if v > 0 else abs(v) or 1.0) for n, v in given.items()}
        trials = (logarithms, self._scaled(points, settings, given))
        best = min((solve(law, points, starts).values for starts in trials), key=misfit)
        solution = solve(law, points, self._scaled(points, settings, best))
        self._require_finite(points, {**settings, **solution.values})
        return replace(solution, recorded=recorded)

    def _scaled(self, points: Points, settings: Values, values: Values) -> dict[str, Start]:
        """Each constant as a start, scaled by the change in it that would double the response."""
        known, size = {**settings, **values}, np.abs(points[self.response]).max()
        centre, starts = self._computed(points, known), {}
        for name, start in self.starts.items():
            value, usual = values[name], max(abs(values[name]), abs(start)) or 1.0
            starts[name] = Start(value, usual)
            for step in (_NUDGE * abs(value), _NUDGE * usual):
                change = np.abs(self._computed(points, known | {name: value + step}) - centre).max()
                if 1e-10 * size < change < np.inf:
                    starts[name] = Start(value, min(size * step / change, _WIDEST_SCALE * usual))
                    break
        return starts

    def _require_finite(self, points: Points, values: Values) -> None:
        computed = self._computed(points, values)
        if computed.shape != points[self.response].shape:
            raise InputError(
                f"the law {self.name} does not give one {self.response} for each reading.",
                "Return an array of the size of its inputs.",
            )
        if (bad := np.flatnonzero(~np.isfinite(computed))).size:
            at = listing(f"{name} = {points[name][bad[0]]:g}" for name in self.inputs)
            constants = listing(f"{name} = {values[name]:g}" for name in self.starts)
            raise InputError(
                f"the law {self.name} gives NaN or infinity for {counted(bad.size, 'reading')}, "
                f"the first at {at}, with {constants}.",
                "Its values are in kN, m, kPa and s. Change its starts or bounds, or leave those "
                "readings out with fit_from or fit_to.",
                line=int(points["source_row"][bad[0]]),
            )


def _built_in(inputs: Sequence[str], y: str, values: Values) -> Iterator[Rival]:
    """The laws that groundfit itself would fit to these columns."""
    if len(inputs) > 1:
        return
    x, host = inputs[0], host_of([*inputs, y])
    if host and host.reduction.follows_load:
        yield from plate_hyperbola.laws_of(host.roles[0], y, values)
        return
    yield power_rival(x, y)
    if x == CYCLE.name:  # at one stress, Mogami's law is this exponential
        yield saturation_rival(x, y)._replace(name="repeated-load law")
    else:
        yield from (saturation_rival(x, y), _hyperbola(x, y))
    if x in (CYCLE.name, TIME.name):
        yield logarithm_rival(x, y)


def _hyperbola(x: str, y: str) -> Rival:
    law = Law(f"{y} = {x} / (a {x} + b)", y, (x,), lambda p, c: hyperbola(p[x], c["a"], c["b"]))
    return Rival(
        "hyperbola", law, lambda p: dict(zip("ab", hyperbola_starts(p[x], p[y]), strict=True))
    )
