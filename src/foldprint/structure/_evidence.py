"""Every method's results on one axis, with one sign.

An effect is a log2 ratio, and positive where the residue is more exposed in the test condition.
The end of a cross-link is the exception: there it is the link's own ratio.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from foldprint._arrays import expand_ranges
from foldprint._ledger import Ledger

COLUMNS = [
    *["protein", "position", "contrast", "method", "effect", "q"],
    *["significant", "technique", "site", "start", "end", "source"],
]
_TYPES = dict.fromkeys(COLUMNS, "str") | dict.fromkeys(("position", "start", "end"), "int64")
_TYPES |= {"effect": "float64", "q": "float64", "significant": "bool"}
Tables = Mapping[str, pd.DataFrame]


class Result(NamedTuple):
    """One analysis's tables."""

    kind: str
    name: str
    """Of its contrast or spectrum."""
    tables: Tables


def _of_cuts(sites: pd.DataFrame, half_tryptic: pd.Series, source: str) -> pd.DataFrame:
    """More cutting makes more of a half-tryptic peptide, and less of a tryptic one."""
    of_shape = ~sites["changes_in_trp"].astype(bool) if "changes_in_trp" in sites else True
    return sites.assign(
        position=(sites["start"] + sites["end"]) // 2,
        effect=sites["log2fc"].where(half_tryptic, 0 - sites["log2fc"]),
        significant=sites["significant"].astype(bool) & of_shape,
        site=np.where(half_tryptic, "cut", "tryptic_peptide"),
        source=sites[source],
    )


def _lip(result: Result) -> pd.DataFrame:
    sites = result.tables["cut_sites"]
    rows = _of_cuts(sites, sites["half_tryptic"].astype(bool), "cut_site")
    return rows.assign(contrast=result.name, method=result.kind)


def _dose_response(result: Result) -> pd.DataFrame:
    peptides = result.tables["peptides"].query("cleavage != 'nonspecific'")
    half_tryptic = peptides["cleavage"] != "tryptic"
    start = peptides["start"].mask(peptides["cleavage"] == "c_semi", peptides["end"] + 1)
    sites = peptides.assign(start=start, end=peptides["end"].mask(half_tryptic, start))
    return _of_cuts(sites, half_tryptic, "peptide").assign(contrast=result.kind, method=result.kind)


def _footprint_contrast(result: Result) -> pd.DataFrame:
    rows = result.tables["residues"]
    # A net EOM within its error of zero would give any ratio at all.
    test, reference = (np.fmax(rows[f"eom_{side}"], rows["se"]) for side in ("test", "reference"))
    effect = np.log2((test / reference).where(rows["se"] > 0))
    return rows.assign(effect=effect, site="label", source=rows["peptide"], contrast=result.name)


def _footprint(result: Result) -> pd.DataFrame:
    rows = result.tables["residues"].query("eom > 0").drop_duplicates(["protein", "position"])
    return rows[["protein", "position"]].assign(site="label", source=rows["peptide"])


def _link_ends(links: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(
        links.assign(
            protein=links[f"protein{own}"],
            position=links[f"position{own}"],
            source=links[f"protein{other}"] + " " + links[f"position{other}"].astype("str"),
            site="link_end",
        )
        for own, other in ("12", "21")
    ).drop_duplicates()


def _crosslink_contrast(result: Result) -> pd.DataFrame:
    rows = pd.concat(
        [_link_ends(result.tables["links"]), result.tables["monolinks"].assign(site="monolink")]
    )
    return rows.assign(effect=rows["log2fc"], contrast=result.name)


def _crosslink(result: Result) -> pd.DataFrame:
    return _link_ends(result.tables["pairs"])[
        ["protein", "position", "site", "source"]
    ].drop_duplicates()


def _topdown(result: Result) -> pd.DataFrame:
    rows = result.tables["residues"].query("cut_terminal or cut_internal")
    return rows.assign(site="cleavage", source=result.name)


_READERS: dict[str, tuple[str, Callable[[Result], pd.DataFrame]]] = {
    **dict.fromkeys(("joint", "flippr", "ruv"), ("lip", _lip)),
    "dose_response": ("lip", _dose_response),
    "footprint_contrast": ("footprint", _footprint_contrast),
    "footprint": ("footprint", _footprint),
    "crosslink_contrast": ("crosslink", _crosslink_contrast),
    "crosslink": ("crosslink", _crosslink),
    "topdown": ("topdown", _topdown),
}


def gather(results: Iterable[Result], ledger: Ledger) -> pd.DataFrame:
    """A row per site. A technique without a contrast gives its sites without an effect."""
    parts, results = [], list(results)
    kinds = {result.kind for result in results}
    for result in results:
        if f"{result.kind}_contrast" in kinds:
            continue
        technique, read = _READERS[result.kind]
        rows = read(result)
        if "contrast" in rows:
            ledger.drop(rows["q"].isna().sum(), "site", "without a test")
            rows = rows.dropna(subset="q")
        if technique != "lip":
            rows = rows.assign(method=technique, start=rows["position"], end=rows["position"])
        parts.append(
            rows.reset_index(drop=True).assign(technique=technique).reindex(columns=COLUMNS)
        )
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS)
    table = table.assign(significant=table["significant"].eq(True))
    table = table.assign(
        **{name: table[name].astype("str").fillna("") for name in ("contrast", "source")}
    )
    return table.astype(_TYPES).sort_values(COLUMNS[:4], kind="stable", ignore_index=True)


def leading(evidence: pd.DataFrame, lip_method: str) -> pd.DataFrame:
    """LiP's methods see the same data, so only the study's first one counts as evidence."""
    is_other = (evidence["technique"] == "lip") & ~evidence["method"].isin(
        [lip_method, "dose_response"]
    )
    return evidence[~is_other]


def residue_effects(evidence: pd.DataFrame) -> pd.DataFrame:
    """By `contrast`, `protein` and `position`, the mean effect of the significant sites over it."""
    hits = evidence[evidence["significant"].astype(bool) & (evidence["site"] != "link_end")]
    hit, position = expand_ranges(hits["start"].to_numpy(int), hits["end"].to_numpy(int) + 1)
    spread = hits.iloc[hit].assign(position=position).dropna(subset="effect")
    return spread.groupby(["contrast", "protein", "position"], as_index=False)["effect"].mean()
