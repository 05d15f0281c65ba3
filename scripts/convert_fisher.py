from pathlib import Path
from typing import TYPE_CHECKING

from foldprint.formats._spectra import write_mzml
from foldprint.formats._thermo import read_thermo
from foldprint.steps._step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

(source,) = map(Path, snakemake.params.source)
with step(snakemake, f"Conversion of {source.name}"):
    write_mzml(Path(snakemake.output[0]), read_thermo(source))
