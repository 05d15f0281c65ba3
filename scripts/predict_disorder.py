from typing import TYPE_CHECKING

import pandas as pd

from foldprint.chem._disorder import predict_disorder
from foldprint.steps._step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake, "Disorder"):
    proteins = pd.read_parquet(snakemake.input.proteins)
    proteins = proteins[proteins["sequence"] != ""]
    scores = predict_disorder(proteins["sequence"].tolist())
    disorder = pd.DataFrame({"protein": proteins["protein"].array, "scores": scores})
    disorder.to_parquet(snakemake.output.disorder)
