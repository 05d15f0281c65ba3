"""Retention times on one clock for all runs of a fraction."""

from typing import NamedTuple

import numpy as np
import pandas as pd

_ANCHORS_PER_KNOT = 15
_MOST_KNOTS = 60


class Warp(NamedTuple):
    """A run's own times at some common times: linear between these, and a shift beyond."""

    common: np.ndarray
    own: np.ndarray

    def to_run(self, rt: np.ndarray) -> np.ndarray:
        return rt + np.interp(rt, self.common, self.own - self.common)

    def to_common(self, rt: np.ndarray) -> np.ndarray:
        return rt - np.interp(rt, self.own, self.own - self.common)


NO_WARP = Warp(np.zeros(1), np.zeros(1))


def fit_warp(common: np.ndarray, own: np.ndarray) -> Warp:
    """Running medians, which a wrong identification cannot move. Few anchors give one shift."""
    order = np.argsort(common, kind="stable")
    bins = np.array_split(order, np.clip(len(order) // _ANCHORS_PER_KNOT, 1, _MOST_KNOTS))
    knots = np.array([np.median(common[rows]) for rows in bins])
    shifts = np.array([np.median(own[rows] - common[rows]) for rows in bins])
    return Warp(knots, np.maximum.accumulate(knots + shifts))


def align(anchors: pd.DataFrame) -> tuple[dict[str, Warp], pd.Series]:
    """From one `rt` per `run` and `key`: each run's warp, and each key's common time.

    The run with most keys sets the clock. A run that shares none gets no warp, and its keys no
    time, as nothing says where they elute in the other runs.
    """
    by_run = {run: rows.set_index("key")["rt"] for run, rows in anchors.groupby("run")}
    warps: dict[str, Warp] = {}
    common = pd.Series(dtype=float)
    waiting = sorted(by_run, key=lambda run: (-len(by_run[run]), run))
    for attempt in range(2):
        for run in waiting:
            own = by_run[run]
            known = common.reindex(own.index).dropna()
            if len(known):
                warps[run] = fit_warp(known.to_numpy(), own[known.index].to_numpy())
            elif not warps:
                warps[run] = NO_WARP
            if run in warps and not attempt:
                new = own.drop(known.index)
                common = pd.concat([common, new.pipe(_on_clock, warps[run])])
        if warps:
            aligned = pd.concat(_on_clock(by_run[run], warp) for run, warp in warps.items())
            common = aligned.groupby(level=0).median()
    return warps, common


def _on_clock(times: pd.Series, warp: Warp) -> pd.Series:
    return pd.Series(warp.to_common(times.to_numpy()), times.index)
