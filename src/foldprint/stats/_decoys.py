"""False discovery rates from decoys, and a score learnt from them. Higher scores are better."""

from collections.abc import Callable

import numpy as np

Accepts = Callable[[np.ndarray, np.ndarray], np.ndarray]
_FOLDS = 5
_SPLITS, _SMALL = 5, 20_000
_ROUNDS = 5
_FEWEST = 15
_RIDGE = 0.05


def decoy_q(scores: np.ndarray, decoy: np.ndarray, rounds: float = 1) -> np.ndarray:
    """The least (decoys + 1) / (rounds * targets) of any cutoff that accepts the row.

    `rounds` is the number of decoys that were tried for each target.
    """
    levels, level = np.unique(-scores, return_inverse=True)
    decoys, targets = (
        np.bincount(level[x], minlength=len(levels)).cumsum() for x in (decoy, ~decoy)
    )
    fdr = np.where(targets > 0, (decoys + 1) / (rounds * np.maximum(targets, 1)), 1.0)
    return np.minimum(np.minimum.accumulate(fdr[::-1])[::-1], 1.0)[level]


def discriminant(
    features: np.ndarray,
    decoy: np.ndarray,
    groups: np.ndarray,
    start: np.ndarray,
    accepts: Accepts,
) -> np.ndarray | None:
    """Scores from a linear discriminant of confident targets against decoys, or None if too few.

    Each row is scored by a model that has seen no row of its group, as otherwise the model would
    learn its own decoys. `accepts(scores, rows)` says which of those rows are confident targets.
    `groups` are random numbers, such as checksums.
    """
    # A flag that no confident target has would get an endless weight, and then none ever could.
    # So flags keep their own scale, and get the largest variance that a flag can have.
    is_flag = ((features == 0) | (features == 1)).all(axis=0)
    spread = np.where(is_flag, 1, features.std(axis=0))
    features = (features - features.mean(axis=0)) / np.where(spread > 1e-12, spread, np.inf)
    floor = np.where(is_flag, 0.5, 0)
    scores = np.zeros(len(decoy))
    # In a small study one split is much a matter of luck, so several are averaged.
    for split in range(_SPLITS if len(decoy) < _SMALL else 1):
        fold = groups // _FOLDS**split % _FOLDS
        for held_out in (fold == number for number in range(_FOLDS)):
            model = _learn(
                features, decoy, groups, start, accepts, floor, np.flatnonzero(~held_out)
            )
            if model is None:
                return None
            scores[held_out] += features[held_out] @ model[0] + model[1]
    return scores


def _learn(
    features: np.ndarray,
    decoy: np.ndarray,
    groups: np.ndarray,
    start: np.ndarray,
    accepts: Accepts,
    floor: np.ndarray,
    rows: np.ndarray,
) -> tuple[np.ndarray, float] | None:
    """Weights and an offset that give the decoys mean 0 and SD 1, so that folds can be pooled."""
    current, negatives = start[rows], features[rows[decoy[rows]]]
    for _ in range(_ROUNDS):
        confident = rows[accepts(current, rows)]
        if min(len(confident), len(negatives)) < _FEWEST:
            return None
        positives, size = features[confident], features.shape[1]
        # The fewer the independent examples per feature, the less their covariance is trusted.
        ridge = _RIDGE + size / len(np.unique(groups[confident]))
        scatter = np.cov(positives.T) + np.cov(negatives.T)
        np.fill_diagonal(scatter, np.maximum(scatter.diagonal() + ridge * (floor == 0), floor))
        weights = np.linalg.solve(scatter, positives.mean(axis=0) - negatives.mean(axis=0))
        current = features[rows] @ weights
    null = negatives @ weights
    return (weights / null.std(), -null.mean() / null.std()) if null.std() else None
