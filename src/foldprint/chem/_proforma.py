"""Modified peptides, to and from the part of ProForma 2.0 that engines write."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_TAGS = r"(?:\[[^\[\]]*\])"
_FORM = re.compile(
    rf"(?:(?P<unplaced>{_TAGS}+)\?)?(?:(?P<n>{_TAGS}+)-)?"
    rf"(?P<residues>(?:[A-Z]{_TAGS}*)+)(?:-(?P<c>{_TAGS}+))?"
)
_TAG = re.compile(r"\[([^\]]*)\]")


class Form(NamedTuple):
    sequence: str
    tags: tuple[tuple[int, str], ...]
    """By position from 1; 0 is the N terminus, and the length + 1 the C terminus."""
    unplaced: tuple[str, ...] = ()

    def __str__(self) -> str:
        cells = ["", *self.sequence, ""]
        for position, tag in self.tags:
            cells[position] += f"[{tag}]"
        before = "".join(f"[{tag}]" for tag in self.unplaced) + "?" * bool(self.unplaced)
        first, *residues, last = cells
        return f"{before}{first and first + '-'}{''.join(residues)}{last and '-' + last}"


def parse_proforma(text: str) -> Form:
    """A ValueError says what is wrong."""
    match = _FORM.fullmatch(text)
    if not match:
        raise ValueError(f"'{text}' is not a sequence in ProForma, such as AM[+15.9949]K")
    residues = re.findall(rf"([A-Z])({_TAGS}*)", match["residues"])
    cells = [match["n"] or "", *(tags for _, tags in residues), match["c"] or ""]
    return Form(
        "".join(letter for letter, _ in residues),
        tuple((i, tag) for i, cell in enumerate(cells) if cell for tag in _TAG.findall(cell)),
        tuple(_TAG.findall(match["unplaced"] or "")),
    )


def with_masses(
    sequence: str, shifts: Iterable[tuple[int, float]], unplaced: Iterable[float] = ()
) -> str:
    tags = tuple((position, f"{mass:+.4f}") for position, mass in sorted(shifts))
    return str(Form(sequence, tags, tuple(f"{mass:+.4f}" for mass in sorted(unplaced))))
