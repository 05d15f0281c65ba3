"""coADAPTr's arithmetic (Shortt et al. 2024, doi:10.1021/jasms.4c00196), which sums table rows."""

import numpy as np
import pandas as pd

from foldprint._ledger import Ledger
from foldprint.footprint._areas import SAMPLE, by_sample, label_sites, name_residues
from foldprint.footprint._read import Footprint

_PEPTIDE = ["condition", "peptide"]
_FEWEST_ROWS = {"peptides": 3, "residues": 5}


def coadaptr_tables(footprint: Footprint, design: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rows = footprint.rows.join(footprint.forms, on="form").reset_index(drop=True)
    areas = by_sample(rows, design, Ledger()).tocoo()
    samples = design[SAMPLE].drop_duplicates().iloc[areas.col].reset_index(drop=True)
    rows = rows.iloc[areas.row].reset_index(drop=True).assign(area=areas.data).join(samples)
    rows["count"] = rows["n_labels"] + rows["n_unknown"]
    controlled = set(design.loc[design["assay"] == "unlabeled", "condition"])

    oxidised, plain = (
        _sums(rows[chosen], _PEPTIDE) for chosen in (rows["count"] > 0, rows["count"] == 0)
    )
    whole = _sums(rows, _PEPTIDE)
    spread = oxidised["var"].add(plain["var"], fill_value=0).reindex(whole.index).fillna(0)
    peptides = _eom(oxidised.reindex(whole.index), whole["sum"], spread, controlled)
    peptides["n_rows"] = whole["count"].sum(axis=1).astype(int).to_numpy()

    single = rows[rows["count"] <= 1]
    at_sites = _sums(single.merge(label_sites(footprint, "assigned")), [*_PEPTIDE, "position"])
    whole = (
        _sums(single, _PEPTIDE)
        .reindex(at_sites.index.droplevel("position"))
        .set_axis(at_sites.index)
    )
    residues = _eom(at_sites, whole["sum"], whole["var"], controlled)
    residues["n_rows"] = at_sites["count"].sum(axis=1).astype(int).to_numpy()

    which, position = (residues[name].to_numpy(int) for name in ("peptide", "position"))
    named = {
        "peptides": (footprint.peptides.iloc[peptides["peptide"]].reset_index(drop=True), peptides),
        "residues": (
            name_residues(footprint.peptides, which, position),
            residues.drop(columns="position"),
        ),
    }
    tables = {}
    for name, (features, values) in named.items():
        values["passes"] = (values["eom"] > values["se"]) & (values["n_rows"] >= _FEWEST_ROWS[name])
        tables[name] = pd.concat(
            [values["condition"], features, values.drop(columns=_PEPTIDE)], axis=1
        )
    return tables


def _sums(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    statistics = ["sum", "var", "count"]
    table = rows.groupby([*keys, "assay"])["area"].agg(statistics).unstack("assay")
    return table.reindex(columns=pd.MultiIndex.from_product([statistics, ["labeled", "unlabeled"]]))


def _eom(
    oxidised: pd.DataFrame, total: pd.DataFrame, spread: pd.DataFrame, controlled: set[str]
) -> pd.DataFrame:
    """`se` is coADAPTr's SD, which is no variation between replicates."""
    eom = oxidised["sum"] / total
    variance = eom**2 * (oxidised["var"] / oxidised["sum"] ** 2 + spread / total**2)
    subtracts = eom.index.get_level_values("condition").isin(controlled)
    columns = {
        "eom": eom["labeled"] - eom["unlabeled"].where(subtracts, 0),
        "se": np.sqrt(variance["labeled"] + variance["unlabeled"].where(subtracts, 0)),
        "eom_labeled": eom["labeled"],
        "eom_unlabeled": eom["unlabeled"],
    }
    return pd.DataFrame(columns).reset_index()
