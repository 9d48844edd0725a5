"""What kind of file some bytes are, and what is inside a gzip or zip."""

import gzip
import io
import zipfile
import zlib
from typing import IO, cast

from stackcp import text
from stackcp.data import limits
from stackcp.errors import InputError

_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x80\x04": "a Python pickle, which is never opened",
    b"\x80\x05": "a Python pickle, which is never opened",
    b"7z\xbc\xaf": "a 7z archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"SQLite format": "a database",
}


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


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


def unpack(content: bytes, notes: list[str], packed: bool = False) -> tuple[str, bytes]:
    """The kind ("workbook", "parquet" or "text") and the bytes of the table."""
    limits.check_unpacked_size(len(content))
    try:
        if content.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            measure_members(archive)
            if _is_workbook(archive):
                return "workbook", content
            if not packed:
                name = _only_table(archive)
                notes.append(f"Unpacked {name} from the zip file.")
                return unpack(archive.read(name), notes, packed=True)
        elif content.startswith(b"\x1f\x8b") and not packed:
            limits.measure(cast(IO[bytes], gzip.GzipFile(fileobj=io.BytesIO(content))))
            return unpack(gzip.decompress(content), notes, packed=True)
    except _DAMAGE as error:
        raise InputError(f"The file is damaged ({error}); save or download it again.") from error

    if content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError("The archive holds another archive; unpack it first.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook", content
    if content.startswith(b"PAR1\x15"):
        return "parquet", content
    for signature, what in _FOREIGN.items():
        if content.startswith(signature):
            raise InputError(f"The file is {what}; save the table as CSV, Excel or Parquet.")
    return "text", content
