"""FragPipe's label-free tables, versions 20 to 24. Its DIA output is DIA-NN's."""

from foldprint.formats._engines import diann
from foldprint.formats._layout import Layout

FOLDERS = (
    *(
        tuple(f"{folder}/{name}" for name in names)
        for folder in ("dia-quant-output", "diann-output")
        for names in diann.FOLDERS
    ),
    ("combined_ion.tsv", "combined_protein.tsv"),
    ("combined_protein.tsv",),
)

_INTENSITY = r"(.+)(?<![ ._]MaxLFQ)(?<![ ._]Unique)(?<![ ._]Razor)[ ._]Intensity"

_IONS = Layout(
    name="FragPipe combined_ion",
    marks=("Peptide Sequence", "Modified Sequence", "Charge"),
    columns={
        "sequence": ("Modified Sequence",),
        "plain_sequence": ("Peptide Sequence",),
        "charge": ("Charge",),
        "voltage": ("Compensation Voltage",),
        "protein": ("Protein ID", "Protein"),
        "protein_header": ("Protein",),
        "other_proteins": ("Mapped Proteins",),
        "gene": ("Gene",),
        "description": ("Protein Description",),
        "start": ("Start", "Protein Start"),
        "prev_aa": ("Prev AA",),
        "next_aa": ("Next AA",),
    },
    quantities={"ions": (_INTENSITY,)},
    to_proforma=(
        (r"\[([0-9])", r"[+\1"),
        (r"^n(\[[^\]]*\])", r"\1-"),
        (r"c(\[[^\]]*\])$", r"-\1"),
    ),
)

_PROTEINS = Layout(
    name="FragPipe combined_protein",
    marks=("Protein", "Protein ID"),
    unless=("Peptide Sequence", "Peptide", "Sequence"),
    columns={"protein": ("Protein ID",), "protein_header": ("Protein",)},
    quantities={"proteins": (r"(.+)[ ._]MaxLFQ[ ._]Intensity", _INTENSITY)},
)

LAYOUTS = (_IONS, _PROTEINS)
