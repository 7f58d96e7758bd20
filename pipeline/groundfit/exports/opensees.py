"""Springs as OpenSees materials, in Tcl and in Python."""

import math
import re
from collections.abc import Callable, Iterator, Sequence

from groundfit.exports.springs import Spring, SpringLaw
from groundfit.exports.wording import MADE_UP, utf16_escape
from groundfit.results import Fit, ParameterSet

_CONVENTIONS = (
    "Units: kN and m. Each material is force against displacement, for a zeroLength element.",
    "Signs: compression and settlement are NEGATIVE. No spring takes tension.",
    "Only first loading was calibrated. Unloading follows the material's own rule.",
    "Tags change when tests are added: look each one up in `springs`, by test and model.",
)
_STIFFENS = "Left out: the curve stiffens, which these materials cannot. springs.csv has it."
_LINE_BREAKING = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_TCL_SPECIAL = re.compile(r'[\\$\[\]"{}]|[^ -~]')
Statements = Callable[[Fit, int, str, list[str]], str]


def python_script(parameters: ParameterSet, springs: Sequence[Spring]) -> str:
    def statements(fit: Fit, tag: int, material: str, numbers: list[str]) -> str:
        return (
            f'ops.uniaxialMaterial("{material}", {tag}, {", ".join(numbers)})\n'
            f"springs[{fit.test!r}, {fit.model!r}] = {tag}"
        )

    opening = "import openseespy.opensees as ops\n\nsprings = {}"
    return "\n".join(_lines(parameters, springs, opening, statements)) + "\n"


def tcl_script(parameters: ParameterSet, springs: Sequence[Spring]) -> str:
    def statements(fit: Fit, tag: int, material: str, numbers: list[str]) -> str:
        return (
            f"uniaxialMaterial {material} {tag} {' '.join(numbers)}\n"
            f'dict set springs "{_TCL_SPECIAL.sub(_tcl_escape, fit.test)}" {fit.model} {tag}'
        )

    return "\n".join(_lines(parameters, springs, "set springs [dict create]", statements)) + "\n"


def _tcl_escape(match: re.Match[str]) -> str:
    """Tcl reads a script in the machine's own encoding, so only ASCII is sure to arrive."""
    return "\\" + match[0] if " " <= match[0] <= "~" else utf16_escape(match[0])


def _comment(text: str) -> str:
    """One line of comment. In Tcl, a backslash at its end would swallow the next line."""
    line = text if text.isprintable() else _LINE_BREAKING.sub(" ", text)
    return f"# {line}" if line.endswith(".") else f"# {line}."


def _lines(
    parameters: ParameterSet, springs: Sequence[Spring], opening: str, statements: Statements
) -> Iterator[str]:
    # No user's text is on the first two lines, where Python looks for an encoding.
    yield _comment(f"Soil springs for OpenSees, from groundfit {parameters.version}")
    yield from map(_comment, (*_CONVENTIONS, f"Campaign: {parameters.campaign}"))
    if parameters.made_up:
        yield _comment(MADE_UP)
    yield f"\n{opening}"
    tag = 0
    for fit, law, notes in springs:
        yield "\n" + _comment(f"Test {fit.test}: {fit.model}, {fit.verdict}")
        yield from map(_comment, [_STIFFENS] if law and law.bend < 0 else notes)
        if law and law.bend >= 0:
            tag += 1
            material, numbers = _material(law)
            yield statements(fit, tag, material, [f"{number:.9e}" for number in numbers])


def _material(law: SpringLaw) -> tuple[str, tuple[float, ...]]:
    if law.bend:  # initial and unloading stiffness, failure ratio, ultimate force, gap
        ultimate = law.stiffness / law.bend
        return "HyperbolicGapMaterial", (law.stiffness, law.stiffness, 1.0, -ultimate, 0.0)
    if law.strength < math.inf:  # stiffness, yield force, gap
        return "ElasticPPGap", (law.stiffness, -law.strength, 0.0)
    return "ENT", (law.stiffness,)
