"""From bytes to text."""

import codecs
import re

import charset_normalizer

from stackcp.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In order of preference, for when the text fits several equally well.
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "big5"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "mac_roman", "cp850"),
)
_WESTERN = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜ’–")
# The accents that one language uses together, for the code pages that pass for each other.
_ALPHABETS = {
    "cp1252": "àâæçéèêëîïôœùûüÿ áéíñóúü áàâãçéêíóôõúü àèéìíòóùú àçèéíïòóúü äöüßé åäöæøéü "
    "áðéíóúýþæö äöõüšž áéèëïóöü",
    "cp1250": "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű ăâîşţ čćđšž",
}
_SAMPLE, _EXCERPT = 2**24, 400
# No code page uses these bytes as the second half of a character.
_BETWEEN_CHARACTERS = re.compile(rb"[\x00-\x2f:;]")
_WORD = re.compile(r"[^\s,;|\"]*[^\x00-\x7f][^\s,;|\"]*")


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 without a mark shows as a zero in every other byte."""
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > min(len(content), 4000) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _looks_western(sample: bytes) -> bool:
    """Detectors often mistake the few accents of a Western table for another code page."""
    decoded = sample.decode("cp1252", errors="replace")
    within_words = re.findall(
        r"(?<=[A-Za-z])[^\x00-\x7f](?=[A-Za-z])|[^\x00-\x7f](?=[a-z]{2})", decoded
    )
    runs = re.search(r"[^\x00-\x7f]{3}|\ufffd", decoded)
    return not runs and set(within_words) - set("€£\xa0“«°µ") <= _WESTERN | set("šžŠŽ")


def _misspelt(sample: bytes, page: str) -> int:
    """How many words, read in this code page, mix accents as none of its languages does."""
    alphabets = [set(letters) for letters in _ALPHABETS[page].split()]
    words = set(re.findall(rb"[A-Za-z\x8a\x8e\x9a\x9e\xc0-\xd6\xd8-\xf6\xf8-\xff]{3,}", sample))
    accents = ({c for c in word.decode(page).lower() if not c.isascii()} for word in words)
    return sum(not any(used <= alphabet for alphabet in alphabets) for used in accents)


def _telling_word(decoded: str) -> str:
    """To check a guess by: if there is one, a word that the likeliest other page would change."""
    letters = bytes(range(128, 256))
    readings = zip(*(letters.decode(page, "replace") for page in _ALPHABETS), strict=True)
    shared = "".join(one for one, other in readings if one == other)
    found = re.search(rf"[^\x00-\x7f{shared}]", decoded) or re.search(r"[^\x00-\x7f]", decoded)
    at = found.start() if found else 0
    start = max(0, at - 20)
    words = _WORD.finditer(decoded[start : at + 20])
    return next((word[0] for word in words if word.end() > at - start), "a name")


def _excerpt(line: bytes) -> bytes:
    """Some 400 bytes from the first cell that is not ASCII, cut between characters."""
    if len(line) <= _EXCERPT:
        return line
    first = len(line) - len(line.lstrip(bytes(range(128))))
    start = max(0, first - 40)
    end = _BETWEEN_CHARACTERS.search(line, start + _EXCERPT)
    return line[start : end.start() if end else None]


def _code_page(content: bytes) -> str:
    whole = content[:_SAMPLE].splitlines()
    if len(content) > _SAMPLE and len(whole) > 1:
        whole.pop()  # it may end in half a character
    lines = (_excerpt(line) for line in whole if not line.isascii())
    sample = b"\n".join(list(dict.fromkeys(lines))[:300])
    if _looks_western(sample):
        return min(_ALPHABETS, key=lambda page: _misspelt(sample, page))
    matches = charset_normalizer.from_bytes(sample, cp_isolation=list(CODE_PAGES), threshold=0.6)
    best = matches.best()
    if best is None:
        return "cp1252"
    return next((page for page in CODE_PAGES if page in best.could_be_from_charset), best.encoding)


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _mended_utf8(content: bytes, notes: list[str]) -> bytes:
    """UTF-8 into which a few cp1252 letters were pasted, made whole; anything else unchanged."""
    decoded = content.decode(errors="surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", decoded[:_SAMPLE]))
    if len(re.findall("[\x80-\ud7ff]", decoded[:_SAMPLE])) < 3 * strays:
        return content
    notes.append("The file mixes UTF-8 with a few letters in cp1252; both were read.")
    letters = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return decoded.translate(letters).encode()


def _unknown(encoding: str) -> InputError:
    return InputError(f"There is no encoding {encoding!r}; try utf-8 or cp1252.")


def check_extends_ascii(encoding: str) -> None:
    """For the text inside a binary file, which is cut and padded as ASCII is."""
    try:
        extends_ascii = b"Name_1 ".decode(encoding) == "Name_1 "
    except LookupError as error:
        raise _unknown(encoding) from error
    except UnicodeError:
        extends_ascii = False
    if not extends_ascii:
        raise InputError(
            f"A file of this format cannot hold {encoding} text; set another encoding, such as "
            "utf-8 or cp1252."
        )


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = encoding or marked or _wide_encoding(content)
    if not known:
        content = content if _is_utf8(content) else _mended_utf8(content, notes)
        known = "utf-8" if _is_utf8(content) else None
    encoding = known or _code_page(content)
    try:
        decoded = content.decode(encoding)
    except LookupError as error:
        raise _unknown(encoding) from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line:,} is not {encoding} text; set the encoding, or save the table as UTF-8."
        ) from error
    decoded = decoded.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in decoded:
        line = decoded.count("\n", 0, decoded.index("\x00")) + 1
        raise InputError(
            f"Line {line:,} holds a zero byte, so the file is damaged or not a table; "
            "save it again as CSV, Excel or Parquet."
        )
    if not known:
        word = _telling_word(decoded)
        notes.append(f"Guessed the encoding {encoding}. If {word!r} looks wrong, set the encoding.")
    return decoded
