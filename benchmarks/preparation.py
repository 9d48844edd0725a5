"""Each step on 200,000 sales, as a ratio to the time that reading their file takes.

python -m benchmarks.preparation
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.report import show
from stackcp.tables.preparation.aggregate import Aggregate
from stackcp.tables.preparation.cells import Derive, Filter
from stackcp.tables.preparation.date_parts import MakeDate
from stackcp.tables.preparation.other_tables import Append, Join
from stackcp.tables.preparation.recipe import prepared
from stackcp.tables.preparation.reshape import Pivot, Unpivot
from stackcp.tables.preparation.shapes import offer_for
from stackcp.tables.reader import read_bytes

ROWS = 200_000
STEPS = (
    Aggregate("time", "day", "quantity", ("product",)),
    Unpivot(("receipt", "time", "product", "year", "month")),
    Pivot("month", "price", ("receipt",)),
    MakeDate("year", month="month"),
    Filter("product", "contains", ("7",)),
    Derive("paid", "quantity", "times", "price"),
    Append(file="same", skip_repeats=True),
    Join(("receipt",), ("receipt",), file="same"),
)


def seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2022-01-01") + pd.to_timedelta(rng.integers(0, 10**8, ROWS), "s")
    sales = {
        "receipt": np.arange(ROWS),
        "time": times,
        "year": times.year,
        "month": times.month,
        "product": [f"item {n}" for n in rng.integers(0, 200, ROWS)],
        "quantity": rng.integers(1, 9, ROWS),
        "price": rng.lognormal(size=ROWS).round(2),
    }
    read = partial(read_bytes, pd.DataFrame(sales).to_csv(index=False).encode(), "sales.csv")
    table, reading = read(), seconds(read)
    work: dict[str, Callable[[], object]] = {
        type(step).__name__: partial(prepared, table, [step], {"same": table.frame})
        for step in STEPS
    }
    work["Finding the offer"] = partial(offer_for, table)
    rows = [
        {"Step": name, "Time / reading": f"{seconds(each) / reading:.2f}"}
        for name, each in work.items()
    ]
    show(f"Reading takes {reading:.1f} s", pd.DataFrame(rows))


if __name__ == "__main__":
    main()
