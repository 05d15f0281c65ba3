from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.formats._spectra import copy_as_plain_mzml
from foldprint.steps._step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

(source,) = map(Path, snakemake.params.source)
with step(snakemake, f"Centroids of {source.name}"):
    copy_as_plain_mzml(source, Path(snakemake.output[0]))
