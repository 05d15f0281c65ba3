"""Intrinsic disorder from metapredict (Emenecker et al. 2021), an optional extra."""

from collections.abc import Sequence

import numpy as np

from foldprint._errors import InputError

# metapredict knows the twenty standard residues only, so the others get their nearest relative.
_STANDARD = str.maketrans("UOBZJX*", "CKNQLGG")


def predict_disorder(sequences: Sequence[str]) -> list[np.ndarray]:
    """A score from 0 to 1 for each residue."""
    try:
        import metapredict
    except ImportError:
        raise InputError(
            "metadata.disorder needs metapredict, which is not installed. Install foldprint with "
            "its 'disorder' extra, run with '-- --sdm conda', or set the key to false."
        ) from None
    standard = {str(i): sequence.translate(_STANDARD) for i, sequence in enumerate(sequences)}
    if not standard:
        return []
    predicted = metapredict.predict_disorder(standard, device="cpu", show_progress_bar=False)
    return [np.asarray(predicted[key][1], dtype=np.float32) for key in standard]
