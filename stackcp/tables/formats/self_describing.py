"""The readers of formats that name and type their own columns."""

from collections.abc import Mapping

from stackcp.tables.formats import records
from stackcp.tables.formats.statistical.arff import read_arff
from stackcp.tables.formats.stored import StoredTable
from stackcp.tables.formats.text.decoding import decode
from stackcp.tables.options import ReadOptions


def read_stored(
    format_name: str,
    content: bytes,
    options: ReadOptions,
    notes: list[str],
    expected: Mapping[str, str] | None = None,
) -> StoredTable:
    """`expected` gives the columns' types in an earlier table, which settle labels or codes."""
    kinds = {**(expected or {}), **options.types}
    if format_name == "parquet":
        return StoredTable(records.read_parquet(content, notes))
    if format_name == "feather":
        return StoredTable(records.read_feather(content, notes))
    if format_name == "arff":
        return read_arff(decode(content, options.encoding, notes), notes)
    # The remaining libraries are slow to import, and few files need them.
    if format_name == "r":
        from stackcp.tables.formats.statistical.rfiles import read_r

        return read_r(content, options, kinds, notes)
    from stackcp.tables.formats.statistical.spss_stata_sas import read_statistical

    return read_statistical(format_name, content, options, kinds, notes)
