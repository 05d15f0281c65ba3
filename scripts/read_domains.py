from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from foldprint.lip._metadata import domains_of
from foldprint.steps._step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake, "Domains") as ledger:
    proteins = pd.read_parquet(snakemake.input.proteins)
    (table,) = snakemake.params.tables
    domains = domains_of(proteins, Path(table), ledger)
    domains.to_parquet(snakemake.output.domains)
