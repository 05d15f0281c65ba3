"""The two conditions of a contrast, as normalised log2 matrices."""

from dataclasses import dataclass

import numpy as np

from foldprint.formats._quantities import group_codes
from foldprint.lip._design import is_estimable, rank, two_groups, unpaired, uses_own_trp
from foldprint.lip._inputs import Inputs
from foldprint.lip._rollup import Rows, in_fixed_order, log2_rows, protein_quantities, summarised
from foldprint.stats._comparison import CONDITION
from foldprint.study._covariates import Term
from foldprint.study._sheet import Contrast, Sample


@dataclass(frozen=True)
class Assays:
    samples: list[Sample]
    design: np.ndarray
    ions: Rows
    peptides: Rows
    """`site` is the row among the sites."""
    sites: Rows
    """A non-specific peptide has no cut site, and is a site of its own here."""
    trp_design: np.ndarray | None = None
    trp_proteins: Rows | None = None
    trp_ions: Rows | None = None
    paired: bool = False
    """Whether the TrP columns are the same biological samples as the LiP columns."""


def prepare(inputs: Inputs, contrast: Contrast, covariates: list[Term], normalise: bool) -> Assays:
    samples, design = two_groups(
        inputs.lip_samples, contrast["test"], contrast["reference"], covariates
    )
    ions = log2_rows(inputs.lip.ions, samples, normalise)
    named = ions.features["cut_site"]
    ions.features["site"] = group_codes(
        ions.features.assign(name=named.mask(named == "", ions.features["peptide"])),
        ["protein", "name"],
    )
    lip = (
        samples,
        design,
        ions,
        summarised(ions, ["protein", "peptide"]),
        summarised(ions, ["site"]),
    )
    if inputs.trp is None:
        return Assays(*lip)

    paired = uses_own_trp(contrast) and not unpaired(samples, inputs.trp_samples)
    trp_samples, trp_design = (
        (samples, design) if paired else _trp_design(inputs, contrast, covariates)
    )
    proteins = log2_rows(protein_quantities(inputs.trp), trp_samples, normalise)
    trp_ions = None
    if len(inputs.trp.ions):
        trp_ions = log2_rows(in_fixed_order(inputs.trp.ions), trp_samples, normalise)
    return Assays(*lip, trp_design, proteins, trp_ions, paired)


def _trp_design(
    inputs: Inputs, contrast: Contrast, covariates: list[Term]
) -> tuple[list[Sample], np.ndarray]:
    """With the covariates if the TrP samples have them and can support them."""
    groups = (inputs.trp_samples, contrast["trp_test"], contrast["trp_reference"])
    samples, plain = two_groups(*groups, [])
    if all(
        key in sample["covariates"] for sample in samples for term in covariates for key in term
    ):
        design = two_groups(*groups, covariates)[1]
        if is_estimable(design, CONDITION) and rank(design) < len(samples):
            return samples, design
    return samples, plain
