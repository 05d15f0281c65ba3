"""A run's MS1 peaks, indexed so that a chromatogram costs only as much as its own peaks."""

from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pyarrow.parquet as pq

from foldprint._arrays import expand_ranges

_BLOCK = 2**16
"""Peaks that fit the processor's cache."""


class Hits(NamedTuple):
    """Peaks, each with the chromatogram and the scan that it belongs to."""

    trace: np.ndarray
    scan: np.ndarray
    intensity: np.ndarray
    ppm: np.ndarray


class PeakIndex:
    """Scans count from 0, by time. `offsets` has each scan's first peak, and the end."""

    def __init__(
        self, rt: np.ndarray, offsets: np.ndarray, mz: np.ndarray, intensity: np.ndarray, ppm: float
    ) -> None:
        self.rt, self._offsets, self._ppm = rt, offsets, ppm
        # Sorted by m/z bin and then by time, so one window of one bin is one slice.
        self._keys = np.arange(len(mz))
        for start in range(0, len(mz), _BLOCK):
            self._keys[start : start + _BLOCK] |= self._bin(mz[start : start + _BLOCK]) << 32
        self._keys.sort()
        self._mz, self._intensity = mz, intensity.astype(np.float32, copy=False)
        self._scan = np.repeat(np.arange(len(rt), dtype=np.int32), np.diff(offsets))

    @classmethod
    def load(cls, folder: Path | str, ppm: float) -> Self:
        table = pq.read_table(Path(folder) / "ms1.parquet", use_threads=False)
        mz, intensity = (table[name].combine_chunks() for name in ("mz", "intensity"))
        offsets = mz.offsets.to_numpy() if len(table) else np.zeros(1, int)
        mz, intensity = (column.flatten().to_numpy() for column in (mz, intensity))
        return cls(table["rt"].to_numpy(), offsets, mz, intensity, ppm)

    @property
    def floor(self) -> float:
        """About the least intensity that the instrument recorded."""
        sample = self._intensity[self._keys[:: len(self._keys) // 100_000 + 1] & 0xFFFFFFFF]
        return float(np.quantile(sample, 0.02)) if len(sample) else 0.0

    def _bin(self, mz: np.ndarray) -> np.ndarray:
        """As wide as the tolerance's window, which therefore touches two bins at most."""
        return (np.log(np.maximum(mz, 1), dtype=float) / (2.001e-6 * self._ppm)).astype(np.int64)

    def find(self, mz: np.ndarray, first: np.ndarray, stop: np.ndarray) -> Hits:
        """The peaks within the tolerance of each m/z, in the scans from `first` up to `stop`."""
        bins = (self._bin(mz * (1 - self._ppm * 1e-6))[:, None] + [0, 1]) << 32
        ends = np.stack([(bins | self._offsets[scan][:, None]).ravel() for scan in (first, stop)])
        order = ends[0].argsort()  # searches in order stay in the cache
        ends[:, order] = self._keys.searchsorted(ends[:, order].T).T
        trace, at = expand_ranges(*ends)
        trace, at = trace // 2, self._keys[at] & 0xFFFFFFFF
        ppm = (self._mz[at] / mz[trace] - 1) * 1e6
        near = np.abs(ppm) <= self._ppm
        return Hits(trace[near], self._scan[at[near]], self._intensity[at[near]], ppm[near])
