"""The readers of formats that name and type their own columns."""

from collections.abc import Mapping

from stackcp.data import records
from stackcp.data.arff import read_arff
from stackcp.data.decoding import decode
from stackcp.data.options import ReadOptions
from stackcp.data.stored import Stored


def read_stored(
    kind: str,
    content: bytes,
    options: ReadOptions,
    notes: list[str],
    expected: Mapping[str, str] | None = None,
) -> Stored:
    """`expected` gives the columns' types in an earlier table, which settle labels or codes."""
    kinds = {**(expected or {}), **options.types}
    if kind == "parquet":
        return Stored(records.read_parquet(content, notes))
    if kind == "feather":
        return Stored(records.read_feather(content, notes))
    if kind == "arff":
        return read_arff(decode(content, options.encoding, notes), notes)
    # The remaining libraries are slow to import, and few files need them.
    if kind == "r":
        from stackcp.data.rfiles import read_r

        return read_r(content, options, kinds, notes)
    from stackcp.data.statistical import read_statistical

    return read_statistical(kind, content, options, kinds, notes)
