"""DomainMapper's table of ECOD domains."""

import re
from pathlib import Path
from typing import NamedTuple

from foldprint._errors import bad_input
from foldprint.formats._accessions import accession
from foldprint.tables._open import Table, open_table

_REQUIRED = ("Accession", "Residue Range")
_RANGE = re.compile(r"([0-9]+)\s*-\s*([0-9]+)")


class Segment(NamedTuple):
    """One stretch of a domain. A non-contiguous domain has several with the same number."""

    protein: str
    number: int
    domain: str
    start: int
    end: int


def open_domains(path: Path) -> Table:
    table = open_table(path, _REQUIRED)
    for name in _REQUIRED:
        if not table.has(name):
            raise bad_input(path, "", f"has no column '{name}'", "Give DomainMapper's output.")
    return table


def read_domains(path: Path) -> list[Segment]:
    table = open_domains(path)
    protein, ranges = (table.find(name) or 0 for name in _REQUIRED)
    family = table.find("F-group", "T-group", "X-group")
    segments = []
    for number, cells in table.rows(needed=max(protein, ranges) + 1):
        if cells[0].startswith("#"):
            continue
        name = (cells[family].strip() if family is not None else "") or "domain"
        for stretch in cells[ranges].split(","):
            match = _RANGE.fullmatch(stretch.strip())
            if not match or not 0 < int(match[1]) <= int(match[2]):
                cause = f"'{cells[ranges]}' is not a residue range"
                raise bad_input(path, f"row {number}", cause, "Write it like 6-85,116-233.")
            start, end = int(match[1]), int(match[2])
            segments.append(Segment(accession(cells[protein]), number, name, start, end))
    return segments
