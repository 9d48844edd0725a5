"""Small generated tables."""

import numpy as np
import pandas as pd


def houses(rows=300, seed=0):
    rng = np.random.default_rng(seed)
    area = rng.uniform(40, 200, rows).round(1)
    district = rng.choice(["North", "South", "Old town"], rows)
    age = rng.integers(0, 90, rows).astype(float)
    price = 900 * area + 30_000 * (district == "Old town") - 200 * age + 40_000
    price += 80 * area * rng.normal(size=rows)
    age[rng.uniform(size=rows) < 0.1] = np.nan
    return pd.DataFrame({"area": area, "district": district, "age": age, "price": price.round(2)})


def houses_xy(rows=300, seed=0):
    frame = houses(rows, seed)
    return frame.drop(columns="price"), frame.price.to_numpy()


HOSTILE = ["<b>x</b>", "![a](b)", "$5 to $9", "=1+1"]


def hostile_houses():
    """Names and cells that some renderer would take for markup. Six rows have no target."""
    frame = houses().replace({"North": HOSTILE[0], "South": HOSTILE[1], "Old town": HOSTILE[3]})
    frame["street"] = np.random.default_rng(1).integers(0, 60, len(frame))
    frame.loc[:5, "price"] = np.nan
    return frame.rename(
        columns=dict(zip(["area", "district", "price", "street"], HOSTILE, strict=True))
    )[[HOSTILE[3], HOSTILE[0], HOSTILE[1], "age", HOSTILE[2]]]
