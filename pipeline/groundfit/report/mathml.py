"""Typesets a law's equation, which is declared as plain text, for a browser."""

import re
from functools import lru_cache

from markupsafe import Markup, escape

_TOKEN = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+(?:_\w+)?'?|\S")
_SYMBOLS = {"-": "−", "*": "·"}


@lru_cache(maxsize=256)
def mathml(equation: str) -> Markup:
    """Understands `a / b`, `x^y`, `x_1`, `sqrt(x)` and brackets. `;` starts a new equation."""
    lines = (_row(_TOKEN.findall(line)[::-1]) for line in equation.split(";") if line.strip())
    return Markup("".join(f'<math displaystyle="true">{line}</math>' for line in lines))


def _row(tokens: list[str]) -> str:
    """Everything up to the closing bracket. `tokens` is a stack."""
    items: list[tuple[str, str]] = []
    while tokens and (token := tokens.pop()) != ")":
        if token == "/" and items and tokens:
            fraction = f"<mfrac>{items.pop()[1]}{_power(tokens.pop(), tokens)[1]}</mfrac>"
            items.append((fraction, fraction))
        else:
            items.append(_power(token, tokens))
    return "<mrow>" + '<mspace width="0.12em"/>'.join(item for item, _ in items) + "</mrow>"


def _power(token: str, tokens: list[str]) -> tuple[str, str]:
    """A term as it stands in a row, and as it stands in a fraction, where it needs no brackets."""
    base = _atom(token, tokens)
    if tokens[-1:] != ["^"] or len(tokens) < 2:
        return base
    tokens.pop()
    exponent = _atom(tokens.pop(), tokens)[1]
    if base[0].startswith("<msub>"):  # the exponent stands above the index, not after it
        inner = base[0].removeprefix("<msub>").removesuffix("</msub>")
        raised = f"<msubsup>{inner}{exponent}</msubsup>"
    else:
        raised = f"<msup>{base[0]}{exponent}</msup>"
    return raised, raised


def _atom(token: str, tokens: list[str]) -> tuple[str, str]:
    if token == "(":
        inner = _row(tokens)
        return f"<mrow><mo>(</mo>{inner}<mo>)</mo></mrow>", inner
    if token == "sqrt" and tokens:
        text = f"<msqrt>{_atom(tokens.pop(), tokens)[1]}</msqrt>"
    elif token[0].isalpha():
        name, _, index = token.rstrip("'").partition("_")
        text = f"<mi>{escape(name)}</mi>"
        text = f"<msub>{text}<mtext>{escape(index)}</mtext></msub>" if index else text
        text = f"<mrow>{text}<mtext>′</mtext></mrow>" if token.endswith("'") else text
    else:
        tag = "mn" if token[0].isdigit() else "mo"
        text = f"<{tag}>{escape(_SYMBOLS.get(token, token))}</{tag}>"
    return text, text
