"""Warn of samples that look swapped, mislabelled or failed. Nothing is changed or left out."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from foldprint._errors import listing
from foldprint._ledger import Ledger
from foldprint.formats._quantities import Assay
from foldprint.lip._assay import main_level
from foldprint.lip._check import ASSAY_NAMES
from foldprint.study._sheet import Sample

_FEWEST_FEATURES = 50
_FEWEST_IONS = 500
"""Among fewer, one protein that changes shape can sway the share of half-tryptic signal."""
_FEWEST_MARKERS, _MOST_FEATURES = 10, 20_000
_NEARER_SHARE = 0.8
_OUTLYING = 2.5


def screen_samples(
    assays: Mapping[str, Assay], samples: Mapping[str, Sequence[Sample]], ledger: Ledger
) -> None:
    _check_digests(
        {
            name: _other_ends(assay)
            for name, assay in assays.items()
            if len(assay.ions) >= _FEWEST_IONS
        },
        ledger,
    )
    for name, assay in assays.items():
        log2 = np.log2(main_level(assay).values)
        conditions = pd.Series({sample["name"]: sample["condition"] for sample in samples[name]})
        failed = log2.count() < log2.count().groupby(conditions).transform("median") / 2
        complete = log2.loc[:, ~failed].dropna()
        complete = complete.iloc[:: len(complete) // _MOST_FEATURES + 1]
        if len(complete) >= _FEWEST_FEATURES:
            complete -= complete.sub(complete.median(axis=1), axis=0).median()
            failed[
                _check_replicates(ASSAY_NAMES[name], complete, conditions[complete.columns], ledger)
            ] = True
        if failed.any():
            ledger.warnings.append(
                f"Outlying {ASSAY_NAMES[name]} samples, far from their replicates or with under "
                f"half of their values: {listing(failed.index[failed], 4)}."
            )


def _other_ends(assay: Assay) -> pd.Series:
    """Each sample's share of intensity in peptides that trypsin did not end."""
    ions = assay.ions
    return (
        ions.values[~ions.features["peptide"].str.endswith(("K", "R")).to_numpy()].sum()
        / ions.values.sum()
    )


def _check_digests(shares: Mapping[str, pd.Series], ledger: Ledger) -> None:
    if "lip" not in shares:
        return
    lip, trp = shares["lip"].median(), shares["trp"].median() if "trp" in shares else np.nan
    said = f"Peptides that do not end in K or R have {lip:.1%} of the LiP signal"
    if trp > 1.5 * lip:
        ledger.warnings.append(f"LiP and TrP look swapped. {said}, and {trp:.1%} of TrP's.")
    elif lip < 0.02:
        ledger.warnings.append(f"{said}. Are these TrP runs, or was the search fully tryptic?")
    elif len(odd := shares["lip"].index[shares["lip"] < lip / 3]):
        ledger.warnings.append(
            f"LiP samples that look like TrP, with few half-tryptic peptides: {listing(odd, 4)}."
        )
    if lip > 2 * trp and len(odd := shares["trp"].index[shares["trp"] > max(0.75 * lip, 2 * trp)]):
        ledger.warnings.append(
            f"TrP samples that look like LiP, with many half-tryptic peptides: {listing(odd, 4)}."
        )


def _check_replicates(
    assay: str, log2: pd.DataFrame, conditions: pd.Series, ledger: Ledger
) -> list[str]:
    """Warn of the mislabelled, and return the outlying. No sample is part of its own yardstick."""
    groups = {
        name: members.index for name, members in conditions.groupby(conditions) if len(members) > 1
    }
    if not groups:
        return []
    centres = {name: np.median(log2[members], axis=1) for name, members in groups.items()}
    own = {
        sample: np.median(log2[members.drop(sample)], axis=1)
        for members in groups.values()
        for sample in members
    }
    distance = pd.Series(
        {sample: np.median(np.abs(log2[sample] - centre)) for sample, centre in own.items()}
    )
    outlying = []
    for sample, centre in own.items():
        values, nearer = log2[sample].to_numpy(), {}
        for name in (
            groups.keys() - {conditions[sample]} if len(groups[conditions[sample]]) > 2 else ()
        ):
            markers = np.abs(centres[name] - centre) > max(1, 6 * distance.median())
            if markers.sum() >= _FEWEST_MARKERS:
                nearer[name] = (np.abs(values - centres[name]) < np.abs(values - centre))[
                    markers
                ].mean()
        if nearer and max(nearer.values()) >= _NEARER_SHARE:
            other = max(sorted(nearer), key=nearer.__getitem__)
            ledger.warnings.append(
                f"{assay} sample '{sample}' may be mislabelled: where '{conditions[sample]}' and "
                f"'{other}' differ most, {nearer[other]:.0%} of its values are nearer to "
                f"'{other}'."
            )
        elif distance[sample] > _OUTLYING * distance.median():
            outlying.append(sample)
    return outlying
