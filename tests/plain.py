"""Slow, obvious implementations that the fast ones are held to. They share no solver code."""

import math
from fractions import Fraction

import numpy as np
from scipy.stats import norm


def rank(n, alpha):
    return math.ceil((1 - Fraction(str(alpha))) * (n + 1))


def fitted(columns, values, weights=1.0):
    """Fitted values of weighted least squares with an intercept."""
    design = np.column_stack([np.ones(len(values)), columns - columns[:1]])
    root = np.sqrt(weights * np.ones(len(values)))
    return design @ np.linalg.lstsq(design * root[:, None], values * root, rcond=1e-11)[0]


def paper_scores(Z, y):
    """Scores of all n + 1 rows, the candidate last."""
    sizes = np.abs(y - fitted(Z, y))
    return sizes / (1 + fitted(Z, sizes))


def adaptive_scores(Z, y, hints=None):
    """Scores of all n + 1 rows, the candidate last, as docs/method.md defines them."""
    disagreement = np.std(Z - Z[:, [0]], axis=1)
    if hints is None:
        error, lean, columns = np.ones(len(y)), 0, [Z.mean(axis=1), disagreement]
    else:
        error, spread, lean = hints.T
        columns = [error, Z.mean(axis=1), spread, disagreement]
    residuals = y - fitted(Z, y, error**-2)
    scale_columns = np.column_stack(columns)[:, : (len(y) - 1) // 60]
    scale = fitted(scale_columns, np.abs(residuals), error**-2)
    floor = 0.5 * error * np.mean(np.abs(residuals) / error)
    return np.abs(residuals) / (np.maximum(scale, floor) * (1 + 0.3 * lean * np.sign(residuals)))


def excess(scores, alpha):
    """The candidate's score less the threshold: it is accepted at or below zero."""
    return scores[-1] - np.sort(scores[:-1])[rank(len(scores) - 1, alpha) - 1]


def paper_interval(Z, y, z_new, alpha):
    """Algorithm 1, refitting from scratch at each midpoint."""
    design = np.column_stack([np.ones(len(y)), Z])
    prediction = np.r_[1, z_new] @ np.linalg.lstsq(design, y, rcond=1e-11)[0]
    limits = []
    for direction in (-1, 1):
        inside, outside = prediction, prediction + direction * 5 * y.std(ddof=1)
        while abs(outside - inside) > 0.01:
            middle = (inside + outside) / 2
            if excess(paper_scores(np.vstack([Z, z_new]), np.r_[y, middle]), alpha) <= 0:
                inside = middle
            else:
                outside = middle
        limits.append(inside)
    return limits


def neighbour_p_value(places, chances, vote, labels, by_class, strata):
    """The last row's p-value, with every row's neighbours found from scratch."""
    n = len(labels) - 1
    k = max(1, min(round(n**0.5), n - 1))
    points = np.round(places * 1024)
    distances = ((points[:, None] - points) ** 2).sum(axis=2)
    np.fill_diagonal(distances, np.inf)
    near = distances <= np.sort(distances, axis=1)[:, [k - 1]]
    votes = (near & (labels == labels[:, None])).sum(axis=1) / near.sum(axis=1)
    scores = (
        vote * votes + (np.round(np.sqrt(chances[np.arange(n + 1), labels]) * 1024) / 1024) ** 2
    )
    peers = labels == labels[-1] if by_class else np.ones(n + 1, bool)
    pooled, own = (scores[each] <= scores[-1] for each in (peers, peers & (strata == strata[-1])))
    return own.mean() if own.sum() > 1 else min(own.mean(), pooled.mean())


def tail_scores(Z, y, centres, units, knots):
    """The default score of all n + 1 rows, the candidate last, as docs/method.md defines it."""
    t = (y - centres) / units
    design = np.column_stack([np.ones(len(y)), ((Z.T - centres) / units).T.clip(-3, 3)])
    penalty = np.diag([0] + [50] * Z.shape[1])
    residuals = t - design @ np.linalg.solve(design.T @ design + penalty, design.T @ t.clip(-8, 8))
    heights, scores = norm.ppf([0.05, 0.2, 0.5, 0.8, 0.95]), []
    for residual, own in zip(residuals, knots, strict=True):
        if own[0] <= residual <= own[-1]:
            scores.append(np.interp(residual, own, heights))
        else:
            end = 0 if residual < own[0] else -1
            scores.append(heights[end] * (residual - own[2]) / (own[end] - own[2]))
    return np.array(scores)


def tails_reject(scores, misses):
    """Whether the last row is among the `misses` outermost, taken in turn from the two ends."""
    left = list(np.argsort(scores))
    for _ in range(misses // 2):
        left = left[1:-1]
    if misses % 2:
        left = left[1:] if -scores[left[0]] > scores[left[-1]] else left[:-1]
    return len(scores) - 1 not in left
