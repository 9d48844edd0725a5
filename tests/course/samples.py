import numpy as np

from stackcp.course.shared.samples import Sample
from stackcp.course.shared.source import FEWEST_ROWS, Source


def awkward_source():
    """The smallest table allowed, with a skewed target and ties in both columns."""
    rng = np.random.default_rng(0)
    x = rng.integers(12, size=FEWEST_ROWS).astype(float)
    return Source("x", "y", "", "row", Sample(x, np.round(rng.lognormal(x / 6, 0.7))))
