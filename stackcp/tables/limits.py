"""How large a table may be. Each check runs before the memory would be spent."""

from typing import IO

from stackcp.errors import InputError

MOST_FILE_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 2**30
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
SPARE_ROWS = 1_000  # for titles and notes, until the table itself is found


def check_file_size(size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(
            "The file is larger than 200 MB; compress it, or use a sample of its rows."
        )


def check_unpacked_size(size: int) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise InputError("The file unpacks to more than 1 GB; use a sample of its rows.")


def check_shape(rows: int, columns: int, spare_rows: int = 0) -> None:
    if rows > MOST_ROWS + spare_rows:
        raise InputError(f"The table has more than {MOST_ROWS:,} rows; use a sample of them.")
    if columns > MOST_COLUMNS:
        raise InputError(f"The table has more than {MOST_COLUMNS:,} columns; remove some.")
    check_unpacked_size(8 * rows * columns)


def measure(stream: IO[bytes], already: int = 0) -> int:
    """The true unpacked size, found without keeping the data. An archive's own figure can lie."""
    while chunk := stream.read(2**22):
        already += len(chunk)
        check_unpacked_size(already)
    return already
