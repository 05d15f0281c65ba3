"""False matches by entrapment, false transfers, and protein quantities beside MaxLFQ.

python benchmarks/search_calibration.py
"""

import json
import sys
import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from measure import measure

from foldprint.simulate._lip import Scenario, simulate_lip
from foldprint.simulate._trial import search_trial
from foldprint.stats._profiles import summarise


def trial(seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        command = [sys.executable, "-m", "foldprint", "run"]
        return search_trial(Path(name), 150, seed, lambda study: measure([*command, study]))


def max_lfq(values: np.ndarray) -> np.ndarray:
    """Cox et al. 2014: least squares on the median ratio of each pair of runs."""
    n = values.shape[1]
    rows, ratios = [np.ones(n)], [0.0]
    for a, b in combinations(range(n), 2):
        if len(shared := (ratio := values[:, a] - values[:, b])[~np.isnan(ratio)]):
            rows.append(np.eye(n)[a] - np.eye(n)[b])
            ratios.append(np.median(shared))
    return np.linalg.lstsq(np.array(rows), np.array(ratios))[0]


def protein_errors(tail_df: float) -> str:
    """The root mean square error of log2 protein ratios between two runs, one per condition."""
    scenario = Scenario(
        proteins=2000, reshaped_proteins=0, protein_noise=0, loading_noise=0, tail_df=tail_df
    )
    study = simulate_lip(scenario, seed=0)
    log2 = np.log2(study.trp_ions)
    groups, names = pd.factorize(study.ions.loc[log2.index, "protein"])
    truth = study.ions.groupby("protein")["abundance"].first()[names].to_numpy()
    ours = summarise(log2.to_numpy(), groups)
    theirs = np.array([max_lfq(rows.to_numpy()) for _, rows in log2.groupby(groups)])
    seen = ~np.isnan(ours).any(axis=1)
    errors = [(x[:, 3:] - x[:, :3] - truth[:, None])[seen] for x in (ours, theirs)]
    return "ours {:.3f}, MaxLFQ {:.3f}".format(*(np.sqrt((e**2).mean()) for e in errors))


def main() -> None:
    trials = pd.DataFrame(map(trial, range(3)))
    total, figures = trials.sum(), {}
    for name in trials.filter(like="accepted"):
        false = total[name.replace("accepted", "entrapped")] / total[name]
        figures[name] = f"{total[name]:,.0f}, {false:.2%} false"
    figures["transfers"] = (
        f"{total['transfers']:,.0f}, {total['false_transfers'] / total['transfers']:.2%} false"
    )
    figures["median error of log2 ratios"] = f"{trials['median_log2_error'].median():.3f}"
    figures["protein ratios, normal noise"] = protein_errors(np.inf)
    figures["protein ratios, heavy tails"] = protein_errors(4)
    print(json.dumps(figures, indent=2))


if __name__ == "__main__":
    main()
