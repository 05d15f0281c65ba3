"""Spectronaut's reports, whose columns the user chooses."""

from dataclasses import replace

from foldprint.formats._layout import Layout

_LONG = Layout(
    name="Spectronaut long report",
    marks=("R.FileName",),
    columns={
        "run": ("R.FileName",),
        "sequence": (
            "EG.PrecursorId",
            "EG.ModifiedSequence",
            "EG.ModifiedPeptide",
            "PEP.StrippedSequence",
        ),
        "charge": ("FG.Charge",),
        "protein": ("PG.ProteinGroups", "PG.ProteinAccessions", "PG.UniProtIds"),
        "proteotypic": ("PEP.IsProteotypic",),
        "gene": ("PG.Genes",),
        "description": ("PG.ProteinDescriptions",),
        "q": ("EG.Qvalue",),
        "decoy": ("EG.IsDecoy",),
    },
    quantities={
        "ions": ("FG.Quantity", "EG.TotalQuantity (Settings)"),
        "peptides": ("PEP.Quantity",),
        "proteins": ("PG.Quantity",),
    },
    to_proforma=(
        (r"^_|_?\.[0-9]+$|_$", ""),
        (r"^([A-Z])(\[[^\]]*N-term\)\])", r"\2\1"),  # older versions put it after the residue
        (r" \([^()]*\)\]", "]"),
        (r"^(\[[^\]]*\])", r"\1-"),
    ),
    within_sequence=(("charge", r"\.([0-9]+)$"),),
    placeholder=1.0,
)

_RUN = r"(?:\[[0-9]+\] ?)?(.+)\."

_PIVOT = replace(
    _LONG,
    name="Spectronaut pivot report",
    marks=(),
    unless=("R.FileName",),
    columns={field: names for field, names in _LONG.columns.items() if field not in ("run", "q")},
    quantities={
        "ions": (_RUN + r"FG\.Quantity", _RUN + r"EG\.TotalQuantity \(Settings\)"),
        "peptides": (_RUN + r"PEP\.Quantity",),
        "proteins": (_RUN + r"PG\.Quantity",),
    },
)

LAYOUTS = (_LONG, _PIVOT)
