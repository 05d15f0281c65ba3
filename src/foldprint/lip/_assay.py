"""From an assay's tables to one intensity per feature and biological sample."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from foldprint._errors import bad_input, listing
from foldprint._ledger import Ledger
from foldprint.formats._layout import LEVELS, Level
from foldprint.formats._quantities import KEYS, Assay, Quantities, first_rows, group_codes
from foldprint.formats._recognise import recognise, run_stem
from foldprint.formats._reports import read_report
from foldprint.lip._check import ASSAY_NAMES, require_runs
from foldprint.study._sheet import Run

_LARGEST_LOGARITHM = 50


def read_assay(
    assay: str, paths: Sequence[Path], runs: Sequence[Run], max_q: float | None, ledger: Ledger
) -> Assay:
    """Where a table has peptides but no ions, each peptide stands as one ion without a charge."""
    names = [run["name"] for run in runs]
    contents = {path: read_report(recognise(path), names, max_q, ledger) for path in paths}
    require_runs(assay, names, {path: read.table_runs for path, read in contents.items()})
    in_tables = {run_stem(run).casefold() for read in contents.values() for run in read.table_runs}
    ledger.drop(max(len(in_tables) - len(names), 0), "run", "that the sheet does not list")

    levels = {}
    for level in LEVELS:
        parts = {
            path: read.levels[level] for path, read in contents.items() if level in read.levels
        }
        if any(part.values.shape[1] for part in parts.values()):
            joined = _join(level, parts, names, assay)
            levels[level] = _by_sample(_measured(level, joined, ledger), runs)
    if "ions" not in levels and "peptides" in levels:
        levels["ions"] = levels["peptides"]
    read = Assay(**levels)
    if main_level(read).values.max(axis=None) < _LARGEST_LOGARITHM:
        cause = f"no intensity reaches {_LARGEST_LOGARITHM}, so they look like logarithms"
        raise bad_input(paths[0], "", cause, "Give the linear intensities.")
    return read


def main_level(assay: Assay) -> Quantities:
    return assay.ions if len(assay.ions) else assay.proteins


def _join(level: Level, parts: dict[Path, Quantities], runs: list[str], assay: str) -> Quantities:
    """Put tables of different runs side by side."""
    source: dict[str, Path] = {}
    for path, part in parts.items():
        for run in part.values:
            if source.setdefault(run, path) != path:
                cause = f"the {level} of run '{run}' are also in {source[run].name}"
                raise bad_input(path, "", cause, "Give each run in one table only.")
    features = pd.concat([part.features for part in parts.values()], ignore_index=True)
    codes = group_codes(features, KEYS[level]) if len(features) else np.zeros(0, int)
    values = np.full((codes.max(initial=-1) + 1, len(runs)), np.nan)
    sizes = np.cumsum([len(part) for part in parts.values()])[:-1]
    for part, rows in zip(parts.values(), np.split(codes, sizes), strict=True):
        values[np.ix_(rows, pd.Index(runs).get_indexer(part.values.columns))] = part.values

    empty = [runs[column] for column in np.flatnonzero(np.isnan(values).all(axis=0))]
    if empty:
        cause = f"{ASSAY_NAMES[assay]} run {listing(empty)} has no quantities for {level}"
        fix = "Remove a failed run from the sample sheet; otherwise check max_q and the export."
        raise bad_input(source.get(empty[0], next(iter(parts))), "", cause, fix)
    features = features.iloc[first_rows(codes)].reset_index(drop=True)
    return Quantities(features, pd.DataFrame(values, columns=runs))


def _measured(level: Level, quantities: Quantities, ledger: Ledger) -> Quantities:
    measured = quantities.values.notna().any(axis=1).to_numpy()
    ledger.drop((~measured).sum(), level[:-1], "without any quantity")
    return quantities.take(measured)


def _by_sample(quantities: Quantities, runs: Sequence[Run]) -> Quantities:
    """Average the technical replicates that measured a feature, then sum the fractions."""
    samples = [run["sample"] for run in runs]
    if len(set(samples)) == len(samples):
        return replace(quantities, values=quantities.values.set_axis(samples, axis=1))
    index = pd.MultiIndex.from_arrays([samples, [run["fraction"] for run in runs]])
    by_fraction = quantities.values.T.set_axis(index).groupby(level=[0, 1], sort=False).mean()
    by_sample = by_fraction.groupby(level=0, sort=False).sum(min_count=1)
    return replace(quantities, values=by_sample.T)


def describe_samples(assay: Assay) -> pd.DataFrame:
    """How much each sample shows, and how well it agrees with the typical sample."""
    log2 = np.log2(main_level(assay).values)
    with np.errstate(divide="ignore", invalid="ignore"):
        enough = log2.loc[:, log2.count() > 2]
        correlation = enough.corrwith(log2.median(axis=1)).reindex(log2.columns)
    columns = {
        "quantified": log2.count(),
        "missing": log2.isna().mean(),
        "median_log2": log2.median(),
        "correlation": correlation,
    }
    return pd.DataFrame(columns).rename_axis("sample").reset_index()
