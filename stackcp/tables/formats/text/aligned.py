"""Columns that stand under one another, so that a cell may hold spaces or be empty."""

import re
from collections.abc import Sequence

import numpy as np

from stackcp.tables.formats.text.lines import NUMBER, SAMPLE_ROWS

Span = tuple[int, int]  # a column's first character, and the one after its last
_WORD = re.compile(r"[^ ]+")
_LONGEST_LINE, _CHARACTERS_AT_ONCE = 50_000, 2**22


def _filled_places(lines: Sequence[str]) -> list[Span]:
    """The stretches between the places that are blank in every line."""
    width = max(map(len, lines))
    if width > _LONGEST_LINE:
        return []
    ink, step = np.zeros(width, bool), _CHARACTERS_AT_ONCE // width
    for start in range(0, len(lines), step):
        block = np.array(lines[start : start + step], f"U{width}").view(np.uint32)
        ink |= (block.reshape(-1, width) > ord(" ")).any(axis=0)
    edges = np.flatnonzero(np.diff(ink, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def cut(line: str, spans: Sequence[Span]) -> list[str]:
    return [line[start:end].strip() for start, end in spans]


def placed(line: str, spans: Sequence[Span]) -> list[str] | None:
    """A heading's words, each over its nearest column; None if one lies over two, as in prose."""
    cells = [""] * len(spans)
    for word in _WORD.finditer(line):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        if sum(overlap > 0 for overlap in overlaps) > 1:
            return None
        nearest = overlaps.index(max(overlaps))
        cells[nearest] = f"{cells[nearest]} {word[0]}".lstrip()
    return cells


def _joined(spans: list[Span], sample: Sequence[str], header: str | None) -> list[Span]:
    """Words that happen to line up, as in New York and San Jose, rejoin their column."""
    names = placed(header, spans) if header else None
    joined: list[Span] = []
    has_name = False  # of the last column so far
    for position, span in enumerate(spans):
        cells = [line[slice(*span)].strip() for line in sample]
        is_text = not any(map(NUMBER.fullmatch, cells))
        is_named = bool(names[position]) if names else all(cells)
        is_named = is_named or not is_text  # numbers stand on their own, named or not
        if joined and span[0] - joined[-1][1] == 1 and not (has_name and is_named):
            joined[-1], has_name = (joined[-1][0], span[1]), has_name or is_named
        else:
            joined.append(span)
            has_name = is_named
    return joined


def find_spans(lines: Sequence[str], header: str | None) -> list[Span]:
    """Empty if the lines are not aligned."""
    sample = lines[:SAMPLE_ROWS]
    if len(lines) < 2 or not any("  " in line for line in sample):
        return []
    spans = _joined(_filled_places(lines), sample, header)
    if header and len(header.split()) < len(spans):
        # A long name may lie over two words of its cells.
        with_names = _joined(_filled_places([header, *lines]), sample, header)
        spans = with_names if len(with_names) == len(header.split()) else spans
    # Where a line has slipped, two columns of numbers run into one.
    for column in zip(*(cut(line, spans) for line in sample), strict=True):
        several = [words for cell in column if len(words := cell.split()) > 1]
        if sum(all(map(NUMBER.fullmatch, words)) for words in several) > len(sample) / 4:
            return []
    return spans if len(spans) > 1 else []
