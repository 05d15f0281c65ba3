"""A long table for any other engine, with a row per run and ion, or per run and protein."""

from foldprint.formats._layout import Layout

_IONS = Layout(
    name="plain table of ions",
    marks=("run", "peptide"),
    columns={
        "run": ("run",),
        "sequence": ("modified_peptide", "peptide"),
        "plain_sequence": ("peptide",),
        "charge": ("charge",),
        "protein": ("protein_group", "protein"),
        "start": ("start",),
        "prev_aa": ("prev_aa",),
        "next_aa": ("next_aa",),
        "q": ("q",),
    },
    quantities={"ions": ("intensity",), "proteins": ("protein_intensity",)},
)

_PROTEINS = Layout(
    name="plain table of proteins",
    marks=("run",),
    unless=("peptide", "modified_peptide", "sequence"),
    columns={"run": ("run",), "protein": ("protein_group", "protein")},
    quantities={"proteins": ("protein_intensity", "intensity")},
)

LAYOUTS = (_IONS, _PROTEINS)
