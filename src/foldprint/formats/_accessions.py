"""Protein identifiers, as FASTA headers and search engines write them."""

import re

_DECOY = re.compile(r"(^|\|)(rev_|decoy_|reverse_|reversed_|xxx_)", re.IGNORECASE)
_CONTAMINANT = re.compile(r"(^|\|)(cont_|contam_|contaminant_|con__|crap)", re.IGNORECASE)
_DATABASE_FIELDS = re.compile(r"(?:sp|tr)\|([^|]+)|[^|]*\|([^|]+)\|")
_UNIPROT_VERSION = re.compile(r"^([A-Z][0-9][A-Z0-9]{3}[0-9](?:[A-Z][A-Z0-9]{2}[0-9])?)\.[0-9]+$")


def accession(identifier: str) -> str:
    """'sp|P62942.2|FKB1A_HUMAN' is P62942. An isoform keeps its suffix."""
    name = (identifier.split() or [""])[0]
    fields = _DATABASE_FIELDS.match(name)
    return _UNIPROT_VERSION.sub(r"\1", (fields[1] or fields[2]) if fields else name)


def is_decoy(identifier: str) -> bool:
    return bool(_DECOY.search(identifier))


def is_contaminant(identifier: str) -> bool:
    return bool(_CONTAMINANT.search(identifier))
