"""Words a finding about some of a model's results."""

from typing import Any

from groundfit.findings import Finding
from groundfit.findings.kinds import Kind, Term
from groundfit.settings import Setting


def the(result: Setting) -> Term:
    """A client reads "the settlement so far" where a program reads `greatest_settlement`."""
    return Term(result.name, f"the {result.words}")


def about(kind: Kind, *results: Setting, **fields: Any) -> Finding:
    """A finding that concerns these results, and names them as `{result}` or `{the_result}`."""
    names, with_article = [each.name for each in results], [the(each) for each in results]
    return kind(result=results, the_result=with_article, results=names, **fields)
