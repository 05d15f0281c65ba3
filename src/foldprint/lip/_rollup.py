"""Protein quantities for an assay whose tables may not give them."""

import numpy as np
import pandas as pd

from foldprint.formats._quantities import Assay, Quantities, first_rows
from foldprint.stats._profiles import summarise


def protein_quantities(assay: Assay) -> Quantities:
    """The engine's own where there are any, and otherwise a robust summary of the ions."""
    if len(assay.proteins):
        return assay.proteins
    order = assay.ions.features.sort_values(["protein_group", "modified_peptide", "charge"]).index
    ions = assay.ions.take(order.to_numpy())
    groups = pd.factorize(ions.features["protein_group"])[0]
    levels = summarise(np.log2(ions.values.to_numpy()), groups)
    features = ions.features.iloc[first_rows(groups)].reset_index(drop=True)
    return Quantities(features, pd.DataFrame(2**levels, columns=ions.values.columns))
