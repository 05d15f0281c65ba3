from pathlib import Path
from typing import TYPE_CHECKING

from foldprint._home import WORKFLOW
from foldprint.archive._pack import pack
from foldprint.steps._step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake, "Archive") as ledger:
    pack(snakemake.params.deposit, snakemake.params.searches, Path(), WORKFLOW, ledger)
