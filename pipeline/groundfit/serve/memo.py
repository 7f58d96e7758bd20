"""Spares a click the work that the last few requests have done."""

from collections import deque
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_REQUESTS = 4
_Value = TypeVar("_Value")


class Memo:
    """Each key holds all that its value depends on, so forgetting a value changes no answer."""

    def __init__(self) -> None:
        self._by_request: deque[dict[Hashable, Any]] = deque([{}], _REQUESTS)

    def begin_request(self) -> None:
        self._by_request.appendleft({})

    def get(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        known = next((values for values in self._by_request if key in values), None)
        value: _Value = compute() if known is None else known[key]
        self._by_request[0][key] = value
        return value
