from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.ms1._store import store_spectra
from foldprint.steps._step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

(source,) = map(Path, snakemake.params.source)
with step(snakemake, f"Spectra of {source.name}"):
    path = Path(snakemake.input.converted or source)
    store_spectra(path, source, Path(snakemake.output[0]), snakemake.params.needs_ms2)
