"""The values that the half-space solvers accept."""

import math
from numbers import Integral
from typing import Literal

from groundfit.errors import InputError, quote, suggestion

Contact = Literal["smooth", "bonded"]
CONTACTS: tuple[Contact, ...] = ("smooth", "bonded")

LARGEST_ASPECT_RATIO = 20


def check_positive(name: str, value: float, unit: str) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"the {name} is {value:g} {unit}.", "Give a finite value above zero.")


def check_finite(**values: float) -> None:
    for name, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"{name} is {value:g}.", "Give a finite number.")


def check_ground(youngs_modulus: float, poisson_ratio: float) -> None:
    check_positive("Young's modulus", youngs_modulus, "kPa")
    if not 0 <= poisson_ratio <= 0.5:
        raise InputError(f"Poisson's ratio is {poisson_ratio:g}.", "Give a value from 0 to 0.5.")


def check_contact(contact: str) -> None:
    if contact not in CONTACTS:
        raise InputError(
            f"{quote(contact)} is not a kind of contact.", suggestion(str(contact), CONTACTS)
        )


def check_rectangle(
    width: float, length: float, youngs_modulus: float, poisson_ratio: float
) -> None:
    check_positive("width", width, "m")
    check_positive("length", length, "m")
    check_ground(youngs_modulus, poisson_ratio)
    # A base right on the limit must not be refused for the rounding of a change of unit.
    if max(width / length, length / width) > LARGEST_ASPECT_RATIO * (1 + 1e-9):
        raise InputError(
            f"a base of {width:g} m by {length:g} m is too slender for the half-space solvers.",
            f"One side may be at most {LARGEST_ASPECT_RATIO} times the other. Check the units.",
        )


def check_cells(cells: int, most: int) -> None:
    if not isinstance(cells, Integral) or not 2 <= cells <= most:
        raise InputError(
            f"a mesh with {cells} cells along a side is not allowed.",
            f"Give a whole number from 2 to {most}.",
        )
