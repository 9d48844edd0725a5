"""The slides of a target of labels, and of a yes or no."""

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.evaluation.findings import NewCases
from stackcp.reporting.story import speech
from stackcp.reporting.story.record import tally_of
from stackcp.reporting.story.slides import Bar, Bars, Part, Slide, Tally, Tone
from stackcp.reporting.story.teller import Teller, middle_place
from stackcp.tasks.classification.analysis import SetAnalysis

_TONES: tuple[Tone, ...] = ("main", "second", "third", "fourth")


def _case_slide(teller: "LabelTeller", analysis: SetAnalysis, place: int) -> Slide:
    count, (subject, facts) = teller.presentation.dots, teller.subject(place)
    order = np.argsort(-analysis.chances[place], kind="stable")
    names = [teller.answer(label) for label in analysis.classes[order]]
    kept = [name for name, k in zip(names, teller.outcome.regions[place][order], strict=True) if k]
    chances = analysis.chances[place][order]
    # Where there are colours enough, each answer keeps its own on every slide.
    tones = [_TONES[label] for label in order] if len(order) <= len(_TONES) else list(_TONES)
    parts = [
        Part(f"{name}: {marks}", int(marks), tone)
        for name, marks, tone in zip(
            [*names[:4], "Any other"],
            speech.whole_shares([*chances[:4], chances[4:].sum()][: len(names)], count),
            [*tones, "plain"],
            strict=False,
        )
        if marks
    ]
    heading = teller.case_heading(subject, kept)
    missed = ", which the model had ruled out" * (not teller.outcome.covered[place])
    lines = (
        facts,
        f"Of {count} {teller.nouns} like it, the model expects about {parts[0].marks} to be "
        f"{names[0]}.",
        f"The real {teller.target} was {teller.answer(analysis.y_test[place])}{missed}.",
    )
    script = (
        f"This is row {analysis.tested[place] + 1:,} of the table. The model had not seen it.",
        "Each dot is one equally likely outcome. An answer with no dot is still possible.",
    )
    return Slide("case", heading, tuple(filter(None, lines)), (Tally(tuple(parts)),), script)


def _decisions(teller: Teller, analysis: SetAnalysis) -> tuple[list[np.ndarray], Tally]:
    """The rows that were given each answer alone."""
    sets, alone = teller.outcome.regions, teller.outcome.sizes == 1
    decided = [alone & sets[:, place] for place in range(2)]
    names = [f"Decided {teller.answer(label)}" for label in analysis.classes]
    counts = [int(rows.sum()) for rows in (*decided, ~alone)]
    return decided, tally_of([*names, "Need a look"], counts, ["main", "second", "plain"])


def _shortlists(teller: Teller) -> Tally:
    counts = np.bincount(np.minimum(teller.outcome.sizes, 3).astype(int), minlength=4)[[1, 2, 3, 0]]
    names = ["One answer", "Two answers", "Three or more", "No answer"]
    return tally_of(names, counts.tolist(), ["main", "second", "third", "plain"])


def _settled(tally: Tally) -> int:
    return sum(
        part.marks for part in tally.parts if part.name.startswith(("Decided", "One answer"))
    )


def _single_answers(count: int) -> str:
    return (
        f"{count:,} get a single answer" if count > 1 else f"{count or 'none'} gets a single answer"
    )


def _decision_slides(teller: Teller, analysis: SetAnalysis) -> list[Slide]:
    decided, tally = _decisions(teller, analysis)
    settled = _settled(tally)
    rest = (
        f"{tally.total - settled} need a person's look"
        if settled < tally.total
        else "none is passed on"
    )
    slides = [
        Slide(
            "decided",
            f"Of {teller.cases(tally.total)}, the model decides {settled}; {rest}",
            ("It decides only where the other answer would stand out among past cases.",),
            (tally,),
            (
                "Asking for fewer mistakes sends more of them to a person.",
                "The chances shown for a single case are a separate estimate. Near the border, a "
                "case that is passed on can have a higher stated chance than one that is decided.",
            ),
        )
    ]
    bars, said, lines = [], [], []
    for label, rows in zip(analysis.classes, decided, strict=True):
        name, made = teller.answer(label), int(rows.sum())
        if not made:
            lines.append(f"It never decided {name}.")
            continue
        wrong = int((rows & ~teller.outcome.covered).sum())
        # Both in 100, so that they can be compared; the lines give the counts.
        rate = speech.in_a_hundred(wrong, made)
        said.append(f"{name} was wrong {text.count(rate, 'time')} in 100")
        bars.append(Bar(name, wrong / made, f"{rate} in 100 wrong", "miss"))
        lines.append(f"Decided {name}: {teller.cases(made)}, {wrong:,} of them wrongly.")
    if bars:
        lines.append("The promise is about all cases together, not about each kind of decision.")
        script = ("The two kinds of mistake seldom cost the same. Ask which matters more here.",)
        picture = Bars("How often each decision was wrong", tuple(bars))
        slides.append(Slide("wrong", "; ".join(said), tuple(lines), (picture,), script))
    return slides


