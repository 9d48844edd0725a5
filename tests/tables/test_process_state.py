"""Reading leaves the caller's settings alone."""

import csv
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from stackcp.tables.formats.statistical import rfiles
from stackcp.tables.reader import read_bytes
from tests.tables import rfiles as r


@pytest.fixture
def callers_limit():
    before = csv.field_size_limit(10)
    yield 10
    csv.field_size_limit(before)


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_long_cells_are_read_whatever_the_callers_limit(callers_limit, separator):
    long = "word" * 40_000
    content = f'n,text\n1,"{long}"\n2,short\n'.replace(",", separator).encode()
    with ThreadPoolExecutor(2) as threads:
        for table in threads.map(read_bytes, [content] * 2, "ab"):
            assert table.frame.text.tolist() == [long, "short"]
    assert csv.field_size_limit() == callers_limit


def test_other_threads_keep_their_warnings_while_an_r_file_is_parsed(monkeypatch):
    parse, seen = rfiles.parse_data, []

    def watched(*arguments, **options):
        seen.append(list(warnings.filters))
        return parse(*arguments, **options)

    monkeypatch.setattr(rfiles, "parse_data", watched)
    read_bytes(r.rds(r.frame(a=r.wholes(1, 2))), "a.rds")
    assert seen == [warnings.filters]
