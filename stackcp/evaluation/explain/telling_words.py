"""The words of a text column that go with high or low targets, or with a label."""

import numpy as np
from scipy import stats
from sklearn.feature_extraction.text import CountVectorizer

from stackcp import text
from stackcp.estimators.preprocessing.terms import words_of
from stackcp.evaluation.analysis import Analysis

_SHOWN, _MOST_LABELS, _MOST_ROWS = 4, 3, 5_000
_FEWEST_ROWS, _SHRINKAGE_ROWS, _FALSE_ALARMS = 5, 20, 0.01


def _telling_words(analysis: Analysis, column: str, target: str) -> dict[str, list[str]]:
    """In the training rows. What chance could explain is left out."""
    settings, train = analysis.settings, analysis.trials[0].split.train
    rows = analysis.table.frame.iloc[train[:: 1 + len(train) // _MOST_ROWS]]
    # A copy of a row is no further evidence.
    rows = rows[[column, settings.target]].dropna().drop_duplicates()
    words, y = [words_of(text.label_text(cell)) for cell in rows[column]], rows[settings.target]
    if not any(words):
        return {}
    if settings.task == "classification":
        labels = y.value_counts().index[:_MOST_LABELS]
        sides = {text.label_text(label): (y == label).astype(float) for label in labels}
    else:
        sides = {f"high {target}": y.rank(), f"low {target}": -y.rank()}
    counter = CountVectorizer(analyzer=list, binary=True)
    holds = counter.fit_transform(words)
    names, counts = counter.get_feature_names_out(), np.asarray(holds.sum(axis=0))[0]
    common = counts >= _FEWEST_ROWS
    sure = stats.norm.isf(_FALSE_ALARMS / max(1, len(sides) * common.sum()))
    found = {}
    for side, values in sides.items():
        excess = holds.T @ (values - values.mean()).to_numpy()
        clear = common & (excess > sure * values.std() * np.sqrt(counts * (1 - counts / len(y))))
        clear &= counts < len(y)
        best = np.argsort(-excess / (counts + _SHRINKAGE_ROWS), kind="stable")
        found[side] = names[best[clear[best]][:_SHOWN]].tolist()
    return {side: words for side, words in found.items() if words}


def telling_sentence(analysis: Analysis, column: str, name: str, target: str) -> str:
    """`name` and `target` are what to call the two columns. Empty if no word stands out."""
    found = analysis.remembered(
        ("telling words", column), target, lambda: _telling_words(analysis, column, target)
    )
    parts = [
        f"{side} goes with {text.listing([f'“{word}”' for word in words])}"
        for side, words in found.items()
    ]
    return f"In {name}, {'; '.join(parts)}." if parts else ""
