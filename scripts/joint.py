from typing import TYPE_CHECKING

from foldprint.lip._inputs import Inputs
from foldprint.lip._joint.method import run_joint
from foldprint.steps._step import step
from foldprint.tables._write import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

params = snakemake.params
with step(snakemake, f"{params.contrast['name']} by joint") as ledger:
    inputs = Inputs.load(snakemake.input, params.samples)
    tables = run_joint(inputs, params.contrast, params.covariates, params.settings, ledger)
    write_tables(tables, snakemake.output)
