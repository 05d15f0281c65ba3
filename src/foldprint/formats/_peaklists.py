"""Lists of masses and intensities: tables with or without a header, and msalign."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from foldprint._errors import bad_input
from foldprint.tables._numbers import NumberError, parse_numbers
from foldprint.tables._open import open_table
from foldprint.tables._text import open_text, read_text

_MASSES = ("mass", "monoisotopic mass", "MH+", "[M+H]+", "m/z", "observed mass")
_INTENSITIES = ("intensity", "abundance", "sum intensity")
_NUMBER = re.compile(r"[0-9][0-9.,]*([eE][+-]?[0-9]+)?")


class PeakList(NamedTuple):
    scan: int
    precursor: float
    masses: np.ndarray
    intensities: np.ndarray


def _as_peaks(
    path: Path, scan: int, precursor: float, rows: list[tuple[int, str, str]]
) -> PeakList:
    try:
        numbers = np.array(
            parse_numbers([cell for _, *cells in rows for cell in cells]), float
        ).reshape(-1, 2)
    except NumberError as error:
        row = next(number for number, *cells in rows if error.cell in cells)
        raise bad_input(path, f"row {row}", error.cause, error.fix) from None
    for at in np.flatnonzero(~((numbers[:, 0] > 0) & ~(numbers[:, 1] < 0)))[:1]:
        raise bad_input(
            path,
            f"row {rows[at][0]}",
            "it has no positive mass, or a negative intensity",
            "Correct or remove it.",
        )
    return PeakList(scan, precursor, numbers[:, 0], np.nan_to_num(numbers[:, 1], nan=1.0))


def read_peak_table(path: Path) -> tuple[PeakList, bool]:
    """The peaks, and whether the header calls them m/z. Without one, mass comes first."""
    table = open_table(path, (*_MASSES, *_INTENSITIES))
    mass, intensity = table.find(*_MASSES), table.find(*_INTENSITIES)
    is_mz = mass is not None and mass == table.find("m/z")
    if mass is None:
        mass, intensity = 0, 1 if len(table.header) > 1 else None
        if _NUMBER.fullmatch(table.header[0]):
            table = replace(table, header_row=table.header_row - 1)
        elif len(table.header) > 2:
            raise bad_input(
                path,
                f"row {table.header_row}",
                "no column is called 'mass'",
                "Rename the one with the masses.",
            )
    rows = [
        (n, cells[mass].strip(), "" if intensity is None else cells[intensity].strip())
        for n, cells in table.rows()
    ]
    return _as_peaks(path, 0, 0.0, rows), is_mz


def is_msalign(path: Path) -> bool:
    with open_text(path) as text:
        return "BEGIN IONS" in text.read(2**16).upper()


def read_msalign(path: Path) -> list[PeakList]:
    """Neutral masses, from TopFD, FLASHDeconv or IsoDec."""
    spectra: list[PeakList] = []
    keys: dict[str, str] | None = None
    rows: list[tuple[int, str, str]] = []
    for number, line in enumerate(map(str.strip, read_text(path).splitlines()), 1):
        if line.upper() == "BEGIN IONS":
            keys, rows = {}, []
        elif keys is None or not line or line.startswith("#"):
            continue
        elif line.upper() == "END IONS":
            scan, precursor = (
                re.findall(r"[0-9]*(?:\.[0-9]+)?", keys.get(key, ""))[0]
                for key in ("SCANS", "PRECURSOR_MASS")
            )
            spectra.append(
                _as_peaks(path, int(float(scan or len(spectra) + 1)), float(precursor or 0), rows)
            )
            keys = None
        elif "=" in line:
            keys[line.split("=")[0].strip().upper()] = line.split("=")[1].strip()
        else:
            rows.append((number, *[*line.split(), ""][:2]))  # type: ignore[arg-type]
    if keys is not None:
        raise bad_input(
            path,
            "",
            "its last spectrum has no END IONS, so it looks truncated",
            "Copy or export it again.",
        )
    return spectra
