"""Time `ruv` and `joint` beside a per-peptide loop of SciPy and statsmodels, and size a cohort.

python benchmarks/lip_speed.py
"""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from measure import machine, measure
from planted import STUDY, load, run
from scipy import optimize, stats

from foldprint.lip._inputs import Inputs
from foldprint.lip._ruv.matrices import Preprocessing, prepare
from foldprint.simulate._files import write_inputs
from foldprint.simulate._lip import Scenario, Simulated, simulate_lip

PEPTIDES = 18_000


def tryptic_study(scenario: Scenario) -> Simulated:
    """Exactly `PEPTIDES` peptides, all of which the default mode of `ruv` can match in TrP."""
    study = simulate_lip(scenario, seed=0)
    ions = study.ions.loc[study.trp_ions.index]
    rows = ions.index[ions["peptide"].isin(ions["peptide"].unique()[:PEPTIDES])]
    parts = (table.loc[rows] for table in (study.ions, study.lip, study.trp_ions))
    return Simulated(study.sequences, *parts, study.trp_proteins, study.samples)


def loop(inputs: Inputs, settings: dict[str, object]) -> tuple[float, pd.Series]:
    """Only the fits are timed, though our side pays for its preprocessing and tables too."""
    prepared = prepare(inputs, Preprocessing(inputs.lip_samples, settings), with_trp=True)
    is_test = [sample["condition"] == "treated" for sample in inputs.lip_samples]
    design, p = sm.add_constant(np.array(is_test, float)), {}
    started = time.process_time()
    for i in np.flatnonzero(prepared.lip.features["reason"] == ""):
        controls = np.column_stack([design[:, 0], *(c[i] for c in prepared.controls.values())])
        limits = ([-np.inf, 0, 0], np.inf)
        removed = optimize.lsq_linear(controls, prepared.lip.values[i], limits, method="bvls")
        fit = sm.OLS(-removed.fun, design).fit()
        p[i] = 2 * stats.t.sf(abs(fit.tvalues[1]), fit.df_resid - 2)
    return time.process_time() - started, pd.Series(p)


def cpu(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times)


def main() -> None:
    complete = Scenario(
        proteins=1600, replicates=11, detection_limit=0, dropout=0, all_or_nothing=0
    )
    plan, inputs = load(tryptic_study(complete), with_trp=True)
    looped, p = loop(inputs, plan.settings["lip"]["ruv"])
    difference = (run("ruv", plan, inputs)["peptides"]["p"][p.index] - p).abs().max()
    ruv, joint = (cpu(lambda m=method: run(m, plan, inputs)) for method in ("ruv", "joint"))
    with tempfile.TemporaryDirectory() as name:
        write_inputs(tryptic_study(Scenario(proteins=1600, replicates=250)), Path(name))
        study = Path(name) / "study.yaml"
        study.write_text(
            f"{STUDY}  trp_quantities: trp\n  methods: [joint, ruv]\n  joint: {{shuffles: 1}}\n"
            "  ruv: {max_missing: 250}\nreport: false\n"
        )
        cohort = measure([sys.executable, "-m", "foldprint", "run", study])
    figures = {
        "machine": machine(),
        "peptides fitted": len(p),
        "loop": f"{looped:.1f} CPU s",
        "ruv": f"{ruv:.2f} CPU s (1/{looped / ruv:.0f} of the loop)",
        "largest difference in P": f"{difference:.1e}",
        "joint": f"{joint:.2f} CPU s ({joint / ruv:.1f} times ruv)",
        "500 samples, whole run": f"{cohort.cpu:.0f} CPU s, {cohort.peak_mb:.0f} MB",
    }
    print(json.dumps(figures, indent=2))


if __name__ == "__main__":
    main()
