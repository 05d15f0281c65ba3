"""Sage's label-free table, whose peptides are ProForma already."""

from foldprint.formats._layout import Layout

FOLDERS = (("lfq.tsv",),)

LAYOUTS = (
    Layout(
        name="Sage lfq",
        marks=("peptide", "q_value", "spectral_angle"),
        columns={
            "sequence": ("peptide",),
            "charge": ("charge",),
            "protein": ("proteins",),
            "q": ("q_value",),
        },
        quantities={"ions": ("(.+)",)},
        not_runs=("score",),
    ),
)
