"""What a client is told of a test, or of one of its models, that was refused."""

import re
from collections.abc import Mapping
from typing import Any

from groundfit.errors import InputError, place
from groundfit.models.base.declaration import Model
from groundfit.results import HeldBack

_FILE = re.compile(r'.*?\.\w+(?:, sheet ".*?")?(?:, test ".*?")?[,:] ')
_SETTING = re.compile(r'"[^"]*"|\b[a-z]+(?:_[a-z0-9]+)+\b')
_OF_THE_CONFIG = re.compile(r"\[tests|\bconfig|\bgroundfit\b|\bcampaign\b|\w\.[a-z]\w+ ?[:=]")


def held_back(
    test: str,
    refusal: InputError | str,
    facts: Mapping[str, str],
    model: Model | None = None,
    limits: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """As `results.HeldBack`. A refusal that is a text begins with its file."""
    return HeldBack(
        test=test,
        reason=_reason(refusal),
        model=model.name if model else None,
        limits=dict(limits or {}),
        facts=dict(facts),
    ).model_dump()


def _reason(refusal: InputError | str) -> str:
    """The cause, without the file, the remedy or a program's names."""
    if isinstance(refusal, InputError):
        cause = ": ".join(filter(None, (place("", refusal.line, refusal.column), refusal.cause)))
    else:
        cause = _FILE.sub("", refusal.partition("\n")[0], count=1)
    if not cause or _OF_THE_CONFIG.search(cause):
        cause = "the laboratory's record of it needs a correction."
    cause = _SETTING.sub(lambda m: m[0] if '"' in m[0] else m[0].replace("_", " "), cause)
    return f"It could not be evaluated: {cause}"
