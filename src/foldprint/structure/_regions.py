"""Where independent techniques agree, and one answer for each protein."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from foldprint._arrays import expand_ranges
from foldprint._ledger import Ledger, counted
from foldprint.structure._evidence import Result, leading

TECHNIQUES = {"lip": "LiP", "footprint": "footprinting", "crosslink": "cross-linking"}
_REACH = 5
_KEY = ["contrast", "protein"]


def agreeing_regions(evidence: pd.DataFrame) -> pd.DataFrame:
    """Stretches within `_REACH` residues of significant sites of two techniques or more."""
    hits = evidence[evidence["significant"]].reset_index(drop=True)
    hit, near = expand_ranges(
        hits["start"].to_numpy() - _REACH, hits["end"].to_numpy() + _REACH + 1
    )
    cover = (
        hits.iloc[hit].assign(hit=hit, near=near).sort_values([*_KEY, "near"], ignore_index=True)
    )
    cover = cover[cover.groupby([*_KEY, "near"])["technique"].transform("nunique") > 1]
    opens = ~(cover.groupby(_KEY)["near"].diff() <= 2 * _REACH)
    members = cover.assign(region=opens.cumsum()).drop_duplicates(["region", "hit"])
    # A link's ratio says that two residues moved, and not whether they became exposed.
    members["sign"] = np.sign(members["effect"]).where(members["site"] != "link_end")
    regions = members.groupby(["region", *_KEY], as_index=False).agg(
        start=("start", "min"),
        end=("end", "max"),
        techniques=("technique", lambda names: ";".join(t for t in TECHNIQUES if t in set(names))),
        n_techniques=("technique", "nunique"),
        n_sites=("hit", "size"),
        direction=("sign", "mean"),
        least_q=("q", "min"),
    )
    lean = regions["direction"]
    regions["direction"] = np.select([lean >= 0.5, lean <= -0.5], ["exposed", "protected"], "mixed")
    order = regions.sort_values(
        ["n_techniques", "least_q", "region"], ascending=[False, True, True]
    )
    return order.drop(columns="region")


def describe_region(region: pd.Series) -> str:
    *first, last = (TECHNIQUES[name] for name in region["techniques"].split(";"))
    verb = "changed" if region["direction"] == "mixed" else f"became {region['direction']}"
    return (
        f"in {region['contrast']}, residues {region['start']}\N{EN DASH}{region['end']} of "
        f"{region['protein']} {verb}, by {', '.join(first)} and {last}"
    )


def protein_answers(
    evidence: pd.DataFrame, regions: pd.DataFrame, results: Iterable[Result], lip_method: str
) -> pd.DataFrame:
    """`significant` is a method's own call of the protein, in any contrast."""
    table = evidence.groupby("protein").agg(n_sites=("q", "size"))
    tested = leading(evidence, lip_method).query("contrast != ''")
    for technique in TECHNIQUES:
        own = tested[tested["technique"] == technique].groupby("protein")["significant"].sum()
        table[f"n_{technique}"] = own.astype("Int64")
    table["least_q"] = tested.groupby("protein")["q"].min()
    table["n_regions"] = regions["protein"].value_counts().reindex(table.index, fill_value=0)
    called = table["n_crosslink"].fillna(0).astype(bool)
    described = []
    for result in results:
        if (proteins := result.tables.get("proteins")) is None:
            continue
        described.append(proteins.reindex(columns=["protein", "gene", "description", "length"]))
        if result.kind in (lip_method, "dose_response", "footprint_contrast"):
            called |= table.index.isin(proteins.query("significant")["protein"])
    names = pd.concat(described) if described else pd.DataFrame(columns=["protein"])
    names = names.drop_duplicates("protein").set_index("protein")
    table = names.reindex(table.index, columns=["gene", "description", "length"]).join(table)
    last = evidence.groupby("protein")["end"].max()
    table = table.assign(
        length=np.fmax(table["length"].astype(float), last).astype(int), significant=called
    )
    return table.reset_index().sort_values(
        ["significant", "n_regions", "least_q", "n_sites", "protein"],
        ascending=[False, False, True, False, True],
    )


def note_regions(evidence: pd.DataFrame, regions: pd.DataFrame, ledger: Ledger) -> None:
    compared = evidence[evidence["contrast"] != ""].groupby("contrast")["technique"].nunique()
    if len(regions):
        ledger.findings.append(
            f"{counted(len(regions), 'region')} where techniques agree; "
            f"{'the strongest: ' * (len(regions) > 1)}{describe_region(regions.iloc[0])}."
        )
    elif (compared > 1).any():
        ledger.findings.append("no region changed by two techniques.")
