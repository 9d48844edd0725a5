"""What every slide is written from."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

from stackcp import text
from stackcp.diagnostics.verdict import Verdict, judge
from stackcp.evaluation.analysis import Analysis, Outcome
from stackcp.reporting.story import speech
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.tasks.classification.analysis import SetAnalysis
from stackcp.tasks.forecasting.analysis import BacktestAnalysis

_PLURALS = {"man": "men", "woman": "women", "person": "people", "child": "children"}


def shown_name(column: str, presentation: PresentationOptions) -> str:
    return speech.short(
        presentation.names.get(column) or column.replace("_", " ").strip() or column
    )


def axis_title(column: str, presentation: PresentationOptions) -> str:
    name = shown_name(column, presentation)
    return name + text.unit_suffix(name, presentation.unit)


@dataclass(frozen=True)
class Teller:
    analysis: Analysis
    alpha: float
    presentation: PresentationOptions

    @cached_property
    def outcome(self) -> Outcome:
        return self.analysis.outcome("stacked", self.alpha)

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.analysis, self.alpha)

    @property
    def is_numeric(self) -> bool:
        return self.analysis.settings.task == "regression"

    @property
    def is_yes_or_no(self) -> bool:
        return isinstance(self.analysis, SetAnalysis) and len(self.analysis.classes) == 2

    @property
    def region(self) -> str:
        return "range" if self.is_numeric else "shortlist"

    @property
    def right(self) -> str:
        """A case that goes to a person is no miss, but no right decision either."""
        return "right or passed on" if self.is_yes_or_no else "right"

    def name(self, column: str) -> str:
        return shown_name(column, self.presentation)

    def names(self, columns: Sequence[Hashable]) -> str:
        return text.listing([self.name(str(column)) for column in columns], 3)

    @property
    def target(self) -> str:
        return self.name(self.analysis.settings.target)

    @property
    def axis(self) -> str:
        return axis_title(self.analysis.settings.target, self.presentation)

    @property
    def noun(self) -> str:
        usual = "forecast" if isinstance(self.analysis, BacktestAnalysis) else "case"
        return speech.short(self.presentation.noun, 24) or usual

    @property
    def nouns(self) -> str:
        noun = self.noun
        if noun.endswith("…"):
            usual = noun
        elif noun in _PLURALS:
            usual = _PLURALS[noun]
        elif noun.endswith("y") and noun[-2:-1] not in "aeiou":
            usual = noun[:-1] + "ies"
        else:
            usual = noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")
        return speech.short(self.presentation.nouns, 24) or usual

    def cases(self, amount: int) -> str:
        return text.count(amount, self.noun, self.nouns)

    def say(self, value: float) -> str:
        return speech.spoken(value, self.presentation.unit)

    def answer(self, label: object) -> str:
        return f"“{speech.short(text.label_text(label), 28)}”"

    @property
    def promised(self) -> str:
        return text.how_often(self.alpha)

    @property
    def achieved(self) -> str:
        return speech.times(int(self.outcome.covered.sum()), len(self.outcome.covered))

    @property
    def missed_target(self) -> tuple[str, ...]:
        if not self.outcome.falls_short:
            return ()
        return (
            f"The promise was not kept: {self.right} {self.achieved}, where {self.promised} "
            "was promised. That falls short by more than luck usually explains.",
        )
