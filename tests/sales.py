"""A till's export: one row for each sale."""

import numpy as np
import pandas as pd


def till(first="2024-01-03", last="2024-09-30", products=("tea", "cake", "soup"), a_day=6):
    rng, days = np.random.default_rng(pd.Timestamp(first).day_of_year), pd.date_range(first, last)
    dates = np.repeat(days, 1 + rng.poisson(a_day, len(days)))
    times = dates + pd.to_timedelta(rng.integers(8 * 60, 18 * 60, len(dates)), "min")
    return pd.DataFrame(
        {
            "sold at": times.sort_values(),
            "product": rng.choice(products, len(dates)),
            "quantity": rng.integers(1, 4, len(dates)),
            "price": rng.choice([2.5, 3.8], len(dates)),
        }
    )
