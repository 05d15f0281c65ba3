"""FoxWare's area sheets: blocks headed Unmodified, 1 OH, 2 OH..., with a column per run."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from foldprint._errors import bad_input
from foldprint.tables._numbers import NumberError, parse_numbers
from foldprint.tables._open import Table, column_key, open_table

_HEADING = re.compile(r"unmodified|([0-9]+)oh")
_PEPTIDE_ID = re.compile(r"PN([0-9]+) ?\[([0-9]+) ?- ?([0-9]+)\]", re.IGNORECASE)


class Area(NamedTuple):
    row: int
    run: str
    protein_number: int
    start: int
    end: int
    sequence: str
    """Empty where the sheet has none."""
    charge: str
    level: int
    area: float | None


def open_foxware(path: Path) -> Table | None:
    table = open_table(path, ("PepID", "z"))
    return table if table.has("PepID") else None


def read_foxware(table: Table) -> list[Area]:
    cells = list(_cells(table))
    if not cells:
        cause = "has no row with a PepID like PN1[7-31]"
        raise bad_input(table.path, "", cause, "Give FoxWare's summed areas.")
    try:
        areas = parse_numbers([text for _, text in cells])
    except NumberError as error:
        row = next(area.row for area, text in cells if text == error.cell)
        raise bad_input(table.path, f"row {row}", error.cause, error.fix) from None
    return [area._replace(area=value) for (area, _), value in zip(cells, areas, strict=True)]


def _cells(table: Table) -> Iterator[tuple[Area, str]]:
    """Blocks may stand side by side, each with its own PepID and z."""
    level: int | None = None
    header: list[str] = []
    names: list[str] = []
    for number, row in replace(table, header_row=0, header=table.header + ("",) * 1000).rows():
        row = [cell.strip() for cell in row]
        keys = [column_key(cell) for cell in row]
        if heading := next(filter(None, map(_HEADING.fullmatch, keys)), None):
            level = int(heading[1] or 0)
        if "pepid" in keys:
            header, names = keys, row
            continue
        sequence = row[header.index("sequence")].upper() if "sequence" in header else ""
        peptide, charge = None, ""
        for key, name, cell in zip(header, names, row, strict=False):
            if key == "pepid":
                peptide = _PEPTIDE_ID.fullmatch(cell)
            elif key == "z":
                charge = cell
            elif key and peptide and key not in ("sequence", "modification"):
                if level is None:
                    cause = "no heading above says whether these areas are Unmodified, or 1 OH"
                    raise bad_input(table.path, f"row {number}", cause, "Add the block's heading.")
                protein, start, end = map(int, peptide.groups())
                yield Area(number, name, protein, start, end, sequence, charge, level, None), cell
