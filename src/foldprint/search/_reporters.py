"""TMT reporter intensities of identified spectra."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from foldprint.chem._labels import reporter_mz
from foldprint.search._areas import ION

_TOLERANCE = 0.003
"""In Da: just under half the distance between an N and a C channel."""


def read_reporters(
    psms: pd.DataFrame, stores: Mapping[str, str], channels: Sequence[str]
) -> pd.DataFrame:
    """Summed over the spectra of each ion in each run."""
    parts = []
    for run, own in psms.groupby("run"):
        scans = pq.read_table(
            Path(stores[run]) / "reporters.parquet", filters=[("scan", "in", own["scan"].tolist())]
        )
        mz, intensity = (scans[name].combine_chunks() for name in ("mz", "intensity"))
        scan = mz.value_parent_indices().to_numpy()
        values = np.zeros((len(scans), len(channels)))
        for column, channel in enumerate(channels):
            near = np.abs(mz.flatten().to_numpy() - reporter_mz(channel)) <= _TOLERANCE
            np.maximum.at(values[:, column], scan[near], intensity.flatten().to_numpy()[near])
        parts.append(
            own[["run", "scan", *ION]].join(
                pd.DataFrame(values, scans["scan"].to_numpy(), channels), on="scan"
            )
        )
    return pd.concat(parts).groupby(["run", *ION])[list(channels)].sum()
