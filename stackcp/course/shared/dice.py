"""Random numbers for worksheets, which must come out the same years after they were printed."""

import hashlib
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")


class Dice:
    """Neither `random` nor NumPy promises the same whole numbers in its next version."""

    def __init__(self, name: str) -> None:
        self._state = name.encode()

    def roll(self, low: int, high: int) -> int:
        """Both ends included."""
        self._state = hashlib.sha256(self._state).digest()
        return low + int.from_bytes(self._state, "big") % (high - low + 1)

    def pick(self, *items: Item) -> Item:
        return items[self.roll(0, len(items) - 1)]

    def deal(self, items: Sequence[Item], count: int) -> list[Item]:
        """None is dealt twice."""
        left = list(items)
        return [left.pop(self.roll(0, len(left) - 1)) for _ in range(count)]
