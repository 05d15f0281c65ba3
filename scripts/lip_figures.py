from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.report._lip_figures import draw_method
from foldprint.steps._step import step
from foldprint.tables._write import read_tsv

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

contrast, method = snakemake.params.contrast, snakemake.wildcards.method
with step(snakemake, f"Figures of {contrast['name']} by {method}"):
    tables = {name: read_tsv(path) for name, path in snakemake.input.items()}
    draw_method(method, tables, contrast, Path(snakemake.output[0]))
