"""Comment lines above a table. The last of them may hold the column names."""

import re
from dataclasses import dataclass

from stackcp import text
from stackcp.tables.formats.text.lines import LINE, NUMBER, cells_of, first_lines

_MARK = re.compile(r" *(#+|%+|//+) *")
_ROW = re.compile(r"#\w+(?:[,;\t|].*)?[,;\t|]-?[\d.]+(?:[,;\t|]|$)|#\d|#[\dA-Fa-f]{6}\b")


@dataclass(frozen=True)
class Comments:
    lines: dict[int, str]  # by their numbers in the file
    end: int  # where the rest of the content starts
    next_line: int


def leading_comments(content: str) -> Comments:
    """There are none if the marks start the cells of a table, as in #FF0000 or #12."""
    lines, end, number = {}, 0, 1
    for line in LINE.finditer(content):
        if _MARK.match(line[0]):
            lines[number] = line[0].rstrip("\r\n")
        elif line[0].strip():
            break
        end, number = line.end(), number + 1
    below = first_lines(content[end : end + 2**16]) if lines else []
    if not below or all(map(_ROW.match, lines.values())):
        return Comments({}, 0, 1)
    return Comments(lines, end, number)


def _starts_with_names(rows: list[list[str]]) -> bool:
    """Whether the first row has a word above a column of numbers."""
    return any(
        re.search(r"[^\W\d]", name)
        and name.upper() not in ("NA", "NAN")
        and not NUMBER.fullmatch(name)
        and sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > len(cells) / 2
        for name, *cells in zip(*rows, strict=False)
    )


def _header(comments: Comments, rest: str, separator: str) -> dict[int, str]:
    """The comment that names the columns, if the table has no names of its own."""
    rows = [cells_of(line, separator) for line in first_lines(rest, 20)]
    worded = [number for number, line in comments.lines.items() if re.search(r"\w", line)]
    if not worded or _starts_with_names(rows):
        return {}
    line = comments.lines[worded[-1]]
    bare = _MARK.sub(lambda mark: " " * len(mark[0]), line, count=1)
    is_alone = len(comments.lines) == 1
    if separator == " ":
        # Aligned cells may hold spaces or be empty, so rows differ in their count of words.
        widths = {len(row) for row in rows}
        choices = [bare, line] if is_alone else [bare]  # a first column may be named #
        fitting = [each for each in choices if len(cells_of(each, " ")) in widths]
        fitting.sort(key=lambda each: -sum(len(row) == len(cells_of(each, " ")) for row in rows))
    else:
        # On its own, the mark may belong to a name: "#", "# of rooms", "% change".
        keeps_mark = is_alone or bare.lstrip(" ").startswith(separator)
        filled = max(sum(map(bool, row)) for row in rows)
        fits = len(cells_of(line, separator)) >= filled - is_alone * (filled > 2)
        fitting = [line if keeps_mark else bare] if fits else []
    has_numbers = any(map(NUMBER.fullmatch, rows[0]))
    is_prose = line.startswith("# ") and not has_numbers and not (is_alone and separator in line)
    return {worded[-1]: fitting[0]} if fitting and not is_prose else {}


def without_comments(comments: Comments, rest: str, separator: str, notes: list[str]) -> str:
    """Empty lines take the comments' place, so that every line keeps its number."""
    if not comments.lines:
        return rest
    kept = _header(comments, rest, separator)
    if left_out := [line.strip() for number, line in comments.lines.items() if number not in kept]:
        first = next((line for line in left_out if re.search(r"\w", line)), left_out[0])
        notes.append(
            f"Left out {text.count(len(left_out), 'comment line')} above the table "
            f"({first[:40] + '…' * (len(first) > 40)!r})."
        )
    notes += [
        f"The comment on line {number:,} holds the column names."
        for number, line in kept.items()
        if line != comments.lines[number]
    ]
    return "".join(kept.get(number, "") + "\n" for number in range(1, comments.next_line)) + rest
