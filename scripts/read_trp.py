from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.lip._assay import describe_samples, read_assay
from foldprint.steps._step import step
from foldprint.tables._write import write_tsv

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake, "TrP quantities") as ledger:
    tables = [Path(path) for path in (*snakemake.params.tables, *snakemake.input.searched)]
    assay = read_assay("trp", tables, snakemake.params.runs, snakemake.params.max_q, ledger)
    assay.save(Path(snakemake.output.assay))
    write_tsv(describe_samples(assay), snakemake.output.samples)
