"""False discovery rates from decoys, and a score learnt from them. Higher scores are better."""

from collections.abc import Callable

import numpy as np

_FOLDS = 3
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
    accepts: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> np.ndarray | None:
    """Scores from a linear discriminant of confident targets against decoys, or None if too few.

    Each row is scored by a model that has seen no row of its group, as otherwise the model would
    learn its own decoys. `accepts(scores, rows)` says which of those rows are confident targets.
    """
    spread = features.std(axis=0)
    features = (features - features.mean(axis=0)) / np.where(spread > 1e-12, spread, np.inf)
    fold, scores = groups % _FOLDS, np.empty(len(decoy))
    for held_out in range(_FOLDS):
        rows = np.flatnonzero(fold != held_out)
        current, negatives = start[rows], features[rows[decoy[rows]]]
        for _ in range(_ROUNDS):
            positives = features[rows[accepts(current, rows)]]
            if min(len(positives), len(negatives)) < _FEWEST:
                return None
            scatter = np.cov(positives.T) + np.cov(negatives.T) + _RIDGE * np.eye(len(spread))
            weights = np.linalg.solve(scatter, positives.mean(axis=0) - negatives.mean(axis=0))
            current = features[rows] @ weights
        # On the decoys' scale, so that the folds can be pooled.
        null = negatives @ weights
        scores[fold == held_out] = (features[fold == held_out] @ weights - null.mean()) / null.std()
    return scores
