"""The same run on other splits."""

from stackcp.arrays import finite
from stackcp.estimators.parallel import Progress, part_of
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.findings import Repeats, SplitResult
from stackcp.evaluation.run import run


def repeated_splits(
    analysis: Analysis, alpha: float, splits: int, progress: Progress | None = None
) -> Repeats:
    """This run, and the same again with the following seeds."""
    rows, settings = [], analysis.settings
    for repeat in range(splits):
        seed, again = (settings.seed + repeat) % 2**32, analysis
        if repeat:
            report = part_of(progress, repeat - 1, splits - 1, f"Split {repeat + 1} of {splits}")
            again = run(analysis.table, settings.changed(seed=seed, alpha=alpha), report)
        rows.append(
            {
                method: SplitResult(
                    again.outcome(method, alpha).coverage,
                    finite(again.typical_size(method, alpha)),
                    again.curve(method).size_at(1 - alpha),
                )
                for method in ("stacked", analysis.rival)
            }
        )
    return Repeats(alpha, tuple(rows))
