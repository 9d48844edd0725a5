"""What is inside a zip, gzip, bzip2 or xz file."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from stackcp import text
from stackcp.errors import InputError
from stackcp.tables import limits
from stackcp.tables.formats import signatures

_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)
_ZIP = b"PK\x03\x04"
_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def measure_members(archive: zipfile.ZipFile) -> None:
    limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    size = 0
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise InputError("The archive has a password; unpack it first.")
        with archive.open(member) as stream:
            size = limits.measure(stream, size)


def with_members(archive: zipfile.ZipFile, changed: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed[name] if name in changed else archive.read(name))
    return buffer.getvalue()


def _only_table(archive: zipfile.ZipFile) -> str:
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not name.rpartition("/")[2].startswith(".")
    ]
    if len(names) != 1:
        raise InputError(
            f"The zip file holds {text.count(len(names), 'file')} ({text.listing(names, 4)}); "
            "unpack it and choose one table."
        )
    return names[0]


def _decompressed(content: bytes) -> bytes | None:
    for signature, opened in _COMPRESSIONS.items():
        if re.match(signature, content):
            limits.measure(opened(io.BytesIO(content)))
            return opened(io.BytesIO(content)).read()
    return None


def unpack(content: bytes, notes: list[str], packed: bool = False) -> tuple[str, bytes]:
    """The format ("workbook", "text" or one that types its columns) and the table's bytes."""
    limits.check_unpacked_size(len(content))
    try:
        if content.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(content))
            measure_members(archive)
            if signatures.is_workbook(archive):
                return "workbook", content
            if not packed:
                name = _only_table(archive)
                notes.append(f"Unpacked {name} from the zip file.")
                return unpack(archive.read(name), notes, packed=True)
        elif (inside := _decompressed(content)) is None:
            return signatures.file_format(content), content
        elif not packed or signatures.readable_format(inside) == "r":  # R compresses its own files
            return unpack(inside, notes, packed=True)
    except _DAMAGE as error:
        raise InputError(f"The file is damaged ({error}); save or download it again.") from error
    raise InputError("The archive holds another archive; unpack it first.")
