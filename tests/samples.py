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


def monthly_sales(months=120, seed=0):
    """A trend, a season and noise."""
    place = np.arange(months)
    sales = 500 + 4 * place + 80 * np.sin(place * np.pi / 6)
    sales += np.random.default_rng(seed).normal(0, 12, months)
    dates = pd.date_range("2010-01-01", periods=months, freq="MS")
    return pd.DataFrame({"month": dates, "sales": sales.round(1)})


def shops(days=150, seed=0):
    """Three shops of unlike size, with a weekly season, offers and gaps; in no order."""
    rng, dates = np.random.default_rng(seed), pd.date_range("2024-01-01", periods=days)
    frame = pd.DataFrame({"day": dates}).merge(pd.DataFrame({"shop": list("ABC")}), "cross")
    frame["offer"] = rng.integers(0, 2, len(frame))
    level = 1 + 0.3 * (frame.day.dt.day_of_week >= 5) + 0.4 * frame.offer
    size = frame.shop.map({"A": 10, "B": 100, "C": 1000})
    frame["sold"] = size * (level + rng.normal(0, 0.04, len(frame)))
    return frame[frame.day != dates[40]].sample(frac=0.96, random_state=seed).reset_index(drop=True)
