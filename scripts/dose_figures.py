from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.report._dose import draw_dose_response
from foldprint.report._style import Gallery
from foldprint.steps._step import step
from foldprint.tables._write import read_tsv

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake, "Figures of the dose series"):
    tables = {name: read_tsv(path) for name, path in snakemake.input.items()}
    draw_dose_response(Gallery(Path(snakemake.output[0])), tables)
