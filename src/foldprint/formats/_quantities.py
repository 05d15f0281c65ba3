"""The table that every quantity reader yields, and that steps hand each other as Parquet."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from foldprint.formats._layout import LEVELS, Level

KEYS: dict[Level, list[str]] = {
    "ions": ["modified_peptide", "charge", "voltage"],
    "peptides": ["peptide"],
    "proteins": ["protein_group"],
}
_PREFIX = "intensity:"


@dataclass(frozen=True)
class Quantities:
    """Linear intensities, with a row per feature and a column per run or sample. NaN is missing."""

    features: pd.DataFrame = field(default_factory=pd.DataFrame)
    values: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __len__(self) -> int:
        return len(self.features)

    def take(self, rows: np.ndarray) -> Self:
        """The rows given by position or by mask."""
        return type(self)(
            self.features.iloc[rows].reset_index(drop=True),
            self.values.iloc[rows].reset_index(drop=True),
        )

    def matrix(self, samples: Sequence[str]) -> np.ndarray:
        return self.values[list(samples)].to_numpy(dtype=float, copy=True)

    def save(self, path: Path) -> None:
        pd.concat([self.features, self.values.add_prefix(_PREFIX)], axis=1).to_parquet(path)

    @classmethod
    def load(cls, path: Path) -> Self:
        stored = pd.read_parquet(path, use_threads=False)
        columns = [name for name in stored if name.startswith(_PREFIX)]
        values = stored[columns].rename(columns=lambda name: name.removeprefix(_PREFIX))
        return cls(stored.drop(columns=columns), values)


@dataclass(frozen=True)
class Assay:
    """One assay's ions, and the engine's own peptide and protein quantities. Any may be empty."""

    ions: Quantities = field(default_factory=Quantities)
    peptides: Quantities = field(default_factory=Quantities)
    proteins: Quantities = field(default_factory=Quantities)

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for level in LEVELS:
            getattr(self, level).save(folder / f"{level}.parquet")

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(*(Quantities.load(folder / f"{level}.parquet") for level in LEVELS))


def group_codes(frame: pd.DataFrame, keys: Sequence[str | int]) -> np.ndarray:
    """Number the distinct keys in the order of their first rows."""
    return frame.groupby(list(keys), sort=False, dropna=False).ngroup().to_numpy()


def first_rows(codes: np.ndarray) -> np.ndarray:
    return np.unique(codes, return_index=True)[1]
