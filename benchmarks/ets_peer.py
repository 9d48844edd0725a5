"""statsforecast's AutoETS, walked forward. It needs pandas 2, so it has an environment of its own.

python ets_peer.py FOLDER SEASON HORIZON FIRST

It reads values.npy (steps, series), and writes limits.npy.
"""

import sys
from pathlib import Path

import numpy as np
from statsforecast.models import AutoETS

folder, (season, horizon, first) = Path(sys.argv[1]), map(int, sys.argv[2:])
values = np.load(folder / "values.npy")
refits = np.linspace(first, len(values), 3, endpoint=False).astype(int)  # once more than stackcp
limits = np.full((*values.shape, 2), np.nan)
for series, y in enumerate(values.T):
    for step in range(first, len(y)):
        known = y[: step - horizon + 1]
        if step in refits:
            model = AutoETS(season_length=season).fit(known)
        found = model.forward(known, horizon, level=[90])
        limits[step, series] = found["lo-90"][-1], found["hi-90"][-1]
np.save(folder / "limits.npy", limits)
