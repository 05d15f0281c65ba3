"""The record that every reader of cross-link identifications yields, and its notations."""

import re
from typing import NamedTuple

from foldprint.chem._modifications import PROTON
from foldprint.chem._proforma import Form

LINK = "link"
"""The tag of a mono-link, followed by its nominal mass where the engine gives one."""


class End(NamedTuple):
    form: Form
    """Its tags are names or masses. A mono-link may be among them; a bridge never is."""
    site: int = 0
    """Within the peptide, from 1; 0 for none."""
    protein: str = ""
    position: float | None = None
    """As the engine gives it, for a protein that the FASTA lacks."""


class LinkMatch(NamedTuple):
    first: End
    second: End | None = None
    loop_site: int = 0
    run: str = ""
    scan: float | None = None
    rt: float | None = None
    """In seconds."""
    charge: float | None = None
    mz: float | None = None
    score: float | None = None
    q: float | None = None
    decoy: bool = False
    channel: str = ""
    heavy_scan: float | None = None
    """With `heavy_rt`: the partner spectrum, where the engine matched a light and heavy pair."""
    heavy_rt: float | None = None
    alkylated: bool = False
    """Whether Cys is carbamidomethylated without the export saying so."""
    row: int = 0


_INLINE = re.compile(r"([A-Z])|\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|([a-z][a-z0-9]*)")


def inline_form(text: str) -> Form:
    """From residues with their tags behind them: M[16], M(Ox), Mox."""
    text = re.sub(r"^[n.](?=[\[(])", "", text.strip("_ "))
    if not re.search("[A-Z]", text) or _INLINE.sub("", text):
        raise ValueError(f"'{text}' is not a peptide")
    sequence, tags = "", []
    for residue, *written in _INLINE.findall(text):
        sequence += residue
        if tag := "".join(written):
            tags.append((len(sequence), re.sub(r" \(.*\)$", "", tag)))
    return Form(sequence, tuple(tags))


def site_of(number: float | None) -> int:
    """Engines count the N terminus as 0 or 1, and write -1 for no site."""
    return 0 if number is None or number < 0 else max(int(number), 1)


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


def mz_from(mass: float | None, charge: float | None, protons: int = 0) -> float | None:
    """From a mass that holds this many protons."""
    return (mass + (charge - protons) * PROTON) / charge if mass and charge else None
