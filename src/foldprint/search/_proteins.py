"""Protein groups: the fewest proteins that explain the peptides."""

import heapq

import pandas as pd


def group_proteins(holders: pd.DataFrame) -> pd.DataFrame:
    """From distinct `peptide` and `protein` pairs, each peptide's group.

    Proteins with the same peptides are one group. A peptide of several groups goes to the one that
    explains most, and is not `unique`.
    """
    members: dict[frozenset[str], list[str]] = {}
    for protein, peptides in holders.groupby("protein")["peptide"].agg(frozenset).items():
        members.setdefault(peptides, []).append(protein)
    groups = {";".join(proteins): peptides for peptides, proteins in members.items()}

    assigned: dict[str, str] = {}
    waiting = sorted((-len(peptides), name) for name, peptides in groups.items())
    while waiting:
        count, name = heapq.heappop(waiting)
        new = [peptide for peptide in groups[name] if peptide not in assigned]
        if len(new) == -count:
            assigned |= dict.fromkeys(new, name)
        elif new:
            heapq.heappush(waiting, (-len(new), name))
    explained = [peptide for name in set(assigned.values()) for peptide in groups[name]]
    table = pd.DataFrame({"protein_group": pd.Series(assigned, dtype="str").sort_index()})
    return table.assign(unique=pd.Series(explained, dtype="str").value_counts() == 1)
