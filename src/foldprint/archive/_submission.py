"""submission.px, for a partial submission. What the study does not say is left out and listed."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from foldprint._errors import listing
from foldprint.archive._files import Entry

_PEOPLE = {
    "submitter": {
        "name": "name",
        "email": "email",
        "affiliation": "affiliation",
        "login": "pride_login",
    },
    "lab_head": {name: name for name in ("name", "email", "affiliation")},
}
# Our key, PRIDE's, and the lengths that it accepts.
_TEXTS = (
    ("title", "project_title", 31, 499),
    ("description", "project_description", 51, 4999),
    ("sample_protocol", "sample_processing_protocol", 51, 4999),
    ("data_protocol", "data_processing_protocol", 51, 4999),
)
_TERMS = ("experiment_type", "species", "tissue", "instrument", "modification")


def split_term(text: str) -> tuple[str, str, str]:
    """The vocabulary, accession and name of 'MS:1001911 Q Exactive'."""
    accession, name = text.split(maxsplit=1)
    vocabulary, _, number = accession.partition(":")
    return vocabulary, number if vocabulary == "NEWT" else accession, " ".join(name.split())


def _metadata(given: Mapping[str, Any]) -> tuple[list[tuple[str, str]], list[str]]:
    lines, asked = [], []
    for person, fields in _PEOPLE.items():
        lines += [
            (f"{person}_{fields[key]}", value) for key, value in given[person].items() if value
        ]
        asked += [f"{person}.{key}" for key in fields if not given[person][key]]
    for key, theirs, least, most in _TEXTS:
        text = " ".join((given[key] or "").split())
        lines += [(theirs, text)] if text else []
        asked += [] if least <= len(text) <= most else [f"{key} ({least} to {most:,} characters)"]
    lines += [("keywords", ", ".join(given["keywords"]))] if given["keywords"] else []
    lines.append(("submission_type", "PARTIAL"))
    for key in _TERMS:
        for vocabulary, accession, name in map(split_term, given[key]):
            # The format has no way to quote a comma in a name.
            lines.append((key, f"[{vocabulary}, {accession}, {name.replace(',', '')}, ]"))
    return lines, asked + [key for key in ("keywords", *_TERMS) if not given[key]]


def write_submission(
    path: Path, given: Mapping[str, Any], entries: Sequence[Entry]
) -> tuple[list[str], list[str]]:
    """Return the keys of `archive:` that PRIDE will ask for, and its objections to the files."""
    metadata, asked = _metadata(given)
    lines = [f"MTD\t{key}\t{' '.join(value.split())}" for key, value in metadata]
    lines += ["", "FMH\tfile_id\tfile_type\tfile_path\tfile_mapping"]
    raw = {number: entry for number, entry in enumerate(entries, 1) if entry.kind == "RAW"}
    alone = []
    for number, entry in enumerate(entries, 1):
        mapped = [
            n
            for n, other in raw.items()
            if entry.kind == "SEARCH" and {*entry.assays} & {*other.assays}
        ]
        alone += [entry.name] if entry.kind in ("SEARCH", "PEAK") and not mapped else []
        lines.append(f"FME\t{number}\t{entry.kind}\t{entry.name}\t{','.join(map(str, mapped))}")
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    objection = (
        f"PRIDE needs the raw files behind {listing(alone, 4)}. Name them in the sample sheet's "
        "column 'file', or add them in its submission tool."
    )
    return asked, [objection] if alone else []
