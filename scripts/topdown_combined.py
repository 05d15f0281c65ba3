from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.steps._step import step
from foldprint.tables._write import read_tsv, write_tables
from foldprint.topdown._combined import combine

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake, "All top-down spectra") as ledger:
    residues = {Path(path).parent.name: read_tsv(path) for path in snakemake.input}
    write_tables(combine(residues, ledger), snakemake.output)
