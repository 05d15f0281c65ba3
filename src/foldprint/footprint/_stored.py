"""Areas per sample, as the quantifying step hands them to each contrast."""

from pathlib import Path

import numpy as np
import pandas as pd

from foldprint.footprint._areas import Areas, Quantified

_LEVELS = ("peptides", "residues")


def save_quantified(quantified: Quantified, proteins: pd.DataFrame, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    quantified.samples.to_parquet(folder / "samples.parquet")
    proteins.to_parquet(folder / "proteins.parquet")
    np.save(folder / "oxidations.npy", quantified.oxidations)
    for level in _LEVELS:
        features, *matrices = getattr(quantified, level)
        features.to_parquet(folder / f"{level}.parquet")
        np.save(folder / f"{level}.npy", matrices)


def load_quantified(folder: Path) -> tuple[Quantified, pd.DataFrame]:
    peptides, residues = (
        Areas(pd.read_parquet(folder / f"{x}.parquet"), *np.load(folder / f"{x}.npy"))
        for x in _LEVELS
    )
    samples, proteins = (pd.read_parquet(folder / f"{x}.parquet") for x in ("samples", "proteins"))
    return Quantified(samples, peptides, residues, np.load(folder / "oxidations.npy")), proteins
