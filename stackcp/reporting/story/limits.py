"""Where not to trust the model."""

from stackcp import text
from stackcp.diagnostics import groups, table_checks
from stackcp.diagnostics.contest import FEWEST_TEST_ROWS
from stackcp.diagnostics.questions import questions
from stackcp.reporting.story import speech
from stackcp.reporting.story.slides import Bar, Bars, Slide
from stackcp.reporting.story.teller import Teller

_MOST_GROUPS = 3
_MOST_LINES = 5
_CLEARLY_BELOW = 0.05


def weak_groups(teller: Teller) -> list[groups.Weak]:
    """Neglected classes first."""
    found = [*groups.weak_classes(teller.analysis, teller.alpha), *teller.verdict.search.weak]
    return list({each[:2]: each for each in found}.values())


def weakest(teller: Teller) -> list[groups.Weak]:
    """Where the whole falls short, so do most groups; only those below the whole are news."""
    found, outcome = weak_groups(teller), teller.outcome
    if not outcome.falls_short:
        return found
    below = [each for each in found if each.coverage < outcome.coverage - _CLEARLY_BELOW]
    return sorted(below, key=lambda each: each.coverage)


def _where(teller: Teller, weak: groups.Weak) -> str:
    name, group = weak.grouping.name, speech.short(weak.group, 28)
    if name == teller.analysis.settings.target and weak.grouping.is_column:
        return f"the real answer is “{group}”"
    if weak.grouping.is_column:
        return f"{teller.name(name)} is {group}"
    return teller.own_group(name, weak.group)


def _hits(weak: groups.Weak) -> int:
    return round(weak.coverage * weak.rows)


def weak_sentence(teller: Teller, weak: groups.Weak) -> str:
    times = speech.times(_hits(weak), weak.rows)
    if not _hits(weak):
        return f"Where {_where(teller, weak)}, it was never right ({teller.cases(weak.rows)})."
    return f"Where {_where(teller, weak)}, it was {teller.right} only {times}."


def _threats(teller: Teller) -> list[str]:
    """What in the data or the test may make the figures mislead."""
    analysis, found = teller.analysis, []
    table, settings = analysis.table, analysis.settings
    if analysis.independent_rows < FEWEST_TEST_ROWS:
        found.append("The test was small, so its figures could be well off.")
    for question in questions(table, settings):
        changes = question.remedy.changes if question.remedy else {}
        if column := changes.get("group"):
            found.append(
                f"It was not tested on a new {teller.name(column)}, and may do worse on one."
            )
        elif not settings.time:
            found.append(
                "The data change over time, and the test mixed past and future. "
                "Expect more misses ahead."
            )
    if len(table_checks.data_cautions(table, settings)) > len(
        outliers := table_checks.target_cautions(table, settings)
    ):
        found.append(
            "A column may give the answer away, which would flatter the test. See the appendix."
        )
    if outliers:
        found.append(f"Some values of {teller.target} in the data look mistyped. See the appendix.")
    return found


def limits_slides(teller: Teller) -> list[Slide]:
    weak, slides = weakest(teller), []
    if weak:
        shown, covered = weak[:_MOST_GROUPS], teller.outcome.covered
        overall = speech.share(int(covered.sum()), len(covered))
        bars = [
            Bar(
                speech.capital(_where(teller, each)),
                each.coverage,
                speech.share(_hits(each), each.rows),
                "miss",
            )
            for each in shown
        ]
        more = len(weak_groups(teller)) - len(shown)
        slides.append(
            Slide(
                "weak",
                f"It is less reliable for some {teller.nouns}",
                (f"There {'is' if more == 1 else 'are'} {text.count(more, 'more such group')}.",)
                * bool(more),
                (
                    Bars(
                        f"How often it was {teller.right}",
                        (Bar(f"All {teller.nouns}", covered.mean(), overall), *bars),
                    ),
                ),
                ("These are too low to be luck, even allowing for how many groups we checked.",),
                tuple(weak_sentence(teller, each) for each in shown),
            )
        )
    lines = [*_threats(teller), *teller.scope()]
    script = ("Check the promise again as new outcomes come in.",)
    for page, first in enumerate(range(0, len(lines), _MOST_LINES)):
        slides.append(
            Slide(
                f"limits{page or ''}",
                "Where not to trust it" + ", continued" * bool(page),
                tuple(lines[first : first + _MOST_LINES]),
                script=script,
                warnings=() if page else teller.missed_target,
            )
        )
    return slides
