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
