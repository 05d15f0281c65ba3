"""Positional isomers of a label, which MS1 can tell apart only by their retention times."""

from collections.abc import Iterable

import pandas as pd

from foldprint.chem._proforma import parse_proforma, with_masses

RESOLVED = 20.0
"""Seconds between two isomers that are taken to have peaks of their own."""
_RIVAL = 1 / 3
"""The share of the best site's matches from which another site is no stray error."""


def merge_coeluting(psms: pd.DataFrame) -> pd.DataFrame:
    """Isomers at one time are one `species` in every run: the site with most matches, or a tie."""
    species = psms.groupby("species", as_index=False).agg(
        **{name: (name, "first") for name in ("fraction", "peptide", "modified_peptide", "mass")},
        common=("common", "median"),
        support=("score", "size"),
    )
    species["tied"] = species["modified_peptide"].str.contains("?", regex=False)
    keys = ["fraction", "peptide", "mass"]
    species = species.assign(mass=species["mass"].round(2)).sort_values([*keys, "common"])
    opens = ~species.duplicated(keys) | ~(species["common"].diff() <= RESOLVED)
    species = species.assign(peak=opens.cumsum()).sort_values(
        ["tied", "support"], ascending=[True, False], kind="stable"
    )

    best = species.groupby("peak")[["support", "tied"]].transform("first")
    rivals = species[
        (species["support"] >= _RIVAL * best["support"]) & (species["tied"] == best["tied"])
    ]
    forms = rivals.groupby("peak")["modified_peptide"].agg(_in_common)
    peak = psms["species"].map(species.set_index("species")["peak"])
    return psms.assign(species=peak, modified_peptide=peak.map(forms))


def _in_common(written: Iterable[str]) -> str:
    first, *others = dict.fromkeys(written)
    if not others:
        return first
    forms = [parse_proforma(text) for text in (first, *others)]
    shifts = [{at: float(tag) for at, tag in form.tags} for form in forms]
    # Where only some forms have a label on top of a fixed modification, the lighter mass is that.
    placed = {
        at: min(own[at] for own in shifts) for at in shifts[0] if all(at in own for own in shifts)
    }
    moving = [mass - placed.get(at, 0) for at, mass in shifts[0].items() if mass != placed.get(at)]
    return with_masses(forms[0].sequence, placed.items(), [*moving, *map(float, forms[0].unplaced)])
