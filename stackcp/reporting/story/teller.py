"""What every slide is written from, and the parts of slides that differ between tasks."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.diagnostics.groups import written
from stackcp.diagnostics.verdict import Verdict, judge
from stackcp.evaluation.analysis import Analysis, Outcome
from stackcp.evaluation.explain.drivers import ranked_columns
from stackcp.evaluation.findings import NewCases
from stackcp.reporting.story import speech
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.reporting.story.slides import Bars, Slide, Spans
from stackcp.tasks import task_of

_PLURALS = {"man": "men", "woman": "women", "person": "people", "child": "children"}


def shown_name(column: str, presentation: PresentationOptions) -> str:
    return speech.short(
        presentation.names.get(column) or column.replace("_", " ").strip() or column
    )


def middle_place(values: np.ndarray) -> int:
    return int(np.argsort(values, kind="stable")[len(values) // 2])


def axis_title(column: str, presentation: PresentationOptions) -> str:
    name = shown_name(column, presentation)
    return name + text.unit_suffix(name, presentation.unit)


@dataclass(frozen=True)
class Teller(ABC):
    """Each task has a subclass. A member with a body tells of rows in no order."""

    analysis: Analysis
    alpha: float
    presentation: PresentationOptions

    region: ClassVar[str]
    size: ClassVar[str]  # of a region
    centre: ClassVar[str]  # what a column's change moves
    surer_needs: ClassVar[str]  # what a promise to be right more often costs
    right: ClassVar[str] = "right"
    hit_and_miss: ClassVar[tuple[str, str]] = "Right", "Missed"
    usual_noun: ClassVar[str] = "case"
    verb: ClassVar[str] = "Predicting"

    @cached_property
    def outcome(self) -> Outcome:
        return self.analysis.outcome("stacked", self.alpha)

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.analysis, self.alpha)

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
        return speech.short(self.presentation.noun, 24) or self.usual_noun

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

    # The opening, and the test

    @property
    def answer_sentence(self) -> str:
        """The headline of the slides, and of the Results page."""
        return self.verdict.failure or self.result_sentence

    @property
    @abstractmethod
    def result_sentence(self) -> str:
        """What a sound result means for the user."""

    @property
    def question(self) -> str:
        return f"How closely can we predict each {self.noun}'s {self.target}?"

    @property
    def source(self) -> str:
        facts = text.count(len(self.analysis.settings.predictors), "other fact")
        return f"{facts} about each {self.noun}"

    @property
    def tested_on(self) -> str:
        turns = ", taking turns so that the model never saw the one it was asked about"
        unseen = turns if self.analysis.settings.every_row else " that the model had never seen"
        return f"We tested it on {self.cases(len(self.analysis.y_test))}{unseen}."

    @property
    def was_right(self) -> str:
        return f"The {self.region} was right"

    def test_slides(self) -> list[Slide]:
        """Those that follow the slide on the promise."""
        return []

    # One case

    @abstractmethod
    def usual_case(self) -> int:
        """A place among the test rows, chosen with no notice of whether it was a hit."""

    def chosen_case(self) -> int:
        places = np.flatnonzero(self.analysis.tested == self.presentation.case)
        return int(places[0]) if len(places) else self.usual_case()

    def subject(self, place: int) -> tuple[str, str]:
        """What to call the case, and the facts that describe it."""
        row = self.analysis.table.frame.iloc[self.analysis.tested[place]]
        known = row[ranked_columns(self.analysis)].dropna()[:3]
        facts = [f"{self.name(name)}: {speech.short(written(v), 20)}" for name, v in known.items()]
        return f"This {self.noun}", speech.capital("; ".join(facts) + ".") if facts else ""

    @abstractmethod
    def case_slide(self) -> Slide: ...

    # The gain

    @property
    @abstractmethod
    def plain_guess(self) -> str:
        """What having no model means, for a single guess."""

    @abstractmethod
    def estimated(self, column: pd.Series) -> Mask:
        """The rows in which this column could hold today's estimate of the target."""

    @abstractmethod
    def say_errors(self, errors: dict[str, Floats]) -> tuple[dict[str, str], str, str]:
        """Each set of errors in a few words, the chart's title, and a heading with a gap."""

    def gain_in_size(self) -> Slide | None:
        """If the sizes alone show a clear gain."""
        return None

    # What drives it

    @abstractmethod
    def say_move(self, amount: float, of_size: bool) -> str:
        """How far a shuffled column moves the centre, or the size."""

    @property
    def moves_size(self) -> str:
        return f"Moves the {self.region}'s {self.size} by"

    def drivers_slide(self) -> Slide | None:
        """A task's own, in place of the slide on shuffled columns."""
        return None

    # What comes next, and where not to trust it

    @abstractmethod
    def show_new_cases(
        self, found: NewCases, new: str
    ) -> tuple[str, tuple[str, ...], Bars | Spans]:
        """A heading, further lines and a picture. `new` is such as "8 new houses"."""

    def next_slide(self) -> Slide | None:
        """A task's own, in place of the slide on new cases."""
        return None

    @abstractmethod
    def own_group(self, output: str, group: str) -> str:
        """Test rows with these values of the run's "prediction" or "size"."""

    def scope(self) -> list[str]:
        """What the promise covers."""
        settings = self.analysis.settings
        each = ["answer"] * settings.by_class
        each += [f"group of {self.name(settings.cover_each)}"] if settings.cover_each else []
        within = f" within each {text.listing(each)}" * bool(each)
        found = [
            f"The promise is an average over many {self.nouns}{within}. Some kinds will "
            "be missed more often."
        ]
        if settings.time:
            found.append("The test used the latest data. Nothing is guaranteed if things change.")
        if settings.group:
            found.append(
                f"For a new {self.name(settings.group)}, the test gives an estimate, not a "
                "guarantee."
            )
        return [*found, f"It is approximate, and only for {self.nouns} like those in the data."]


def teller_for(analysis: Analysis, alpha: float, presentation: PresentationOptions) -> Teller:
    return task_of(analysis.settings).teller(analysis, alpha, presentation)
