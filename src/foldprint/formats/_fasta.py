"""FASTA files."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from foldprint._errors import bad_input
from foldprint._ledger import Ledger
from foldprint.formats._accessions import accession, is_contaminant, is_decoy
from foldprint.tables._text import open_text, read_text

_GENE = re.compile(r"\bGN=(\S+)")
_UNIPROT_FIELDS = re.compile(r"\s*\b(OS|OX|GN|PE|SV)=.*")
_MOST_RESIDUES = 100_000
_NOT_A_RESIDUE = re.compile(r"[^A-Z*]")


class Protein(NamedTuple):
    protein: str
    gene: str
    description: str
    contaminant: bool
    sequence: str


def check_fasta_start(path: Path) -> None:
    with open_text(path) as text:
        _check_start(path, text.read(2**16))


def _check_start(path: Path, text: str) -> None:
    first = re.search(r"^[ \t]*([^\s;#])", text, re.MULTILINE)
    if not first or first[1] != ">":
        cause = "does not start with a '>' line" if first else "is empty"
        raise bad_input(path, "", cause, "Give the protein FASTA file that was searched.")


def read_fasta(paths: Iterable[Path], ledger: Ledger) -> list[Protein]:
    """The target proteins, one per accession, in the files' order."""
    proteins: dict[str, Protein] = {}
    paths = list(paths)
    for path in paths:
        for identifier, entry in _entries(path):
            if is_decoy(identifier):
                ledger.drop(1, "FASTA record", "marked as decoy")
                continue
            other = proteins.setdefault(entry.protein, entry)
            if other is entry:
                continue
            if other.sequence != entry.sequence and other.contaminant == entry.contaminant:
                cause = f"another record has the accession '{entry.protein}' and another sequence"
                raise bad_input(path, f"record '{identifier}'", cause, "Rename or remove one.")
            ledger.drop(1, "FASTA record", "with a repeated accession")
            # Contaminant lists repeat proteins of the organism under study.
            if other.contaminant:
                proteins[entry.protein] = entry
    if paths and not proteins:
        raise bad_input(paths[0], "", "holds decoys only", "Give the proteins themselves.")
    return list(proteins.values())


def _entries(path: Path) -> Iterator[tuple[str, Protein]]:
    text = read_text(path)
    _check_start(path, text)
    for record in re.split(r"\n[ \t]*>", "\n" + text)[1:]:
        header, *lines = record.split("\n")
        identifier, _, description = " ".join(header.split()).partition(" ")
        residues = "".join(line for line in lines if not line.startswith((";", "#")))
        sequence = "".join(residues.split()).upper().rstrip("*")
        if stray := _NOT_A_RESIDUE.search(sequence):
            cause = f"'{stray[0]}' is not an amino acid"
            raise bad_input(path, f"record '{identifier}'", cause, "Correct the sequence.")
        if len(sequence) > _MOST_RESIDUES:
            cause = f"has {len(sequence):,} residues, over the limit of {_MOST_RESIDUES:,}"
            raise bad_input(path, f"record '{identifier}'", cause, "Give proteins, not a genome.")
        if not sequence:
            cause = "has no sequence, so the file may be truncated"
            raise bad_input(path, f"record '{identifier}'", cause, "Complete or remove it.")
        gene = _GENE.search(description)
        yield (
            identifier,
            Protein(
                accession(identifier),
                gene[1] if gene else "",
                _UNIPROT_FIELDS.sub("", description),
                is_contaminant(identifier),
                sequence,
            ),
        )
