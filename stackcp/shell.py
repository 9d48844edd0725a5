"""Words for a command that the user will paste into a terminal."""

import re
import shlex
import sys

_PLAIN = re.compile(r"[\w+=:./-]+")
# Inside double quotes, some shell still acts on each of these.
_ACTIVE = re.compile(r"""["$`\\!%\n]""")


def quote(word: str) -> str:
    """Double quotes mean the same in cmd.exe, PowerShell and POSIX shells; single ones do not.

    >>> print(quote("day"), quote("Order Date"), quote("Tom's shop"))
    day "Order Date" "Tom's shop"
    """
    if _PLAIN.fullmatch(word):
        return word
    if not _ACTIVE.search(word):
        return f'"{word}"'
    if sys.platform != "win32":
        return shlex.quote(word)
    # As the C runtime reads it: backslashes before a quote are doubled, and so is the quote.
    return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word) + '"'
