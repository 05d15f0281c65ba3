"""Textbook tests, written on scipy.special because scipy.stats takes a second to import."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtr


class Moments(NamedTuple):
    n: np.ndarray
    mean: np.ndarray
    variance: np.ndarray


def row_moments(values: np.ndarray) -> Moments:
    """Of each row's measured values. The sample variance of equal values is exactly 0."""
    n = (~np.isnan(values)).sum(axis=1)
    origin = np.fmax.reduce(values, axis=1)
    shifted = values - origin[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(shifted, axis=1) / n
        variance = np.nansum((shifted - mean[:, None]) ** 2, axis=1) / (n - 1)
    return Moments(n, mean + origin, np.where(n > 1, variance, np.nan))


def welch(test: Moments, reference: Moments) -> tuple[np.ndarray, np.ndarray]:
    """Welch's t of test minus reference, and its degrees of freedom. NaN without a variance."""
    with np.errstate(divide="ignore", invalid="ignore"):
        a, b = test.variance / test.n, reference.variance / reference.n
        variance = np.where(a + b > 0, a + b, np.nan)
        df = variance**2 / (a**2 / (test.n - 1) + b**2 / (reference.n - 1))
    return (test.mean - reference.mean) / np.sqrt(variance), df


def two_sided_p(t: np.ndarray, df: np.ndarray) -> np.ndarray:
    return 2 * stdtr(df, -np.abs(t))


class ChiSquare(NamedTuple):
    statistic: float
    p: float
    least_expected: float


def chi_square(counts: np.ndarray) -> ChiSquare:
    """Pearson's test of independence, without Yates's correction. NaN if there is no test."""
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        return ChiSquare(np.nan, np.nan, np.nan)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    statistic = ((counts - expected) ** 2 / expected).sum()
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    return ChiSquare(statistic, chdtrc(df, statistic), expected.min())
