"""AutoGluon's 5% and 95% quantiles. It runs in an environment of its own, without stackcp.

python autogluon_peer.py FOLDER SECONDS    # reads train.csv and new.csv, writes limits.csv
"""

import sys
from pathlib import Path

import pandas as pd
from autogluon.tabular import TabularPredictor

folder, seconds = Path(sys.argv[1]), float(sys.argv[2])
predictor = TabularPredictor(
    "target", "quantile", quantile_levels=[0.05, 0.95], path=str(folder / "models"), verbosity=0
)
# Its default models, none of them pretrained. With bagging it calibrates on all rows, as we do.
predictor.fit(
    pd.read_csv(folder / "train.csv"),
    time_limit=seconds,
    num_bag_folds=5,
    num_stack_levels=0,
    calibrate=True,
    ag_args_ensemble={"fold_fitting_strategy": "sequential_local"},
)
predictor.predict(pd.read_csv(folder / "new.csv")).to_csv(folder / "limits.csv", index=False)
