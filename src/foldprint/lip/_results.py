"""What the LiP methods' result tables have in common."""

import pandas as pd

from foldprint._ledger import counted

PEPTIDE = ["protein", "peptide", "start", "end", "prev_aa", "next_aa", "cleavage", "cut_site"]
CUT_SITE = ["protein", "cut_site", "start", "end", "half_tryptic"]
TEST = ["log2fc", "p", "q", "significant"]


def headline(proteins: pd.DataFrame, rows: pd.DataFrame, unit: str) -> str:
    """One sentence on a method's calls. `proteins` has the strongest first."""
    tested = rows["p"].notna().sum()
    if not tested:
        return f"no {unit} could be tested."
    hits = proteins[proteins["significant"]]
    text = f"{len(hits):,} of {counted(len(proteins), 'protein')} changed shape"
    text += f" ({rows['significant'].sum():,} of {counted(tested, unit)})"
    return text + (f": {first_names(hits)}." if len(hits) else ".")


def first_names(proteins: pd.DataFrame, most: int = 3) -> str:
    top = proteins.head(most)
    names = [
        f"{gene} ({protein})" if gene else protein
        for protein, gene in zip(top["protein"], top["gene"], strict=True)
    ]
    return ", ".join(names) + (" and others" if len(proteins) > most else "")
