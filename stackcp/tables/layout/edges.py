"""What the rows at each end of a grid hold. The steps that find the table judge by these."""

import re

import numpy as np
import pandas as pd

from stackcp.arrays import Mask
from stackcp.tables.grid import NUMBER_MARK
from stackcp.tables.types.dates import looks_like_date
from stackcp.tables.types.missing import missing_among_numbers
from stackcp.tables.types.numbers import WrittenNumbers

EDGE = 100  # rows at each end in which titles and notes are sought
# What a row of data may say in place of a number.
NO_READING = re.compile(
    r"absent|refused|declined|pending|withdrawn|failed|error|closed|sick|trace|tb[acd]|dn[fs]"
    r"|n\.?d\.?|bdl|(not|don't|below) .+|no (data|answer|result)",
    re.I,
)


def matches(pattern: re.Pattern[str], cells: np.ndarray) -> Mask:
    found = [bool(pattern.fullmatch(cell)) for cell in cells.ravel()]
    return np.array(found, dtype=bool).reshape(cells.shape)


def are_years(numbers: np.ndarray) -> Mask:
    return (numbers >= 1800) & (numbers <= 2100) & (np.floor(numbers) == numbers)


class Edges:
    """The first and last rows, with each cell judged a value, a word or nothing."""

    def __init__(self, cells: pd.DataFrame, edge: int = EDGE) -> None:
        self.cells = cells if len(cells) <= 2 * edge else pd.concat([cells[:edge], cells[-edge:]])
        self.text = self.cells.to_numpy(dtype=object)
        flat = pd.Series(self.text.ravel(), dtype="str")
        numbers, shape = WrittenNumbers(flat), self.text.shape
        self.numbers = numbers.values(".").to_numpy().reshape(shape)
        self.filled: Mask = self.text != ""
        self.date: Mask = looks_like_date(flat).to_numpy().reshape(shape)
        self.value: Mask = numbers.valid.to_numpy().reshape(shape) | self.date
        self.word: Mask = ~self.value & ~missing_among_numbers(flat).to_numpy().reshape(shape)
        values, words = self.value.sum(axis=0), self.word.sum(axis=0)
        self.valued: Mask = (values > 0) & (values >= words - 1)

    def __len__(self) -> int:
        return len(self.text)

    def recurs(self, row: int) -> Mask:
        return ((self.text == self.text[row]).sum(axis=0) > 1) & self.filled[row]

    def adjoins(self, row: int) -> bool:
        """Whether no empty line parts this row from the next."""
        return bool(row + 1 == len(self) or self.cells.index[row + 1] - self.cells.index[row] == 1)

    def quote(self, row: int) -> str:
        shown = " ".join(self.text[row][self.filled[row]]).replace(NUMBER_MARK, "")
        return f"row {self.cells.index[row]:,} ({shown[:40] + '…' * (len(shown) > 40)!r})"
