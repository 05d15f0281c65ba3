"""DIA-NN's main report (text or Parquet) and its matrices, also as FragPipe writes them."""

from dataclasses import replace

from foldprint.formats._layout import Layout

FOLDERS = (
    ("report.parquet",),
    ("report.tsv",),
    ("report.pr_matrix.tsv", "report.pg_matrix.tsv"),
)

_REPORT = Layout(
    name="DIA-NN report",
    marks=("Run", "Precursor.Id"),
    columns={
        "run": ("Run",),
        "sequence": ("Precursor.Id",),
        "protein": ("Protein.Group",),
        "proteotypic": ("Proteotypic",),
        "gene": ("Genes",),
        "description": ("First.Protein.Description",),
        "q": ("Q.Value",),
        "decoy": ("Decoy",),
    },
    quantities={"ions": ("Precursor.Normalised", "Precursor.Quantity"), "proteins": ("PG.MaxLFQ",)},
    to_proforma=(
        (r"[0-9]+$", ""),
        (r"\(UniMod:", "(UNIMOD:"),
        (r"\(([^()]*)\)", r"[\1]"),
        (r"^(\[[^\]]*\])", r"\1-"),
    ),
    within_sequence=(("charge", r"([0-9]+)$"),),
)

_PRECURSORS = replace(
    _REPORT,
    name="DIA-NN pr_matrix",
    marks=("Precursor.Id",),
    unless=("Run", "File.Name"),
    columns={field: names for field, names in _REPORT.columns.items() if field != "run"},
    quantities={"ions": ("(.+)",)},
    not_runs=(
        *("Protein.Ids", "Protein.Names", "Genes", "First.Protein.Description"),
        *("Stripped.Sequence", "Modified.Sequence", "Precursor.Charge"),
        *("N.Sequences", "N.Proteotypic.Sequences", "All Mapped Proteins", "All Mapped Genes"),
    ),
)

_PROTEINS = Layout(
    name="DIA-NN pg_matrix",
    marks=("Protein.Group", "Protein.Names"),
    unless=("Run", "File.Name", "Precursor.Id", "Stripped.Sequence"),
    columns={"protein": ("Protein.Group",)},
    quantities={"proteins": ("(.+)",)},
    not_runs=_PRECURSORS.not_runs,
)

LAYOUTS = (_REPORT, _PRECURSORS, _PROTEINS)
