"""One test reduced to the points that a model is fitted to."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundfit.findings import Finding
from groundfit.models import find_model
from groundfit.models.base.declaration import Model
from groundfit.models.base.solution import Points, rows_of
from groundfit.results import Overruled, SourceFile, UsedCalibration
from groundfit.settings import Linked


@dataclass
class Curve:
    """`points` has one row a point. Its column `used` marks those that the fit takes."""

    test: str
    model_name: str
    place: str
    points: dict[str, NDArray[Any]]
    units: dict[str, str]
    settings: dict[str, Any]
    origins: dict[str, str] = field(default_factory=dict)
    links: dict[str, Linked] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    sources: list[SourceFile] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    members: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    overruled: list[Overruled] = field(default_factory=list)
    calibrations: list[UsedCalibration] = field(default_factory=list)
    marks: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """The entries of `exclude` and `confirm` that are in force, each pinned to its reading."""

    @property
    def model(self) -> Model:
        return find_model(self.model_name, joint=True).in_units(self.units)

    @property
    def used(self) -> Points:
        rows = np.asarray(self.points["used"], bool)
        return rows_of(self.points, rows)
