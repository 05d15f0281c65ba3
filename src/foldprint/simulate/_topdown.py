"""A deconvolved HCD spectrum with known fragments and noise."""

import numpy as np
import pandas as pd

from foldprint.chem._masses import RESIDUE_MASSES, WATER, codes_of
from foldprint.chem._modifications import PROTON


def simulate_spectrum(
    sequence: str,
    rng: np.random.Generator,
    terminal: int = 60,
    internal: int = 80,
    noise: int = 250,
    ppm: float = 0.5,
    sites: np.ndarray | None = None,
) -> pd.DataFrame:
    """`mass` as [M+H]+ and `intensity`; with the true `ion_type`, which is empty for noise.

    The chain breaks after the residues in `sites`, or anywhere.
    """
    length = len(sequence)
    sites = np.arange(2, length - 1) if sites is None else sites
    running = np.append(0, RESIDUE_MASSES[codes_of(sequence)].cumsum())
    cuts, is_b = rng.choice(sites, terminal), rng.random(terminal) < 0.5
    first = rng.integers(len(sites), size=internal)
    before, last = (
        sites[first],
        sites[np.minimum(first + rng.integers(5, 40, internal), len(sites) - 1)],
    )
    ions = (
        pd.DataFrame(
            {
                "ion_type": [*np.where(is_b, "b", "y"), *["by"] * internal],
                "start": np.append(np.where(is_b, 1, cuts + 1), before + 1),
                "end": np.append(np.where(is_b, cuts, length), last),
            }
        )
        .query("end - start >= 4")
        .drop_duplicates()
    )
    mass = (
        running[ions["end"]]
        - running[ions["start"] - 1]
        + WATER * (ions["ion_type"] == "y")
        + PROTON
    )
    # Noise has the mass defect of peptides, as only that can match by chance.
    nominal = np.round(rng.choice(mass, noise) * rng.uniform(0.8, 1.2, noise))
    junk = pd.DataFrame({"ion_type": "", "mass": nominal * 1.00053 + rng.normal(0, 0.03, noise)})
    peaks = pd.concat([ions.assign(mass=mass * (1 + 1e-6 * rng.normal(1, ppm, len(ions)))), junk])
    return peaks.assign(intensity=rng.lognormal(10, 1, len(peaks)).round(1)).sort_values(
        "mass", ignore_index=True
    )
