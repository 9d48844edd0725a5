"""A caution, with the change of settings that answers it."""

from dataclasses import dataclass
from typing import Any

from stackcp import shell


@dataclass(frozen=True)
class Remedy:
    action: str  # on a button
    flag: str  # on the command line
    changes: dict[str, Any]

    @classmethod
    def naming(cls, action: str, setting: str, column: str) -> "Remedy":
        return cls(
            action, f"--{setting.replace('_', '-')} {shell.quote(column)}", {setting: column}
        )


@dataclass(frozen=True)
class Caution:
    sentence: str
    remedy: Remedy | None = None

    @property
    def with_flag(self) -> str:
        return f"{self.sentence} Try {self.remedy.flag}." if self.remedy else self.sentence


COVER_EACH_CLASS = Remedy("Cover each class", "--by-class", {"by_class": True})
TEST_EVERY_ROW = Remedy("Test every row", "--every-row", {"every_row": True})


@dataclass(frozen=True)
class Suggestion:
    """A change of settings that is offered, never applied unasked."""

    reason: str
    action: str
    changes: dict[str, Any]
