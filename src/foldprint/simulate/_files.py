"""Write a simulated study as FragPipe would leave it, with its sample sheet."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from foldprint.simulate._lip import Simulated
from foldprint.tables._write import write_tsv


def write_fasta(sequences: Mapping[str, str], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    records = (f">{_header(name)} Simulated protein\n{seq}\n" for name, seq in sequences.items())
    (folder / "proteins.fasta").write_text("".join(records), encoding="utf-8")


def write_inputs(study: Simulated, folder: Path) -> None:
    write_fasta(study.sequences, folder)
    write_tsv(study.samples, folder / "samples.tsv")
    write_tsv(_combined_ion(study.ions, study.lip), folder / "lip" / "combined_ion.tsv")
    tryptic = study.ions.loc[study.trp_ions.index]
    write_tsv(_combined_ion(tryptic, study.trp_ions), folder / "trp" / "combined_ion.tsv")
    proteins = study.trp_proteins.index.to_series()
    described = pd.DataFrame({"Protein": proteins.map(_header), "Protein ID": proteins})
    intensities = _intensities(study.trp_proteins, " MaxLFQ Intensity")
    write_tsv(described.join(intensities), folder / "trp" / "combined_protein.tsv")


def _header(accession: str) -> str:
    return f"sp|{accession}|{accession}_SIMUL"


def _intensities(values: pd.DataFrame, suffix: str) -> pd.DataFrame:
    return values.fillna(0).round(1).add_suffix(suffix)


def _combined_ion(ions: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    described = pd.DataFrame(
        {
            "Peptide Sequence": ions["peptide"],
            "Modified Sequence": ions["peptide"].str.replace("C", "C[57.0215]"),
            "Prev AA": ions["prev_aa"],
            "Next AA": ions["next_aa"],
            "Start": ions["start"],
            "End": ions["end"],
            "Charge": ions["charge"],
            "Protein": ions["protein"].map(_header),
            "Protein ID": ions["protein"],
            "Entry Name": ions["protein"] + "_SIMUL",
            "Gene": "",
            "Protein Description": "Simulated protein",
            "Mapped Genes": "",
            "Mapped Proteins": "",
        }
    )
    return described.join(_intensities(values, " Intensity"))[values.notna().any(axis=1)]
