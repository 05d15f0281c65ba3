"""One analysis of a study, as the rules declare it and the report shows it."""

from typing import TypedDict

from foldprint.study._sheet import Contrast


class Section(TypedDict):
    kind: str
    folder: str
    figures: str
    tables: dict[str, str]
    ledgers: list[str]
    contrast: Contrast | None
