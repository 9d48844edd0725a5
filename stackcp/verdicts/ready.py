"""What the pages will ask of an analysis, worked out in the worker while the visitor waits."""

from stackcp.analysis.results import Analysis


def made_ready(analysis: Analysis) -> Analysis:
    return analysis
