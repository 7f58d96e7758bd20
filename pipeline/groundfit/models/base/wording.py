"""Words a finding about some of a model's results."""

from typing import Any

from groundfit.findings import Finding
from groundfit.findings.kinds import Kind
from groundfit.settings import Setting


def about(kind: Kind, *results: Setting, **fields: Any) -> Finding:
    """A finding that concerns these results, and names them in its field `{result}`."""
    return kind(result=results, results=[result.name for result in results], **fields)