def _bars_of_new_cases(teller: Teller, new: str, counts: dict[str, int]) -> Bars:
    bars = [
        Bar(name, n, teller.cases(n), "plain" if place else "main")
        for place, (name, n) in enumerate(counts.items())
        if n
    ]
    return Bars(f"The {new}", tuple(bars))


class LabelTeller(Teller):
    analysis: SetAnalysis

    region = "shortlist"
    size = "length"
    centre = "the chances"
    surer_needs = "more answers to be left open"

    @property
    def result_sentence(self) -> str:
        tally = _shortlists(self)
        single = f"{_settled(tally)} in {tally.total} {self.nouns} got a single answer"
        single = single if _settled(tally) else "it never held a single answer"
        return (
            f"The model gives a shortlist for {self.target}: in the test it was right "
            f"{self.achieved}, and {single}."
        )

    def test_slides(self) -> list[Slide]:
        tally, count = _shortlists(self), len(self.analysis.classes)
        return [
            Slide(
                "decided",
                f"Of {self.cases(tally.total)}, {_single_answers(_settled(tally))}",
                (f"There are {count} possible answers. Longer lists mean doubt.",),
                (tally,),
                ("The model lists every answer that it cannot rule out.",),
            )
        ]

    def usual_case(self) -> int:
        return middle_place(self.analysis.chances.max(axis=1))

    def case_heading(self, subject: str, kept: list[str]) -> str:
        if not kept:
            return f"{subject} needs a person's look"
        answers = kept[0] if len(kept) == 1 else text.listing(kept, 3).replace(" and ", " or ")
        return f"{subject}: {answers}"

    def case_slide(self) -> Slide:
        return _case_slide(self, self.analysis, self.chosen_case())

    @property
    def plain_guess(self) -> str:
        return f"giving every {self.noun} the commonest answer"

    def estimated(self, column: pd.Series) -> Mask:
        known = set(map(text.label_text, pd.unique(self.analysis.y_test)))
        has_labels = not known.isdisjoint(map(text.label_text, column.dropna().unique()[:100]))
        return column.notna().to_numpy() & has_labels

    def say_errors(self, errors: dict[str, Floats]) -> tuple[dict[str, str], str, str]:
        said = {name: speech.share(int(each.sum()), len(each)) for name, each in errors.items()}
        return said, "Best guesses that were wrong", "{} best guesses are wrong"

    def say_move(self, amount: float, of_size: bool) -> str:
        return (
            speech.spoken(amount, "answers") if of_size else speech.spoken(100 * amount, "points")
        )

    def show_new_cases(self, found: NewCases, new: str) -> tuple[str, tuple[str, ...], Bars]:
        none, one, two, more = found.sizes
        counts = {"One answer": one, "Two answers": two, "Three or more": more, "No answer": none}
        return f"Of {new}, {_single_answers(one)}", (), _bars_of_new_cases(self, new, counts)

    def own_group(self, output: str, group: str) -> str:
        group = speech.short(group, 28)
        if output == "prediction":
            return f"the best guess is “{group}”"
        return f"the shortlist's length is {group}"


class YesNoTeller(LabelTeller):
    """A case that goes to a person is no miss, but no right decision either."""

    right = "right or passed on"
    hit_and_miss = "Right or passed on", "Wrong"

    @property
    def result_sentence(self) -> str:
        alone, tally = self.outcome.sizes == 1, _decisions(self, self.analysis)[1]
        if not alone.any():
            return f"The model is too unsure to decide any {self.noun} alone."
        wrong = speech.share(int((alone & ~self.outcome.covered).sum()), int(alone.sum()))
        return (
            f"The model can decide {_settled(tally)} in {tally.total} {self.nouns} alone, and in "
            f"the test {wrong} of those decisions were wrong."
        )

    @property
    def question(self) -> str:
        first, second = map(self.answer, self.analysis.classes)
        return f"Is {self.target} {first} or {second}, and when can we be sure?"

    @property
    def was_right(self) -> str:
        return "It was right, or asked for a look,"

    def test_slides(self) -> list[Slide]:
        return _decision_slides(self, self.analysis)

    def case_heading(self, subject: str, kept: list[str]) -> str:
        return super().case_heading(subject, kept if len(kept) == 1 else [])

    def say_move(self, amount: float, of_size: bool) -> str:
        if of_size:
            return f"{speech.spoken(100 * amount, '')} in 100"
        return super().say_move(amount, of_size)

    @property
    def moves_size(self) -> str:
        return "Changes whether it decides"

    def show_new_cases(self, found: NewCases, new: str) -> tuple[str, tuple[str, ...], Bars]:
        one = found.sizes[1]
        bars = _bars_of_new_cases(self, new, {"Decided": one, "Need a look": found.count - one})
        return f"Of {new}, the model decides {one:,}", (), bars
