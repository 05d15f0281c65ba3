"""Multiple testing, and P-values combined over groups. NaN is 'not tested' and never counts.

Groups are given as codes from 0 upwards.
"""

import numpy as np
import pandas as pd
from scipy.special import chdtrc


def benjamini_hochberg(p: np.ndarray, groups: np.ndarray | None = None) -> np.ndarray:
    """Adjusted P-values (Benjamini and Hochberg 1995), over all rows or within each group."""
    tested = np.flatnonzero(~np.isnan(p))
    codes = np.zeros(len(tested), dtype=np.int64) if groups is None else groups[tested]
    order = np.lexsort((-p[tested], codes))
    rows, codes = tested[order], codes[order]
    sizes = np.bincount(codes)
    rank = np.cumsum(sizes)[codes] - np.arange(len(rows))
    q = np.full(len(p), np.nan)
    q[rows] = pd.Series(p[rows] * sizes[codes] / rank).groupby(codes).cummin().to_numpy()
    return np.minimum(q, 1.0)


def fisher(p: np.ndarray, groups: np.ndarray, n_groups: int) -> np.ndarray:
    """Fisher's combination for each group. It takes the members to be independent."""
    tested = ~np.isnan(p)
    with np.errstate(divide="ignore"):
        statistic = np.bincount(groups[tested], -2 * np.log(p[tested]), n_groups)
    sizes = np.bincount(groups[tested], minlength=n_groups)
    return np.where(sizes > 0, chdtrc(2 * np.maximum(sizes, 1), statistic), np.nan)


def simes(p: np.ndarray, groups: np.ndarray, n_groups: int) -> np.ndarray:
    """Simes's P that nothing in a group changed. It holds when the members are correlated."""
    combined = np.full(n_groups, np.nan)
    np.fmin.at(combined, groups, benjamini_hochberg(p, groups))
    return combined
