"""A simulated study of each kind. A `scale` of 1 is its usual size."""

from pathlib import Path

import numpy as np
import pandas as pd

from foldprint.simulate._crosslink import design, random_links, write_link_runs
from foldprint.simulate._files import write_fasta, write_inputs
from foldprint.simulate._footprint import FootprintScenario, simulate_footprint, write_psm_tables
from foldprint.simulate._lip import CONDITIONS, Scenario, proteome, simulate_lip
from foldprint.simulate._runs import write_lip_runs
from foldprint.simulate._spectra import Instrument
from foldprint.simulate._topdown import simulate_spectrum
from foldprint.tables._write import write_tsv

HEAD = """\
fasta: proteins.fasta
samples: samples.tsv
contrasts: [{name: drug, test: treated, reference: control}]
"""


def lip(folder: Path, scale: int) -> str:
    study = simulate_lip(Scenario(proteins=1850 * scale, replicates=6), seed=0)
    write_inputs(study, folder)
    (folder / "study.yaml").write_text(
        HEAD + "lip: {quantities: lip, trp_quantities: trp, methods: [joint, flippr, ruv]}"
    )
    return f"{len(study.lip):,} ions in 12 runs, with TrP"


def search(folder: Path, scale: int) -> str:
    study = simulate_lip(Scenario(proteins=30 * scale, replicates=2), seed=0)
    sheet = write_lip_runs(study, folder, Instrument(gradient=600 * scale), seed=0)
    write_tsv(sheet, folder / "samples.tsv")
    write_fasta(study.sequences, folder)
    (folder / "study.yaml").write_text(HEAD)
    return f"8 runs of {megabytes(folder, '*.mzML') / 8:.0f} MB"


def footprint(folder: Path, scale: int) -> str:
    sequences = proteome(60 * scale, np.random.default_rng(0))
    write_fasta(sequences, folder)
    write_psm_tables(simulate_footprint(sequences, FootprintScenario(), 0), folder, False, 2.6)
    (folder / "study.yaml").write_text(HEAD + "footprint: {quantities: psms}")
    return (
        f"{sum(len(path.read_bytes().splitlines()) - 1 for path in folder.rglob('psm.tsv')):,} "
        "PSM rows"
    )


def crosslink(folder: Path, scale: int) -> str:
    rng = np.random.default_rng(0)
    sequences = proteome(10 * scale, rng)
    write_fasta(sequences, folder)
    links = random_links(sequences, 860 * scale, rng)
    changes = np.where(rng.random(len(links)) < 0.1, 1.5, 0)
    effects = pd.DataFrame({"control": 0.0, "treated": changes})
    instrument = Instrument(gradient=720 * scale, cycle=1.0, background=30_000 * scale)
    sheet = write_link_runs(links, effects, design(CONDITIONS, 2, False), folder, instrument, 0)
    write_tsv(sheet, folder / "samples.tsv")
    (folder / "study.yaml").write_text(HEAD + "crosslink: {identifications: links.tsv}")
    return f"4 runs of {megabytes(folder, '*.mzML') / 4:.0f} MB"


def topdown(folder: Path, scale: int, length: int = 500, activation: str = "UVPD") -> str:
    rng = np.random.default_rng(0)
    sequence = "".join(proteome(10 * scale, rng).values())[: length * scale]
    write_fasta({"P1": sequence}, folder)
    peaks = simulate_spectrum(sequence, rng, 60, 80, 150).sample(250, random_state=0)
    write_tsv(peaks[["mass", "intensity"]], folder / "peaks.tsv")
    spectrum = (
        f"{{name: one, peaks: peaks.tsv, protein: P1, activation: {activation}, tolerance: 2 ppm}}"
    )
    (folder / "study.yaml").write_text(f"fasta: proteins.fasta\ntopdown:\n  spectra: [{spectrum}]")
    return f"{len(sequence):,} residues, {activation}"


def megabytes(folder: Path, pattern: str) -> float:
    return sum(path.stat().st_size for path in folder.rglob(pattern)) / 1e6
