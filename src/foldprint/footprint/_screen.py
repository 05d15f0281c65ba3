"""Warn of samples that look swapped, mislabelled or failed. Nothing is changed or left out."""

import numpy as np
import pandas as pd

from foldprint._errors import listing
from foldprint._ledger import Ledger
from foldprint.footprint._areas import Quantified
from foldprint.stats._screening import screen_replicates

_FEWEST_PEPTIDES = 5
_CLEARLY_LABELLED = 3
"""Below this ratio of labelled samples to controls, chance can put a sample on the wrong side."""


def screen_samples(quantified: Quantified, ledger: Ledger) -> None:
    samples, eom = quantified.samples, pd.DataFrame(quantified.peptides.eom)
    for _, own in samples.groupby("condition"):
        _check_labelling(eom[own.index].dropna(), own, ledger)
    labeled = samples[samples["assay"] == "labeled"]
    log2 = np.log2(eom.where(eom > 0))[labeled.index].set_axis(labeled["sample"], axis=1)
    screen_replicates("footprint", log2, labeled.set_index("sample")["condition"], ledger)


def _check_labelling(eom: pd.DataFrame, samples: pd.DataFrame, ledger: Ledger) -> None:
    """Of one condition: a control that was irradiated, or a sample for which the laser failed."""
    level, is_control = eom.mean(), samples["assay"] == "unlabeled"
    high, low = level[~is_control].median(), level[is_control].median()
    if len(eom) < _FEWEST_PEPTIDES or not high > _CLEARLY_LABELLED * low:
        return
    step = (high - low) / 4
    for odd, what in (
        (
            ~is_control & (level < low + step),
            "Labelled samples about as little modified as their controls",
        ),
        (
            is_control & (level > high - step),
            "Controls about as much modified as the labelled samples",
        ),
    ):
        if odd.any():
            ledger.warnings.append(
                f"{what}: {listing(samples.loc[odd, 'sample'], 4)}. Check their 'assay'."
            )
