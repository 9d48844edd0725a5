"""Four ways to set an interval, fitted on the same rows. Three can cover each zone by itself."""

from dataclasses import replace

import numpy as np
from sklearn.neighbors import KNeighborsRegressor

from stackcp.arrays import Floats, Indices
from stackcp.conformal.baselines import QuantileCalibration, split_limits
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import rows_needed, unbounded_limits
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.second_level import IntervalLevel
from stackcp.course.shared.samples import Band, Sample
from stackcp.estimators.cqr import QuantileForest, calibration_rows
from stackcp.estimators.folds import shuffled_rows
from stackcp.estimators.model import fit_intervals
from stackcp.estimators.preprocessing.features import as_frame
from stackcp.estimators.stack import StackPlan

# These are values in shared links.
METHODS = CONSTANT, PAPER, ADAPTIVE, CQR = (
    "Constant width",
    "The paper's score",
    "Adaptive score",
    "CQR",
)
LEARNERS, FOLDS = ("extra_trees", "knn"), 3
_SLICES = 20


class Methods:
    """A zone runs up to its edge, and includes it. All fitting is done here, once."""

    def __init__(self, train: Sample, test: Sample, edges: Floats) -> None:
        self.train, self.test, self.edges = train, test, edges
        self._zones = self.zones_of(test.x)
        plan = StackPlan.of(list(LEARNERS), "quick", FOLDS, 0, 1)
        model = fit_intervals(as_frame(train.X), train.y, plan, "adaptive", TargetScale())
        ranked = model.stack.roles.ranked
        known, y = model.stack.out_of_fold.take(ranked), train.y[ranked]
        self._ranked_zones = self.zones_of(train.x[ranked])
        self._outputs = replace(model.outputs(as_frame(test.X)), strata=self._zones)
        self._adaptive = model.level
        self._each = IntervalLevel(
            replace(known, strata=self._ranked_zones), y, "adaptive", TargetScale()
        )
        self._paper = IntervalLevel(BaseOutputs(known.predictions), y, "paper", TargetScale())

        half = len(train.y) // 2
        near = KNeighborsRegressor(round(half**0.5)).fit(train.X[:half], train.y[:half])
        self._errors = train.y[half:] - near.predict(train.X[half:])
        self._error_zones, self._predictions = self.zones_of(train.x[half:]), near.predict(test.X)

        features, size = model.schema.features(as_frame(train.X)), calibration_rows(len(train.y))
        forest = QuantileForest(features, train.y, size, 0, 1, None)
        self._cqr = forest.calibration
        self._cqr_zones = self.zones_of(train.x[shuffled_rows(features, train.y, 0, None)[:size]])
        self._quantiles = forest.quantiles(model.schema.features(as_frame(test.X)))

    def zones_of(self, x: Floats) -> Indices:
        return np.searchsorted(self.edges, x)

    def _scored_zones(self, method: str) -> Indices:
        return {CONSTANT: self._error_zones, CQR: self._cqr_zones}.get(method, self._ranked_zones)

    def fewest_scores(self, method: str, each: bool) -> int:
        """The fewest scores among which any new row is ranked."""
        zones = self._scored_zones(method)
        return int(np.bincount(zones, minlength=len(self.edges) + 1).min()) if each else len(zones)

    def limits(self, method: str, alpha: float, each: bool = False) -> Floats:
        if method == PAPER:
            return self._paper.answer(BaseOutputs(self._outputs.predictions), alpha).regions
        if method == ADAPTIVE:
            return (self._each if each else self._adaptive).answer(self._outputs, alpha).regions
        known, new = self._scored_zones(method) * each, self._zones * each
        limits = unbounded_limits(len(new))
        for zone in np.unique(new):
            peers, rows = known == zone, new == zone
            if peers.sum() < rows_needed(alpha):
                continue
            if method == CONSTANT:
                limits[rows] = split_limits(self._errors[peers], self._predictions[rows], alpha)
            else:
                own = QuantileCalibration(self._cqr.quantiles[peers], self._cqr.y[peers])
                limits[rows] = own.limits(self._quantiles[rows], alpha)
        return limits

    def band(self, method: str, alpha: float, each: bool = False) -> Band:
        """Forests jump from point to point, so the drawn band is the median of narrow slices."""
        limits, x = self.limits(method, alpha, each), self.test.x
        # Even steps serve a sparse tail, and quantiles a crowd.
        cuts = np.r_[
            self.edges,
            np.linspace(x.min(), x.max(), _SLICES + 1)[1:-1],
            np.quantile(x, np.arange(1, _SLICES) / _SLICES),
        ]
        places = np.searchsorted(np.unique(cuts), x)
        slices = [places == place for place in np.unique(places)]
        grid = np.array([np.median(x[rows]) for rows in slices])
        curve = np.array([np.median(limits[rows], axis=0) for rows in slices])
        ends = [0, *range(len(grid)), -1]
        return Band(np.r_[x.min(), grid, x.max()], curve[ends], self.test, limits)
