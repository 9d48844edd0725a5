"""A fit that is kept, and the sets of fits that one click tries."""

from dataclasses import dataclass, field

from stackcp import text
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.versions import versions

TRIED_FOLDS = (2, 5, 10, 20)


@dataclass(eq=False)
class Run:
    analysis: Analysis
    number: int = 1
    name: str = ""
    seconds: float | None = None  # with the time that its reused fits once took
    waited: float | None = None
    reopened: bool = False
    notes: list[str] = field(default_factory=list)  # from reopening
    fitted_with: dict[str, str] = field(default_factory=versions)

    @property
    def title(self) -> str:
        return f"{self.number}. {self.name}"

    def version_cautions(self) -> list[str]:
        """For whoever fits the model for new rows, which a file does not hold."""
        changed = [
            f"{name} {old} (now {versions()[name]})"
            for name, old in self.fitted_with.items()
            if versions().get(name, old) != old
        ]
        return [
            f"This run was tested with {text.listing(changed)}, so the model for new rows can "
            "differ a little from the one that was tested. Its coverage target is the same."
        ] * bool(changed)

    def answers(self, digest: str, settings: Settings) -> bool:
        """Whether a fit of these settings to that table would only repeat this one."""
        own = self.analysis
        return own.table.digest == digest and not own.settings.fit_differences(settings)


def other_folds(settings: Settings) -> list[Settings]:
    return [settings.changed(n_folds=k) for k in TRIED_FOLDS if k != settings.n_folds]


def each_left_out(settings: Settings) -> list[Settings]:
    learners = settings.learners
    fewer = [tuple(other for other in learners if other != learner) for learner in learners]
    return [settings.changed(learners=others) for others in fewer if others]
