"""Tell what each of a user's files is, and which runs it holds."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from foldprint._errors import InputError, Problems, bad_input
from foldprint.footprint._check import open_source
from foldprint.formats._domainmapper import open_domains
from foldprint.formats._fasta import check_fasta_start
from foldprint.formats._foxware import read_foxware
from foldprint.formats._links.read import recognise_links
from foldprint.formats._matches import runs_of
from foldprint.formats._peaklists import is_msalign, read_peak_table
from foldprint.formats._psms import PsmTable
from foldprint.formats._raw import has_spectra_suffix
from foldprint.formats._recognise import recognise
from foldprint.study._sheet import natural_order, read_sheet
from foldprint.tables._open import Table, open_table
from foldprint.tables._read import read_columns
from foldprint.tables._text import open_text

Kind = Literal[
    "spectra",
    "fasta",
    "structure",
    "sheet",
    "annotation",
    "domains",
    "links",
    "quantities",
    "matches",
    "peaks",
]
Cells = dict[str, str]
_COORDINATES = re.compile(r"^(ATOM  |HEADER |CRYST1|_atom_site\.|_entry\.id)", re.MULTILINE)
_ANNOTATION = ("sample", "condition", "replicate")


@dataclass(frozen=True)
class Found:
    path: Path
    kind: Kind
    format: str
    runs: tuple[str, ...] = ()
    has_peptides: bool = True
    said: list[Cells] = field(default_factory=list)
    """What the file says of its runs, as rows of a sample sheet."""


def walk(paths: Iterable[Path]) -> list[Path]:
    """Each file once; those nearest to a given folder come first."""
    files: dict[Path, int] = {}
    for path in paths:
        if not path.exists():
            raise bad_input(path, "", "does not exist", "Give files or folders on this machine.")
        files |= dict(_below(Path(os.path.abspath(path)), 0))  # noqa: PTH100
    return sorted(files, key=lambda file: (files[file], natural_order(str(file))))


def _below(path: Path, depth: int) -> Iterator[tuple[Path, int]]:
    if path.is_file() or has_spectra_suffix(path):
        yield path, depth
    elif path.is_dir() and not (
        depth
        and (path.is_symlink() or ((path / ".snakemake").is_dir() and (path / "logs").is_dir()))
    ):
        for child in path.glob("[!.~]*"):
            yield from _below(child, depth + 1)


def identify(path: Path) -> Found | None:
    for attempt in (
        _spectra,
        _by_text,
        _annotation,
        _sheet,
        _domains,
        _quantities,
        _links,
        _matches,
        _peaks,
    ):
        with suppress(InputError):
            if found := attempt(path):
                return found
    return None


def _spectra(path: Path) -> Found | None:
    return Found(path, "spectra", "spectra") if has_spectra_suffix(path) else None


def _by_text(path: Path) -> Found | None:
    with open_text(path) as text:
        head = text.read(2**16)
    if _COORDINATES.search(head):
        return Found(path, "structure", "structure")
    if is_msalign(path) and "PEPMASS" not in head:  # MGF has the same blocks
        return Found(path, "peaks", "msalign")
    check_fasta_start(path)
    return (
        Found(path, "fasta", "FASTA")
        if re.search(r"^[A-Za-z]{10,}\*?\s*$", head, re.MULTILINE)
        else None
    )


def _sheet(path: Path) -> Found | None:
    rows = [row.cells for row in read_sheet(path, Problems()).rows]
    return Found(path, "sheet", "sample sheet", said=rows) if rows else None


def _distinct(table: Table, *names: str) -> list[list[str]]:
    positions = [at for name in names if (at := table.find(name)) is not None]
    if len(positions) < len(names):
        return []
    return read_columns(table, positions)[positions].drop_duplicates().to_numpy().tolist()


def _annotation(path: Path) -> Found | None:
    table = open_table(path, _ANNOTATION)
    if not table.has("sample_name"):
        return None
    # FragPipe's own 'condition' ends at the first underscore of the experiment's name.
    rows = [
        {
            "run": sample,
            "condition": sample.removesuffix(f"_{replicate}")
            if sample.endswith(f"_{replicate}")
            else condition,
            "replicate": replicate,
        }
        for sample, condition, replicate in _distinct(table, *_ANNOTATION)
    ]
    return Found(path, "annotation", "FragPipe annotation", said=rows)


def _domains(path: Path) -> Found:
    open_domains(path)
    return Found(path, "domains", "DomainMapper table")


def _links(path: Path) -> Found:
    name, read = recognise_links(path)
    return Found(
        path, "links", f"{name} export", tuple(sorted({match.run for match in read() if match}))
    )


def _quantities(path: Path) -> Found:
    report = recognise(path)
    table, runs = report.table, report.header_runs
    if report.is_long:
        runs = [run for (run,) in _distinct(table, table.header[report.fields["run"]]) if run]
    rows = _distinct(table, "R.FileName", "R.Condition", "R.Replicate")
    rows = rows or [[*row, ""] for row in _distinct(table, "R.FileName", "R.Condition")]
    said = [
        {"run": run, "condition": condition, "replicate": replicate.removeprefix(f"{condition}_")}
        for run, condition, replicate in rows
        if condition != "Not Defined"
    ]
    return Found(path, "quantities", report.layout.name, tuple(runs), report.has_peptides, said)


def _matches(path: Path) -> Found:
    source = open_source(path)
    if not isinstance(source, PsmTable):
        return Found(
            path,
            "matches",
            "FoxWare areas",
            tuple(dict.fromkeys(area.run for area in read_foxware(source))),
        )
    cells = read_columns(source.table, [source.fields["run"]]).iloc[:, 0]
    return Found(path, "matches", source.layout.name, tuple(runs_of(cells, source).unique()))


def _peaks(path: Path) -> Found | None:
    """Many tables have a mass; a peak list has little else."""
    if len(open_table(path, ("mass", "intensity")).header) > 3:
        return None
    return Found(path, "peaks", "peak list") if len(read_peak_table(path)[0].masses) else None
