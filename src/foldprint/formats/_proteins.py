"""The FASTA's proteins as a table. Apart from its reader, which the plan needs without pandas."""

from collections.abc import Sequence

import pandas as pd

from foldprint.formats._fasta import Protein


def describe_proteins(proteins: Sequence[Protein]) -> pd.DataFrame:
    table = pd.DataFrame(proteins, columns=Protein._fields).astype(
        {"protein": "str", "sequence": "str"}
    )
    return table.assign(length=table["sequence"].str.len().astype("Int64")).drop(columns="sequence")
