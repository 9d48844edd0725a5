"""How much room text takes, in points. PowerPoint shrinks text only once somebody edits it."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

LEADING = 1.22  # Calibri's line height
GAP = 0.6  # between paragraphs, as a share of the type size
_NOT_XML = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# Calibri's widths in ems, rounded up.
_EMS = {
    character: em
    for characters, em in (
        (" iljI.,:;'’!", 0.26),
        ("frtJ()[]-", 0.35),
        ("cszkvxy“”/", 0.46),
        ("abdeghnopqu0123456789$€£_?=+−<>EFLSTYZ", 0.53),
        ("ABCDGHKNOPQRUVX", 0.67),
        ("mwMW%&@…", 0.9),
    )
    for character in characters
}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    def below(self, taken: float) -> "Box":
        return self._replace(top=self.top + taken, height=self.height - taken)

    def emu(self) -> list[int]:
        return [round(12700 * each) for each in self]


def clean(words: str) -> str:
    """Without the characters that XML forbids, or that would break a line."""
    return _NOT_XML.sub(" ", words)


def _em(character: str) -> float:
    if known := _EMS.get(unicodedata.normalize("NFD", character)[0]):
        return known
    return 1.1 if unicodedata.east_asian_width(character) in "WF" else 0.75


def width(words: str, size: float) -> float:
    return size * sum(map(_em, clean(words)))


def wrap(words: str, size: float, room: float) -> list[str]:
    """The lines, which join up to the same text. A word that is too long is broken."""
    lines, used = [""], 0.0
    for word in re.findall(r"[^ ]+ *| +", clean(words)):
        if lines[-1] and used + width(word.rstrip(), size) > room:
            lines, used = [*lines, ""], 0.0
        for character in word:
            step = size * _em(character)
            if lines[-1] and character != " " and used + step > room:
                lines, used = [*lines, ""], 0.0
            lines[-1] += character
            used += step
    return lines


def height(paragraphs: Sequence[str], size: float, room: float) -> float:
    lines = sum(len(wrap(each, size, room)) for each in paragraphs)
    return size * (LEADING * lines + GAP * max(len(paragraphs) - 1, 0))


def fitted(paragraphs: Sequence[str], largest: int, room: float, tall: float) -> int:
    """The largest type size at which they fit."""
    sizes = range(largest, 6, -1)
    return next((size for size in sizes if height(paragraphs, size, room) <= tall), 6)
