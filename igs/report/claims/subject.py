"""The part of a study that a claim is about."""

from collections.abc import Mapping

import numpy as np

from igs.algorithms.paper.i_igs import is_tight
from igs.algorithms.registry import METHODS
from igs.axes import AXES
from igs.figures.wording import setting
from igs.objectives import MAX_MIN
from igs.point import Point
from igs.report.claims.evidence import Absent
from igs.store.plan_files import Algorithm
from igs.summary.stored import representatives
from igs.summary.study_rows import StudyRows

Where = Mapping[str, tuple[float, float]]
TIGHT_I_IGS = "i-igs, tight"  # not the paper's I-IGS, so it never stands for that
_ROUNDING = 1e-8
_PAPERS_AXES = ("snr_db", "hwd_variance", "kappa")


class Subject:
    """A study's grid points that lie where a claim looks and have the paper's setting."""

    def __init__(self, rows: StudyRows, kind: str, where: Where) -> None:
        manifest = rows.manifest
        if manifest.kind != kind or manifest.users != 2:
            raise Absent(f"{manifest.study} is not a {kind} study of two users")
        self.rows, self.grid = rows, manifest.grid
        self.points = [
            index
            for index, point in enumerate(self.grid)
            if all(low - _ROUNDING <= point[axis] <= high + _ROUNDING for axis, (low, high) in where.items())
            and _as_in_the_paper(point, kind)
        ]
        if not self.points:
            raise Absent(f"{manifest.study} has no grid point with the setting of this claim")
        self._representatives = representatives({name: _role(algorithm) for name, algorithm in rows.algorithms.items()})

    def algorithm(self, method: str) -> str:
        """The name under which the study runs a method."""
        if method not in self._representatives:
            raise Absent(f"{self.rows.manifest.study} does not run {label(method)}")
        return self._representatives[method]

    def runs(self, method: str) -> bool:
        return method in self._representatives

    def setting(self, point: int) -> str:
        """A point in words."""
        return setting(self.grid[point], _PAPERS_AXES)


def label(method: str) -> str:
    return "I-IGS (tight)" if method == TIGHT_I_IGS else METHODS[method].label


def _role(algorithm: Algorithm) -> str:
    return TIGHT_I_IGS if algorithm.method == "i-igs" and is_tight(algorithm.options) else algorithm.method


def _as_in_the_paper(point: Point, kind: str) -> bool:
    """Whether all users and links are alike, the problem is the paper's and, in a sweep, the weights are equal."""
    per_user = [point.power, point.noise, *([point.alpha] if kind == "sweep" else [])]
    per_link = [point.distortion.variance, point.distortion.complementary.real] if point.distortion else []
    others = all(point[name] == axis.default for name, axis in AXES.items() if name not in _PAPERS_AXES)
    return (
        others
        and point.topology.is_the_papers
        and point.objective == MAX_MIN
        and all(np.ptp(np.array(values)) == 0 for values in (*per_user, *per_link))
    )
