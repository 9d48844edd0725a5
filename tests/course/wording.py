"""The words that a lesson may not use."""

import re

from stackcp.course.syllabus import SYLLABUS

_JARGON = r"rank-one|residual|i\.i\.d|Mondrian|regress(ion|or)|overfit|in-sample|p-value|estimator"


def unexplained(words, place):
    """Jargon, and terms that only a later lesson brings in."""
    later = [term.pattern for lesson in SYLLABUS[place + 1 :] for term in lesson.terms]
    words = words.replace("quantile regression", "quantile")  # in CQR's name
    return [use[0] for use in re.finditer("|".join([_JARGON, *later]), words, re.I)]
