"""Which format some bytes are in, told from the bytes and never from the file's name."""

import pickletools
import re
import zipfile

from stackcp.errors import InputError

_START = 2**16  # bytes; room for the comments at the top of an ARFF file
_R_STREAM = (
    rb"X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n"
)
_READABLE = {
    "workbook": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1\x15",
    "feather": rb"ARROW1\0\0|FEA1.*[\0-\x08]|\xff{4}...\0\x10\0\0\0",
    "sav": rb"\$FL[23]@\(#\)",
    "por": rb".{400,480}SPSSPORT[A\r\n]",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "r": rb"(RD[XAB][23]\r?\n)?(" + _R_STREAM + rb")",
    "arff": rb"(\xef\xbb\xbf)?(?:\s|%[^\r\n]*+)*+(?i:@relation\s.*@attribute\s)",
}

_EXPORT = "save the table as CSV, Excel or Parquet"
_COPY = "copy the table into a spreadsheet, and save that"
_UNPACK = "unpack it and choose one table"
_PICKLE = ("a Python pickle, which is never opened", _EXPORT)
# A column's name may start with any letters, so each pattern asks for more than a word.
_FOREIGN = {
    rb"%PDF": ("a PDF", _COPY),
    rb"\{\\rtf1": ("an RTF document", _COPY),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a.{,20}\0|II\*\0|MM\0\*|RIFF....WEBP": ("a picture", _COPY),
    rb"RIFF....(WAVE|AVI )|\0\0\0.ftyp|ID3[\x02-\x04]\0|OggS\0": (
        "sound or video",
        "choose a table",
    ),
    rb"\x7fELF|MZ\x90\0": ("a program", "choose a table"),
    rb"\x80[\x02-\x05]": _PICKLE,
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a\x07": ("a RAR archive", _UNPACK),
    rb".{257}ustar(\x0000|  \0)": ("a tar archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
    rb"\x04\x22\x4d\x18": ("an LZ4 archive", _UNPACK),
    rb"\x1f\x9d": ("a Unix .Z archive", _UNPACK),
    rb"SQLite format 3\0": ("an SQLite database", _EXPORT),
    rb".{8}DUCK.\0\0\0": ("a DuckDB database", _EXPORT),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _EXPORT),
    rb"[\x02-\x05\x30-\x32\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{8}\0\0.{29}[A-Z]": (
        "a dBase (DBF) table",
        "open it in a spreadsheet program, and save it as CSV or Excel",
    ),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "save the table as CSV with writetable"),
    rb"\x89HDF\r\n|\x0e\x03\x13\x01": ("an HDF5 or HDF4 file", _EXPORT),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", _EXPORT),
    rb"\x93NUMPY": ("a NumPy array", _EXPORT),
    rb"Obj\x01": ("an Avro file", _EXPORT),
    rb"ORC(?!ID).{,24}[\0-\x08]": ("an ORC file", _EXPORT),
    rb"PARE[^\w\s,;|]": ("an encrypted Parquet file", "save it without encryption"),
    rb"SIMPLE  = {20}T": ("a FITS file", _EXPORT),
    rb"\0\0\x27\x0a\0{20}": ("the shapes of a shapefile", "save its attribute table as CSV"),
    rb"\0{12}\xc2\xea\x81\x63": ("a SAS catalogue of labels", "choose the sas7bdat file"),
    rb"(\*\*COMPRESSED\*\* ){2}": ("a SAS CPORT file", "save it from SAS as sas7bdat or CSV"),
    rb"\x1c\0{7}ENCRYPTED": ("an SPSS file with a password", "save it without one"),
}
_FOREIGN_MEMBERS = {
    r"word/document\d*\.xml": ("a Word document", _COPY),
    r"ppt/presentation\.xml": ("a PowerPoint presentation", _COPY),
    r"(.*/)?Index(/Document\.iwa|\.zip)": ("an Apple Numbers or Pages file", "export it to Excel"),
    r"outputViewer\d+.*\.xml": ("SPSS output", "choose the data file, which ends in .sav"),
    r"[^/]*\.npy": ("a NumPy archive", _EXPORT),
    r".*/data\.pkl": _PICKLE,
}
_FOREIGN_STREAMS = {
    "WordDocument": ("a Word document", _COPY),
    "PowerPoint Document": ("a PowerPoint presentation", _COPY),
    "__properties_version1.0": ("an Outlook message", "save its attachment, and choose that"),
}


def _refusal(what: str, remedy: str) -> InputError:
    return InputError(f"The file is {what}; {remedy}.")


def _is_old_pickle(content: bytes) -> bool:
    """Protocols 0 and 1 have no signature. Their instructions are listed here, and never run."""
    if not (content.startswith((b"(", b"c", b"]", b"}")) and content.endswith(b".")):
        return False
    try:
        names = {instruction.name for instruction, _, _ in pickletools.genops(content)}
    except ValueError:
        return False
    return bool(names & {"PUT", "BINPUT"})


def _has_stream(content: bytes, name: str) -> bool:
    """Office's older formats share one container, which lists its streams in UTF-16."""
    return f"{name}\0".encode("utf-16-le") in content


def readable_format(content: bytes) -> str | None:
    start = content[:_START]
    return next(
        (format_name for format_name, mark in _READABLE.items() if re.match(mark, start, re.S)),
        None,
    )


def file_format(content: bytes) -> str:
    """A format that has a reader, or else "text". Any other known format is refused by name."""
    format_name = readable_format(content)
    if format_name == "workbook" and not any(
        _has_stream(content, name) for name in ("Workbook", "Book")
    ):
        for name, foreign in _FOREIGN_STREAMS.items():
            if _has_stream(content, name):
                raise _refusal(*foreign)
    if format_name:
        return format_name
    for mark, foreign in _FOREIGN.items():
        if re.match(mark, content, re.S):
            raise _refusal(*foreign)
    if _is_old_pickle(content):
        raise _refusal(*_PICKLE)
    return "text"


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Any other known format that is a zip file inside is refused by name."""
    names = archive.namelist()
    if "mimetype" in names and re.search(rb"\.(text|presentation)", archive.read("mimetype")):
        raise _refusal("an OpenDocument text or presentation", _COPY)
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(names):
        return True
    for member, foreign in _FOREIGN_MEMBERS.items():
        if any(re.fullmatch(member, name) for name in names):
            raise _refusal(*foreign)
    return "_rels/.rels" in names and workbook_member(archive) is not None


def workbook_member(archive: zipfile.ZipFile) -> str | None:
    """Where an xlsx file lists its sheets. Excel always uses the folder xl, but others need not."""
    found = (name for name in archive.namelist() if re.fullmatch(r"(?i)(.*/)?workbook\.xml", name))
    return min(found, key=len, default=None)
