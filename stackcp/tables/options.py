"""What a user can tell the reader, and the error that asks for it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

from stackcp.errors import InputError

KINDS = ("number", "category", "date", "text")
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}


class AmbiguousFile(InputError):
    """The file can be read in two ways. `choices` maps each value of `option` to its meaning."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        self.question, self.option, self.choices = message, option, choices
        values = " or ".join(map(repr, choices))
        super().__init__(f"{message}; set {option} (--{option.replace('_', '-')}) to {values}.")

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return AmbiguousFile, (self.question, self.option, self.choices)


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader. `read_table` describes each."""

    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    types: Mapping[str, str] = field(default_factory=dict)
    missing_codes: Sequence[float] = ()
    local_times: Sequence[str] = ()  # set by the reader: zoned columns that kept their local clock
    # An earlier table's. Its decimal mark and date order settle what this file's cells leave open.
    earlier: "ReadOptions | None" = None

    def __post_init__(self) -> None:
        if self.separator is not None:
            mark = SEPARATORS.get(self.separator, self.separator.replace("\\t", "\t"))
            if len(mark) != 1 or mark in '"\r\n':
                raise InputError(
                    f"The separator must be one character or one of {', '.join(SEPARATORS)}, "
                    f"not {self.separator!r}."
                )
            object.__setattr__(self, "separator", mark)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f"The date order must be 'dmy' or 'mdy', not {self.date_order!r}.")
        if self.header_row is not None and self.header_row < 0:
            raise InputError("The header row counts from 1; use 0 for a table without one.")
        codes = self.missing_codes
        if not isinstance(codes, Sequence) or not all(
            isinstance(code, Real) and math.isfinite(code) for code in codes
        ):
            raise InputError(f"The missing codes must be a list of numbers, not {codes!r}.")
        object.__setattr__(self, "missing_codes", tuple(map(float, codes)))
        object.__setattr__(self, "local_times", tuple(self.local_times))
        for name, kind in self.types.items():
            if kind not in KINDS:
                raise InputError(
                    f"{name!r} must be a number, category, date or text, not {kind!r}."
                )
