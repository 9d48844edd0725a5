"""A doubt, with the change of settings that answers it."""

import shlex
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Remedy:
    action: str  # on a button
    flag: str  # on the command line
    changes: dict[str, Any]

    @classmethod
    def naming(cls, action: str, setting: str, column: str) -> "Remedy":
        return cls(
            action, f"--{setting.replace('_', '-')} {shlex.quote(column)}", {setting: column}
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
