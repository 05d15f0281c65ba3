"""Recognise a file of cross-link identifications by its content, and read it."""

from collections.abc import Callable, Iterable
from pathlib import Path

from foldprint._errors import bad_input
from foldprint.formats._links.markup import parse_xml, read_idxml, read_mzid, read_xquest
from foldprint.formats._links.record import LinkMatch
from foldprint.formats._links.tabular import ENGINES, read_rows
from foldprint.tables._open import column_key, open_table
from foldprint.tables._text import open_text

_XML = {
    "<xquest_results": ("xQuest XML", read_xquest),
    "<IdXML": ("OpenPepXL idXML", read_idxml),
    "<MzIdentML": ("mzIdentML", read_mzid),
}


def recognise_links(path: Path) -> tuple[str, Callable[[], Iterable[LinkMatch | None]]]:
    """The format's name, and a function that reads the file. None is a row without a match."""
    with open_text(path) as text:
        head = text.read(2**13)
    for mark, (name, read) in _XML.items():
        if mark in head:

            def read_all(
                read: Callable[..., Iterable[LinkMatch | None]] = read, name: str = name
            ) -> list[LinkMatch | None]:
                try:
                    return list(read(parse_xml(path)))
                except (KeyError, ValueError, IndexError) as error:
                    cause = f"is not {name} of a cross-link search (stopped at {error})"
                    raise bad_input(path, "", cause, "Export it again.") from None

            return name, read_all
    table = open_table(
        path, (key for engine in ENGINES for key in f"{engine.marks} {engine.numbers}".split())
    )
    keys = set(map(column_key, table.header))
    for engine in ENGINES:
        if table.kind != "parquet" and keys.issuperset(engine.marks.split()):
            return engine.name, lambda: read_rows(table, engine)  # noqa: B023
    known = ", ".join([*(engine.name for engine in ENGINES), *(name for name, _ in _XML.values())])
    raise bad_input(
        path,
        "",
        "is no export of cross-links that foldprint knows",
        f"The known ones are: {known}.",
    )
