"""Collecting measurements, and printing them as Markdown for docs/benchmarks.md."""

import itertools
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

SPLITS = 5


def collect(
    measure: Callable[[str, int, str], list[dict[str, Any]]],
    tables: Sequence[str],
    methods: Sequence[str],
    log: Path | None,
    splits: int = SPLITS,
) -> pd.DataFrame:
    """A record for each table, split and method. A log lets a long run resume."""
    kept = log.read_text().splitlines() if log and log.exists() else []
    known = {(row["table"], row["seed"], row["method"]): row for row in map(json.loads, kept)}
    wanted = list(itertools.product(tables, range(splits), methods))
    for key in wanted:
        if key in known:
            continue
        print(*key, file=sys.stderr)
        for row in measure(*key):
            known[row["table"], row["seed"], row["method"]] = row
            if log:
                with log.open("a") as lines:
                    print(json.dumps(row), file=lines)
    return pd.DataFrame([known[key] for key in wanted])


def show(title: str, table: pd.DataFrame) -> None:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    print(
        f"\n{title}\n", *(f"| {' | '.join(map(str, row))} |" for row in rows), sep="\n", flush=True
    )
