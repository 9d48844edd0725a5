"""What the pages will ask of an analysis, worked out in the worker while the visitor waits."""

from stackcp.diagnostics.sentences import comparison_sentence
from stackcp.diagnostics.verdict import judge
from stackcp.estimators.threads import one_quiet_core
from stackcp.evaluation.analysis import Analysis

PAPER_ALPHAS = (0.2, 0.15, 0.1)


def made_ready(analysis: Analysis) -> Analysis:
    """The same analysis, which now remembers the slow parts of Results, Compare and Trust."""
    alpha = analysis.settings.alpha
    with one_quiet_core():
        for method in (*analysis.methods, "baseline"):
            analysis.curve(method)
            for each in (*PAPER_ALPHAS, alpha):
                analysis.outcome(method, each)
        judge(analysis, alpha)
        comparison_sentence(analysis, alpha)
    return analysis
