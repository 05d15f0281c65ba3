"""MaxQuant's tables. The evidence names raw files; the others name experiments."""

from foldprint.formats._layout import Field, Layout

FOLDERS = tuple(
    tuple(folder + name for name in names)
    for names in (("evidence.txt",), ("peptides.txt", "proteinGroups.txt"), ("proteinGroups.txt",))
    for folder in ("", "txt/", "combined/txt/")
)

_FLAGS: dict[Field, tuple[str, ...]] = {
    "decoy": ("Reverse", "Decoy"),
    "contaminant": ("Potential contaminant", "Contaminant"),
}
_PEPTIDE: dict[Field, tuple[str, ...]] = {
    "protein": ("Leading razor protein",),
    "all_proteins": ("Proteins",),
    "gene": ("Gene names",),
    **_FLAGS,
}

_EVIDENCE = Layout(
    name="MaxQuant evidence",
    marks=("Raw file", "Modified sequence", "Charge"),
    columns={
        "run": ("Raw file",),
        "sequence": ("Modified sequence",),
        "charge": ("Charge",),
        **_PEPTIDE,
    },
    quantities={"ions": ("Intensity",)},
    to_proforma=(
        (r"^_|_$", ""),
        (r"\(ox\)", "(Oxidation)"),
        (r"\(ac\)", "(Acetyl)"),
        (r" \([^()]*\)\)", ")"),
        (r"\(([^()]*)\)", r"[\1]"),
        (r"^(\[[^\]]*\])", r"\1-"),
    ),
    sums_repeats=True,
)

_PEPTIDES = Layout(
    name="MaxQuant peptides",
    marks=("Sequence", "Amino acid before"),
    columns={
        "sequence": ("Sequence",),
        "start": ("Start position",),
        "prev_aa": ("Amino acid before",),
        "next_aa": ("Amino acid after",),
        **_PEPTIDE,
    },
    quantities={"peptides": ("Intensity[ ._](.+)",)},
)

_PROTEINS = Layout(
    name="MaxQuant proteinGroups",
    marks=("Majority protein IDs",),
    columns={"protein": ("Majority protein IDs",), **_FLAGS},
    quantities={"proteins": ("LFQ[ ._]intensity[ ._](.+)", "Intensity[ ._](.+)")},
)

LAYOUTS = (_EVIDENCE, _PEPTIDES, _PROTEINS)
