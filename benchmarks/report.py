"""Printing results as Markdown, ready for docs/benchmarks.md."""

import pandas as pd


def show(title: str, table: pd.DataFrame) -> None:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    print(
        f"\n{title}\n", *(f"| {' | '.join(map(str, row))} |" for row in rows), sep="\n", flush=True
    )
