"""The slides of a target of numbers."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Mask
from stackcp.diagnostics.contest import contest
from stackcp.diagnostics.sentences import gains_nothing
from stackcp.evaluation.findings import NewCases
from stackcp.reporting.story import speech
from stackcp.reporting.story.dots import dot_levels, dotplot, past_sentence
from stackcp.reporting.story.slides import Bar, Bars, Slide, Span, Spans
from stackcp.reporting.story.teller import Teller, middle_place
from stackcp.tables.table import kind_of
from stackcp.tasks.regression.analysis import IntervalAnalysis


def _case_slide(teller: "NumberTeller", place: int) -> Slide:
    analysis, presentation = teller.analysis, teller.presentation
    limits, truth = teller.outcome.regions[place], float(analysis.y_test[place])
    quantiles, (subject, facts) = (
        analysis.quantiles(place, dot_levels(presentation.dots)),
        teller.subject(place),
    )
    say = speech.together([*limits, truth], presentation.unit)
    verdict = "inside the range" if teller.outcome.covered[place] else "outside the range: a miss"
    lines, pictures = [facts, f"The real {teller.target} was {say(truth)}, {verdict}."], []
    if np.isfinite(quantiles).all():
        pictures = [
            dotplot(
                quantiles, limits, teller.axis, presentation.unit, presentation.threshold, truth
            )
        ]
        lines += [
            f"Each dot is one of {presentation.dots} equally likely outcomes, as the model saw "
            "them."
        ]
        if presentation.threshold is not None:
            lines += [past_sentence(pictures[0], presentation.threshold, presentation.unit)]
    return Slide(
        "case",
        f"{subject}: {speech.between(limits[0], limits[1], say)}",
        tuple(filter(None, lines)),
        tuple(pictures),
        (
            f"This is row {analysis.tested[place] + 1:,} of the table. The model had not seen it.",
            "The dots pile up where the outcome is most likely. The bar beneath them is the range "
            f"that we would quote; such ranges are meant to be right {teller.promised}.",
            "One case proves nothing either way. The test on all of them comes next.",
        ),
    )


def _gain_in_width(teller: "NumberTeller") -> Slide | None:
    """Only where the model's ranges are clearly narrower, at the same rate of hits too."""
    analysis, alpha = teller.analysis, teller.alpha
    found = contest(analysis, "stacked", "baseline", alpha)
    theirs, ours = (analysis.typical_size(method, alpha) for method in ("baseline", "stacked"))
    unfair = teller.outcome.falls_short or gains_nothing(analysis, alpha, found)
    if unfair or min(found.lead, found.size_lead) < 1 or not ours < theirs < math.inf:
        return None
    say: Callable[[float], str] = teller.say
    if say(ours) == say(theirs):
        say = speech.together([ours, theirs], teller.presentation.unit)
    covered = analysis.outcome("baseline", alpha).covered
    alone = speech.times(int(covered.sum()), len(covered))
    bars = (
        Bar("With no model", theirs, say(theirs), "plain"),
        Bar("With the model", ours, say(ours)),
    )
    meaning = teller.plain_range
    return Slide(
        "gain",
        f"A typical range is {say(ours)} wide, against {say(theirs)} with no model",
        (f"“No model” means {meaning}. That was right {alone}; the model, {teller.achieved}.",),
        (Bars("Width of a typical range", bars),),
        (
            "A wide enough range is always right. The gain is in making it narrow.",
            "The gain remains when both are right equally often, and is more than luck explains.",
        ),
    )


class NumberTeller(Teller):
    analysis: IntervalAnalysis

    region = "range"
    size = "width"
    centre = "the prediction"
    surer_needs = "wider ranges"

    @property
    def result_sentence(self) -> str:
        width = self.analysis.typical_size("stacked", self.alpha)
        if not math.isfinite(width):
            return f"There is too little data for a range that is right {self.promised}."
        return (
            f"The model gives {self.target} as a range typically {self.say(width)} wide, and in "
            f"the test that range was right {self.achieved}."
        )

    def usual_case(self) -> int:
        return middle_place(self.analysis.predictions)

    def case_slide(self) -> Slide:
        return _case_slide(self, self.chosen_case())

    @property
    def plain_guess(self) -> str:
        return f"giving every {self.noun} the typical {self.target}"

    @property
    def plain_range(self) -> str:
        return f"quoting every {self.noun} the same range, from past {self.nouns}"

    def estimated(self, column: pd.Series) -> Mask:
        if kind_of(column) != "number":
            return np.zeros(len(column), dtype=bool)
        return np.isfinite(column.to_numpy(float, na_value=np.nan))

    def say_errors(self, errors: dict[str, Floats]) -> tuple[dict[str, str], str, str]:
        means = {name: float(each.mean()) for name, each in errors.items()}
        said = {name: self.say(mean) for name, mean in means.items()}
        if len(set(said.values())) < len(said):
            say = speech.together([0, *means.values()], self.presentation.unit)
            said = {name: say(mean) for name, mean in means.items()}
        return said, "Average miss", "The best guess is off by {} on average"

    def gain_in_size(self) -> Slide | None:
        return _gain_in_width(self)

    def say_move(self, amount: float, of_size: bool) -> str:
        return self.say(amount)

    def show_new_cases(self, found: NewCases, new: str) -> tuple[str, tuple[str, ...], Spans]:
        spans = []
        for place, row in enumerate(found.rows, 1):
            low = -math.inf if row.lower is None else row.lower
            high = math.inf if row.upper is None else row.upper
            label = speech.between(low, high, speech.together([low, high], self.presentation.unit))
            ends = [end if math.isfinite(end) else row.prediction for end in (low, high)]
            name = speech.short(row.name or f"{speech.capital(self.noun)} {place}", 24)
            spans.append(Span(name, ends[0], row.prediction, ends[1], label))
        some = len(spans) < found.count
        heading = f"The first {len(spans)} of {new}" if some else f"What to expect for {new}"
        lines = ("The mark on each range is the best guess.",)
        return heading, lines, Spans(self.axis, tuple(spans))

    def own_group(self, output: str, group: str) -> str:
        ends = [
            float(end.replace(",", "").replace("−", "-").replace("∞", "inf"))
            for end in group.split(" to ")
            if end[-1] != ")"
        ]
        if ends:
            group = speech.between(ends[0], ends[-1], speech.together(ends, self.presentation.unit))
        what = "prediction" if output == "prediction" else "range's width"
        return f"the {what} is {group}"
