from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.report._workbook import write_workbook
from foldprint.steps._step import step
from foldprint.tables._write import read_tsv

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake, "Workbook"):
    write_workbook({path: read_tsv(path) for path in snakemake.input}, Path(snakemake.output[0]))
