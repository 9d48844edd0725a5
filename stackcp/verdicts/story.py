"""The results in few, plain words: the content of the presentation and of the report."""

from dataclasses import dataclass

from stackcp import text
from stackcp.analysis.forward import ForwardAnalysis
from stackcp.analysis.results import Analysis
from stackcp.verdicts import sentences, wording
from stackcp.verdicts.drift import drift
from stackcp.verdicts.groups import weak_classes
from stackcp.verdicts.labels import Labels
from stackcp.verdicts.verdict import judge
from stackcp.verdicts.wording import words_for


@dataclass(frozen=True)
class Story:
    title: str
    subject: str
    hits: int  # of 100
    coverage: str
    promise: str
    size: str
    gain: str
    comparison: str
    caveats: list[str]


def tell(analysis: Analysis, alpha: float, labels: Labels) -> Story:
    settings, words, n_test = analysis.settings, words_for(analysis), len(analysis.y_test)
    hits, tries = sentences.tally(analysis, alpha)
    verdict = judge(analysis, alpha)
    neglected = sentences.class_sentence(weak_classes(analysis, alpha))
    facts = text.count(len(settings.predictors), "other fact")
    outcome = analysis.outcome("stacked", alpha)
    shortfall = ", so this falls short by more than luck usually explains" * outcome.falls_short
    subject = (
        f"We predicted {settings.target} from {facts}, with a {words.plain_region} for each "
        f"case, and tested this on {text.count(n_test, 'unseen case')}."
    )
    changes = []
    if isinstance(analysis, ForwardAnalysis):
        steps, changes = (
            text.count(analysis.n_steps, analysis.calendar.noun),
            drift(analysis).sentences,
        )
        subject = (
            f"We forecast {settings.target} {sentences.how_far(analysis)}, with a "
            f"{words.plain_region} each time, and replayed this over the last {steps}."
        )
    return Story(
        title=labels.title or f"Predicting {settings.target}",
        subject=subject,
        hits=round(100 * hits / tries),
        coverage=f"The {words.plain_region} was right {hits} times in {tries}. {neglected}".strip(),
        promise=f"The aim was {text.level(alpha)}{shortfall}.",
        size=wording.typical_sentence(analysis, alpha, labels.unit),
        gain=verdict.gain,
        comparison=sentences.rivalry_sentence(
            analysis, alpha, verdict.against_rival, words.plain_region, "the usual method"
        ),
        caveats=[
            *sentences.guarantee(analysis, alpha),
            *changes,
            *(caution.sentence for caution in verdict.cautions if caution.sentence != verdict.gain),
        ],
    )
