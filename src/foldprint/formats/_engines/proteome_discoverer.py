"""Proteome Discoverer's export of peptide groups. Its runs are the file IDs: F1, F2 and so on."""

import re

from foldprint.formats._layout import Layout

_MODIFICATION = re.compile(r"([0-9]+)x(.+?) ?\[([^\]]*)\]")
_SITE = re.compile(r"[A-Z]([0-9]+)(\(.*\))?")
_FILE = r"[ :._]+(F[0-9]+)(?:[ :._].*)?"


def _with_modifications(peptide: str, modifications: str) -> str:
    """ProForma from, say, '1xAcetyl [N-Term]; 2xOxidation [M3; M]', where one site is unknown."""
    residues, before, after = list(peptide.upper()), "", ""
    unplaced = []
    for count, name, places in _MODIFICATION.findall(modifications):
        if name.startswith("Met-loss"):
            # Sites still count from the lost Met.
            residues[0] = "" if residues[0] == "M" else residues[0]
            name = name.removeprefix("Met-loss").lstrip("+")
        placed = 0
        for place in map(str.strip, places.split(";")) if name else ():
            site = _SITE.fullmatch(place)
            if place.startswith("N-Term"):
                before += f"[{name}]"
            elif place.startswith("C-Term"):
                after += f"[{name}]"
            elif site and 0 < int(site[1]) <= len(residues):
                residues[int(site[1]) - 1] += f"[{name}]"
            else:
                continue
            placed += 1
        unplaced += [f"[{name}]"] * (int(count) - placed) if name else []
    labels = "".join(unplaced) + "?" * bool(unplaced) + before + "-" * bool(before)
    return labels + "".join(residues) + "-" * bool(after) + after


LAYOUTS = (
    Layout(
        name="Proteome Discoverer peptide groups",
        marks=("Modifications",),
        columns={
            "sequence": ("Annotated Sequence", "Sequence"),
            "modifications": ("Modifications",),
            "protein": ("Master Protein Accessions", "Protein Accessions"),
            "all_proteins": ("Protein Accessions",),
            "q": ("Qvality q-value", "q-Value"),
            "contaminant": ("Contaminant",),
        },
        quantities={"ions": (r"Abundances[ ._(]+Normalized\)?" + _FILE, "Abundance" + _FILE)},
        to_proforma=((r"^\[[^\]]*\]\.|\.\[[^\]]*\]$", ""),),
        with_modifications=_with_modifications,
        sums_repeats=True,
    ),
)
