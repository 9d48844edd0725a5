"""Which columns hold text, and the words in a cell. Nothing here is learned from other rows."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse
from sklearn.feature_extraction import FeatureHasher
from sklearn.feature_extraction.text import CountVectorizer, HashingVectorizer

_HAN = "\u3040-\u30ff\u3400-\u9fff"  # with Japanese kana
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff"  # Thai, Lao, Burmese and Khmer
# `\w` would cut Hindi and Arabic words at their vowel signs, so this lists what parts words.
_BREAKS = r"\s\x00-/:-@\[-`{-¿" + "\u060c\u061b\u061f\u0964\u0965\u2000-\u206f\u3000-\u303f"
_WORD = re.compile(f"(?=([{_HAN}]{{2}}))|((?<![{_HAN}])[{_HAN}](?![{_HAN}])|[^{_BREAKS}{_HAN}]+)")
_UNSPACED_WORD = re.compile(f"[{_HAN}]{{2}}|[{_UNSPACED}]{{4}}")

_MOST_CATEGORIES, _SAMPLE = 60, 2_000
_SENTENCE, _TITLE, _PHRASE = 4, 2.5, 1.4  # mean words in a value
_MOST_CHARACTERS, _WORDS_IN_PIECES = 2_000, 20
_BUCKETS = 2**18


def _length(value: str) -> int:
    """In words. Codes and numbers do not count."""
    spaced, unspaced = _UNSPACED_WORD.subn(" ", value[:_MOST_CHARACTERS])
    return unspaced + sum(
        any(map(str.isalpha, part)) and not any(map(str.isdigit, part)) for part in spaced.split()
    )


def is_text(column: pd.Series) -> bool:
    """Whether it holds phrases, as against identifiers or a few categories."""
    present = column.dropna()
    if isinstance(column.dtype, pd.CategoricalDtype) or types.infer_dtype(present) != "string":
        return False
    values = sorted(present.unique())
    if len(values) < 2:
        return False
    length = np.mean([_length(value) for value in values[:: 1 + len(values) // _SAMPLE]])
    if len(values) <= _MOST_CATEGORIES:
        return bool(len(values) > len(present) / 2 and length >= _SENTENCE)
    # Two words that differ in every row are most often a person's name.
    return bool(length >= (_TITLE if len(values) >= 0.95 * len(present) else _PHRASE))


def words_of(value: str) -> list[str]:
    """In Chinese and Japanese, each pair of neighbouring characters stands for a word."""
    folded = unicodedata.normalize("NFKC", value[:_MOST_CHARACTERS]).casefold()
    return [pair or word for pair, word in _WORD.findall(folded)]


def term_counts(values: Sequence[str]) -> sparse.csr_matrix:
    """A row for each value: its words, and the 3- and 4-letter pieces of its first words."""
    words = [words_of(value) for value in values]
    if not any(words):
        return sparse.csr_matrix((len(values), _BUCKETS), dtype=np.float32)
    whole = FeatureHasher(_BUCKETS, input_type="string", alternate_sign=False).transform(words)
    # Cutting up each distinct word once is many times quicker than cutting up each cell.
    first = CountVectorizer(analyzer=lambda each: each[:_WORDS_IN_PIECES])
    cutter = HashingVectorizer(
        analyzer="char_wb", ngram_range=(3, 4), n_features=_BUCKETS, alternate_sign=False, norm=None
    )
    pieces = first.fit_transform(words) @ cutter.transform(first.get_feature_names_out())
    return sparse.csr_matrix(whole + pieces, dtype=np.float32).sorted_indices()
