from typing import TYPE_CHECKING

from foldprint.steps._step import step
from foldprint.structure._evidence import Result, gather, leading
from foldprint.structure._regions import agreeing_regions, note_regions, protein_answers
from foldprint.tables._write import read_tsv, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


params = snakemake.params
with step(snakemake, "All evidence") as ledger:
    results = [
        Result(kind, name, {table: read_tsv(path) for table, path in paths.items()})
        for kind, name, paths in params.sources
    ]
    residues = gather(results, ledger)
    counting = leading(residues, params.lip_method)
    regions = agreeing_regions(counting)
    note_regions(counting, regions, ledger)
    proteins = protein_answers(residues, regions, results, params.lip_method)
    write_tables({"residues": residues, "regions": regions, "proteins": proteins}, snakemake.output)
