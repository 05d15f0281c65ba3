"""Where peptides lie in their proteins, and which protease made their ends.

Positions are 1-based and inclusive, and '-' flanks a protein terminus.
"""

from collections.abc import Iterable, Mapping

import ahocorasick
import numpy as np
import pandas as pd


def find_peptides(peptides: Iterable[str], sequences: Mapping[str, str]) -> pd.DataFrame:
    """Every occurrence of each peptide. I and L have one mass, so either matches the other."""
    spellings: dict[str, list[str]] = {}
    for peptide in peptides:
        spellings.setdefault(peptide.replace("I", "L"), []).append(peptide)
    automaton = ahocorasick.Automaton()
    for key, forms in spellings.items():
        automaton.add_word(key, forms)
    automaton.make_automaton()

    hits = []
    for protein, sequence in sequences.items() if spellings else ():
        flanked = f"-{sequence}-"
        for end, forms in automaton.iter(flanked.replace("I", "L")):
            start = end - len(forms[0]) + 1
            for peptide in forms:
                exact = flanked.startswith(peptide, start)
                hits.append((peptide, protein, start, flanked[start - 1], flanked[end + 1], exact))
    types = {"peptide": "str", "protein": "str", "start": "int64"}
    types |= {"prev_aa": "str", "next_aa": "str", "exact": "bool"}
    return pd.DataFrame(hits, columns=list(types)).astype(types)


def describe_ends(located: pd.DataFrame) -> pd.DataFrame:
    """Add `end`, `met_clipped`, `cleavage` and `cut_site` to peptides with a start and flanks.

    An end is tryptic after K or R (also before P), at a protein terminus, or after the initiator
    Met. `n_semi` and `c_semi` name the end that is not.
    """
    peptide, before, start = located["peptide"], located["prev_aa"], located["start"]
    end = start + peptide.str.len() - 1
    clipped = (before == "M") & (start == 2)
    n_tryptic = before.isin(["K", "R", "-"]) | clipped
    c_tryptic = peptide.str.endswith(("K", "R")) | (located["next_aa"] == "-")
    kinds = np.array(["nonspecific", "n_semi", "c_semi", "tryptic"])
    cleavage = kinds[2 * n_tryptic.to_numpy(int) + c_tryptic.to_numpy(int)]
    described = located.assign(end=end, met_clipped=clipped, cleavage=cleavage)
    return described.assign(cut_site=name_cut_sites(described))


def name_cut_sites(peptides: pd.DataFrame) -> pd.Series:
    """FLiPPR's names: the residue after a cut (D104), or the span of an uncut peptide (K107-K116).

    Both halves of a cut share a name, as do a protein's first peptide and its clipped form.
    A non-specific peptide has two cuts and no name.
    """
    start, end, cleavage = peptides["start"], peptides["end"], peptides["cleavage"]
    first = peptides["peptide"].str.slice(0, 1) + start.astype("str")
    last = peptides["peptide"].str.slice(-1) + end.astype("str")
    before = (peptides["prev_aa"] + (start - 1).astype("str")).mask(
        peptides["prev_aa"] == "-", first
    )
    after = peptides["next_aa"] + (end + 1).astype("str")
    return (before + "-" + last).case_when(
        [
            (cleavage == "n_semi", first),
            (cleavage == "c_semi", after),
            (cleavage == "nonspecific", ""),
        ]
    )


def as_cut_sites(peptides: pd.DataFrame) -> pd.DataFrame:
    """Make `start` and `end` the site's own: for a cut, both are the residue after it."""
    cleavage = peptides["cleavage"]
    start = peptides["start"].mask(cleavage == "c_semi", peptides["end"] + 1)
    half_tryptic = cleavage != "tryptic"
    return peptides.assign(
        start=start, end=peptides["end"].mask(half_tryptic, start), half_tryptic=half_tryptic
    )
