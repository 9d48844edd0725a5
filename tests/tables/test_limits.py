"""Oversized files are refused by a process that has little memory and little time."""

import gzip
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

CAPPED_READER = """
import resource, sys
from stackcp import InputError, read_table
resource.setrlimit(resource.RLIMIT_DATA, (900 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    try:
        print(read_table(path).frame.shape)
    except InputError as error:
        print(error)
"""


@pytest.mark.slow
def test_each_limit(tmp_path):
    pytest.importorskip("resource", reason="this system cannot cap a process's memory")
    with open(tmp_path / "large", "wb") as sparse:
        sparse.truncate(201 * 2**20)
    block = b"0" * 2**24
    (tmp_path / "gzip").write_bytes(gzip.compress(block) * 65)
    with zipfile.ZipFile(tmp_path / "zip", "w") as archive:
        archive.writestr("a.csv", "a")
        archive.infolist()[0].file_size = 2**30 + 1
    (tmp_path / "long").write_text("a,b\n" + "1,2\n" * 2_100_000)
    (tmp_path / "wide").write_text(("1," * 2_000 + "1\n") * 3)
    (tmp_path / "ragged").write_text("a," * 1_999 + "a\n" + "1,2\n" * 1_000_000)
    pd.DataFrame({"a": np.zeros(2_000_001)}).to_parquet(tmp_path / "parquet")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ALL1000000"] = 1
    book.save(tmp_path / "corner")

    expected = {
        "large": "larger than 200 MB",
        "gzip": "more than 1 GB",
        "zip": "more than 1 GB",
        "long": "more than 2,000,000 rows",
        "wide": "more than 2,000 columns",
        "ragged": "more than 1 GB",
        "parquet": "more than 2,000,000 rows",
        "corner": "more than 1 GB",
    }
    paths = [tmp_path / name for name in expected]
    output = subprocess.run(
        [sys.executable, "-c", CAPPED_READER, *paths], capture_output=True, text=True, check=True
    )
    for line, message in zip(output.stdout.splitlines(), expected.values(), strict=True):
        assert message in line
