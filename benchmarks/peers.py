"""Each method of the regression benchmark: training rows and new rows in, 90% limits out.

Peers get stackcp's own encoding of categories and missing cells, and its caps at piled-up
extremes, so that neither counts in stackcp's favour.
"""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from catboost import CatBoostRegressor
from crepes import WrapRegressor
from crepes.extras import DifficultyEstimator
from mapie.regression import ConformalizedQuantileRegressor, CrossConformalRegressor
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.model_selection import KFold

from stackcp import CQRRegressor, StackedConformalRegressor, conformal_intervals
from stackcp.arrays import Floats, Indices
from stackcp.estimators.cqr import calibration_rows
from stackcp.estimators.preprocessing.encoding import Encoder
from stackcp.estimators.preprocessing.features import Schema

# crepes' default of 0.01 scored 6 to 15% worse on tuning rows.
_CREPES_BETA = 0.3

Method = Callable[[pd.DataFrame, Floats, pd.DataFrame, int], Floats]


def encoded(
    X: pd.DataFrame, y: np.ndarray, *others: pd.DataFrame, labels: bool = False
) -> list[Floats]:
    schema, encoder = Schema(X), Encoder("wide", labels)
    training = encoder.fit_transform(schema.features(X), y)
    return [training, *(encoder.transform(schema.features(other)) for other in others)]


def calibration_split(n_rows: int, seed: int) -> list[Indices]:
    return np.split(np.random.default_rng(seed).permutation(n_rows), [calibration_rows(n_rows)])


def default_catboost(seed: int) -> CatBoostRegressor:
    return CatBoostRegressor(random_state=seed, verbose=0, allow_writing_files=False)


def thorough(X: pd.DataFrame, y: Floats, new: pd.DataFrame, seed: int) -> Floats:
    model = StackedConformalRegressor(effort="thorough", random_state=seed)
    return model.fit(X, y).predict_interval(new)


def stacked(X: pd.DataFrame, y: Floats, new: pd.DataFrame, seed: int) -> Floats:
    return StackedConformalRegressor(random_state=seed).fit(X, y).predict_interval(new)


def both_scores(
    X: pd.DataFrame, y: Floats, new: pd.DataFrame, seed: int, effort: str
) -> tuple[Floats, Floats]:
    """The default intervals, and those of the paper's score on the very same stack."""
    model = StackedConformalRegressor(effort=effort, random_state=seed).fit(X, y)
    Z, Z_new = model._model.stack.out_of_fold, model._model.outputs(new)
    # The paper's 1 and ε suit dollars, so every target gets the spread of a house price.
    unit = y.std() / 100_000
    paper = conformal_intervals(
        Z.predictions / unit, y / unit, Z_new.predictions / unit, 0.1, "paper"
    )
    return model.predict_interval(new), paper * unit


def forest_cqr(X: pd.DataFrame, y: Floats, new: pd.DataFrame, seed: int) -> Floats:
    return CQRRegressor(random_state=seed).fit(X, y).predict_interval(new)


def mapie_cv_plus(X: pd.DataFrame, y: Floats, new: pd.DataFrame, seed: int) -> Floats:
    training, test = encoded(X, y, new)
    model = CrossConformalRegressor(
        default_catboost(seed), cv=KFold(5, shuffle=True, random_state=seed)
    )
    model.fit_conformalize(training, y)
    batches = np.array_split(test, 1 + len(test) * len(y) // 50_000_000)  # it builds n × m matrices
    return np.vstack([model.predict_interval(batch)[1][:, :, 0] for batch in batches])


def mapie_cqr(X: pd.DataFrame, y: Floats, new: pd.DataFrame, seed: int) -> Floats:
    held, proper = calibration_split(len(y), seed)
    training, calibration, test = encoded(X.iloc[proper], y[proper], X.iloc[held], new)
    booster = HistGradientBoostingRegressor(
        loss="quantile", quantile=0.5, max_iter=500, early_stopping=True, random_state=seed
    )
    model = ConformalizedQuantileRegressor(booster).fit(training, y[proper])
    limits = model.conformalize(calibration, y[held]).predict_interval(
        test, symmetric_correction=True
    )[1]
    return np.sort(limits[:, :, 0], axis=1)


def crepes_catboost(X: pd.DataFrame, y: Floats, new: pd.DataFrame, seed: int) -> Floats:
    """CatBoost's defaults, normalized by the errors of neighbours (out of bag, so honest)."""
    held, proper = calibration_split(len(y), seed)
    training, calibration, test = encoded(X.iloc[proper], y[proper], X.iloc[held], new)
    forest = RandomForestRegressor(50, max_features=0.5, min_samples_leaf=3, oob_score=True)
    errors = (
        y[proper]
        - forest.set_params(n_jobs=-1, random_state=seed).fit(training, y[proper]).oob_prediction_
    )
    difficulty = DifficultyEstimator().fit(
        training, residuals=errors, scaler=True, beta=_CREPES_BETA
    )
    model = WrapRegressor(default_catboost(seed))
    model.fit(training, y[proper])
    model.calibrate(calibration, y[held], de=difficulty)
    return model.predict_int(test, confidence=0.9)


def autogluon(X: pd.DataFrame, y: Floats, new: pd.DataFrame, python: str, seconds: float) -> Floats:
    script = Path(__file__).with_name("autogluon_peer.py")
    with tempfile.TemporaryDirectory() as folder:
        X.assign(target=y).to_csv(Path(folder, "train.csv"), index=False)
        new.to_csv(Path(folder, "new.csv"), index=False)
        subprocess.run([python, "-P", script, folder, str(seconds)], check=True)
        return np.sort(pd.read_csv(Path(folder, "limits.csv")).to_numpy(), axis=1)


PEERS: dict[str, Method] = {
    "our CQR": forest_cqr,
    "MAPIE CV+": mapie_cv_plus,
    "MAPIE CQR": mapie_cqr,
    "crepes": crepes_catboost,
}
