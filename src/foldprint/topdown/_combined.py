"""The coverage of a protein by all of its spectra."""

from collections.abc import Mapping

import pandas as pd

from foldprint._ledger import Ledger


def combine(residues: Mapping[str, pd.DataFrame], ledger: Ledger) -> dict[str, pd.DataFrame]:
    """From each spectrum's table of residues."""
    rows = pd.concat(table[:-1].assign(spectrum=name) for name, table in residues.items())
    rows = rows[rows.groupby("protein")["spectrum"].transform("nunique") > 1]
    rows = rows.assign(cut_all=rows["cut_terminal"] | rows["cut_internal"])
    kinds = ["cut_terminal", "cut_all", "cut_confident"]
    coverage = rows.groupby(["protein", "position"])[kinds].any().groupby("protein").mean()
    coverage = coverage.rename(columns=lambda name: name.replace("cut", "coverage")).reset_index()
    ledger.findings += [
        f"{row.protein} is {row.coverage_confident:.0%} covered by confident ions."
        for row in coverage.itertuples()
    ]
    cuts = rows.loc[
        rows["cut_all"], ["protein", "spectrum", "position", "cut_terminal", "cut_confident"]
    ]
    return {"coverage": coverage, "cuts": cuts}
