"""Each site's protein abundance: from TrP where possible, else from the protein's other sites."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from foldprint.lip._inputs import match_proteins
from foldprint.lip._joint.assays import Assays
from foldprint.lip._rollup import Rows
from foldprint.stats._comparison import CONDITION, Baseline, Experiment, compare
from foldprint.stats._linear import fit_linear
from foldprint.stats._moderation import moderate
from foldprint.stats._profiles import group_sums, loadings, quotient, row_means

_STEADY_WITHIN = 2.5
"""Standard errors from the protein's change, beyond which a site is no guide to its abundance."""
_NEARLY_COMPLETE = 0.9


class Abundance(NamedTuple):
    source: np.ndarray
    """trp_sample, trp_condition, lip or none."""
    log2fc: np.ndarray
    baseline: Baseline

    def take(self, rows: np.ndarray) -> "Abundance":
        return Abundance(self.source[rows], self.log2fc[rows], self.baseline.take(rows))

    def completed_by(self, other: "Abundance") -> "Abundance":
        known = self.source != "none"

        def pick(own: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return np.where(known.reshape(-1, *[1] * (own.ndim - 1)), own, theirs)

        baseline = Baseline(*map(pick, self.baseline, other.baseline))
        return Abundance(pick(self.source, other.source), pick(self.log2fc, other.log2fc), baseline)


def uncorrected(shape: tuple[int, ...]) -> Abundance:
    return Abundance(np.full(shape[0], "none"), np.full(shape[0], np.nan), Baseline.zero(shape))


def estimate_abundance(assays: Assays, normalise: bool) -> Abundance:
    none = uncorrected(assays.sites.values.shape)
    found = none
    if assays.trp_proteins is not None and assays.trp_design is not None:
        changes = protein_changes(assays.trp_proteins, assays.trp_design)
        found = from_trp(assays.sites, assays.design, assays.trp_proteins, changes, assays.paired)
        found = centred(found, assays.sites) if normalise else found
    if (found.source == "none").any():
        found = found.completed_by(_from_other_sites(assays.sites, assays.design))
    return found.completed_by(none)


def protein_changes(proteins: Rows, design: np.ndarray) -> pd.DataFrame:
    experiment = Experiment.learn(proteins.values, design)
    return compare(proteins.values, Baseline.zero(proteins.values.shape), experiment)


def from_trp(
    rows: Rows, design: np.ndarray, proteins: Rows, changes: pd.DataFrame, paired: bool
) -> Abundance:
    """Per sample where the protein was measured in nearly all, and otherwise per condition."""
    at = match_proteins(rows.features["protein_group"], proteins.features["protein_group"])
    change = changes[["log2fc", "se", "df"]].reindex(at).to_numpy()
    log2fc, variance, df = change[:, 0], change[:, 1] ** 2, change[:, 2]
    is_test = design[:, CONDITION] == 1
    values = np.outer(log2fc, is_test - is_test.mean())
    per_sample = np.zeros(len(at), bool)
    if paired:
        own = np.vstack([proteins.values, np.full(len(design), np.nan)])
        shares = [(~np.isnan(own[:, side])).mean(axis=1) for side in (is_test, ~is_test)]
        per_sample = (np.minimum(*shares) >= _NEARLY_COMPLETE)[at]
        values[per_sample] = (own - row_means(own)[:, None])[at[per_sample]]
    source = np.select([per_sample, ~np.isnan(variance)], ["trp_sample", "trp_condition"], "none")
    added_df = np.where(per_sample, np.nan, df)
    return Abundance(
        source, log2fc, Baseline(values, np.nan_to_num(variance), added_df, np.ones(len(at)))
    )


def centred(abundance: Abundance, rows: Rows) -> Abundance:
    """Make the typical row unchanged. The two assays were normalised on different features."""
    known, baseline = abundance.source != "none", abundance.baseline
    offsets = loadings((rows.values - baseline.values)[known])
    return abundance._replace(baseline=baseline._replace(values=baseline.values + offsets))


def _from_other_sites(sites: Rows, design: np.ndarray) -> Abundance:
    """The weighted mean of the protein's steady sites, always without the site itself."""
    protein, names = pd.factorize(sites.features["protein_group"])

    def of_others(values: np.ndarray) -> np.ndarray:
        others = group_sums(values, protein, len(names))[protein] - values
        # Where a site is alone, the subtraction leaves rounding error instead of zero.
        return np.where(np.abs(others) > 1e-9 * np.abs(values), others, 0.0)

    measured = ~np.isnan(sites.values)
    fit = fit_linear(sites.values, design)
    residuals = np.nan_to_num(sites.values - fit.predicted)
    own = residuals - np.nan_to_num(quotient(of_others(residuals), of_others(measured * 1.0)))
    own_fit = fit_linear(np.where(measured, own, np.nan), design)
    moderated = moderate(own_fit.variance, own_fit.df, row_means(sites.values))
    variance, typical = np.fmax([moderated.variance, moderated.prior_variance], 1e-6)
    effect = fit.coefficients[:, CONDITION]
    steady = _steady(effect, np.sqrt(variance * fit.unscaled[:, CONDITION]), protein, len(names))

    # Near the detection limit only high values are seen, so sites with gaps count for little.
    # A weight from the site's own variance would make the mean look steadier than it is.
    weight = steady * measured.mean(axis=1) ** 4 / typical
    weights = measured * weight[:, None]
    offset = row_means(sites.values)
    for _ in range(3):
        weighted = weights * np.nan_to_num(sites.values - offset[:, None])
        level = quotient(*(group_sums(v, protein, len(names)) for v in (weighted, weights)))
        offset = row_means(sites.values - level[protein])
    values = quotient(of_others(weighted), of_others(weights))

    is_test = design[:, CONDITION] == 1
    per_value = quotient(of_others(weight**2 * typical), of_others(weight) ** 2)
    log2fc = row_means(values[:, is_test]) - row_means(values[:, ~is_test])
    baseline = Baseline(
        values,
        per_value * (1 / is_test.sum() + 1 / (~is_test).sum()),
        np.full(len(values), np.nan),
        1 + per_value / typical,
    )
    return Abundance(np.where(np.isnan(log2fc), "none", "lip"), log2fc, baseline)


def _steady(effect: np.ndarray, se: np.ndarray, protein: np.ndarray, n_proteins: int) -> np.ndarray:
    """The sites that move with most of their protein; at least the nearest one."""
    sites = pd.DataFrame({"protein": protein, "effect": effect, "weight": 1 / se}).dropna()
    # One more vote for 'no change' settles a protein whose sites fall into two equal camps.
    votes = pd.concat([sites, sites.groupby("protein", as_index=False).mean().assign(effect=0.0)])
    votes = votes.sort_values(["protein", "effect"])
    by_protein = votes.groupby("protein")["weight"]
    past_half = by_protein.cumsum() >= by_protein.transform("sum") / 2
    centre = (
        votes[past_half].groupby("protein")["effect"].first().reindex(range(n_proteins)).to_numpy()
    )
    for _ in range(2):
        distance = np.abs(effect - centre[protein]) / se
        nearest = np.full(n_proteins, np.nan)
        np.fmin.at(nearest, protein, distance)
        steady = distance <= np.fmax(nearest[protein], _STEADY_WITHIN)
        precision = np.where(steady, 1 / se**2, 0)
        sums = (
            np.bincount(protein, v, n_proteins)
            for v in (precision * np.nan_to_num(effect), precision)
        )
        centre = quotient(*sums)
    return steady
