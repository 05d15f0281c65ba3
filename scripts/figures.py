from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.report._figures import draw_section
from foldprint.steps._step import step
from foldprint.tables._write import read_tsv

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

section = snakemake.params.section
with step(snakemake, f"Figures of {section['folder']}"):
    tables = {name: read_tsv(path) for name, path in section["tables"].items()}
    draw_section(section, tables, snakemake.params.proteins, Path(snakemake.output[0]))
