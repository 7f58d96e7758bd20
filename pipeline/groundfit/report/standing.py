"""How certificates stand against what was issued. The archive works it out, and pages show it."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple


class Standing(NamedTuple):
    """One certificate. A `draft` has changed since it was issued as `number`, on `date`."""

    fingerprint: str = ""
    state: Literal["unissued", "issued", "draft"] = "unissued"
    number: str = ""
    date: str = ""
    by: str = ""
    replaces: str = ""
    """The number and date of the certificate that this one amends."""
    reason: str = ""
    changes: tuple[str, ...] = ()
    """How a draft differs from the issued certificate, or an amendment from the one it replaces."""


class PastIssue(NamedTuple):
    number: int
    date: str
    by: str
    reason: str
    folder: str
    """Its path from the project's folder."""


class CampaignStanding(NamedTuple):
    issues: tuple[PastIssue, ...] = ()
    changes: tuple[str, ...] = ()
    """What changed since the last issue, in a few sentences."""
    tests: Mapping[str, Standing] = MappingProxyType({})
    notices: tuple[str, ...] = ()
    """In an issue: the earlier certificates that are withdrawn or out of date."""
    withdrawn: tuple[str, ...] = ()
    """The tests that are withdrawn, and whose certificates are still in force."""
