"""Tell from its header which engine wrote a quantity table, and where its columns are."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from foldprint._errors import InputError, bad_input, listing
from foldprint.formats._engines import FOLDERS, LAYOUTS
from foldprint.formats._layout import Field, Layout, Level
from foldprint.tables._open import Table, column_key, open_table

_EXTENSIONS = re.compile(r"(\.(raw|mzml|mzxml|d|wiff2?|htrms|dia|gz))+$", re.IGNORECASE)


@dataclass(frozen=True)
class Report:
    """A recognised table. `quantities` gives each level's columns by run; a long table has one."""

    table: Table
    layout: Layout
    fields: dict[Field, int]
    quantities: dict[Level, dict[str, int]]

    @property
    def is_long(self) -> bool:
        return "run" in self.fields

    @property
    def has_peptides(self) -> bool:
        return "ions" in self.quantities or "peptides" in self.quantities

    @property
    def has_positions(self) -> bool:
        return {"start", "prev_aa", "next_aa"} <= self.fields.keys()

    @property
    def header_runs(self) -> list[str]:
        names = (run for columns in self.quantities.values() for run in columns)
        return [] if self.is_long else list(dict.fromkeys(names))


def report_files(path: Path) -> list[Path]:
    """A file itself, or the tables in an engine's output folder."""
    if not path.is_dir():
        return [path]
    for names in FOLDERS:
        found = [_first_file(path, name) for name in names]
        if found[0]:
            return [file for file in found if file]
    expected = listing(dict.fromkeys(Path(names[0]).name for names in FOLDERS), most=len(FOLDERS))
    raise bad_input(path, "", f"the folder holds none of {expected}", "Name the table itself.")


def _first_file(folder: Path, name: str) -> Path | None:
    return next((file for file in (folder / name, folder / f"{name}.gz") if file.is_file()), None)


def recognise(path: Path) -> Report:
    table = open_table(path, (name for layout in LAYOUTS for name in layout.names))
    layouts = [layout for layout in LAYOUTS if not any(map(table.has, layout.unless))]
    for layout in layouts:
        if all(map(table.has, layout.marks)):
            report = _bind(table, layout)
            if "protein" in report.fields and report.quantities:
                return report
    raise _unrecognised(table, max(layouts, key=lambda layout: _shared_names(table, layout)))


def _shared_names(table: Table, layout: Layout) -> int:
    return len({column_key(name) for name in layout.names if table.has(name)})


def _bind(table: Table, layout: Layout) -> Report:
    found = {field: table.find(*names) for field, names in layout.columns.items()}
    fields = {field: position for field, position in found.items() if position is not None}
    quantities = {}
    for level, names in layout.quantities.items():
        if level != "proteins" and "sequence" not in fields:
            continue
        if "run" not in layout.columns:
            columns = _run_columns(table, layout, names)
        else:
            position = table.find(*names)
            columns = {} if position is None else {"": position}
        if columns:
            quantities[level] = columns
    return Report(table, layout, fields, quantities)


def _run_columns(table: Table, layout: Layout, patterns: Sequence[str]) -> dict[str, int]:
    fixed = set(map(column_key, layout.names))
    columns: dict[str, int] = {}
    for pattern in patterns:
        for position, name in enumerate(table.header):
            match = re.fullmatch(pattern, name, re.IGNORECASE)
            if not match or column_key(name) in fixed:
                continue
            if columns.setdefault(match[1], position) != position:
                cause = f"run '{match[1]}' has two columns"
                raise bad_input(table.path, f"row {table.header_row}", cause, "Remove one of them.")
        if columns:
            break
    return columns


def _unrecognised(table: Table, nearest: Layout) -> InputError:
    if _shared_names(table, nearest) < 3:
        known = listing((layout.name for layout in LAYOUTS), most=len(LAYOUTS))
        cause = "is not a quantity table that foldprint knows"
        return bad_input(table.path, "", cause, f"The known ones are {known}.")
    needed = [(mark,) for mark in nearest.marks] + [nearest.columns["protein"]]
    absent = [names for names in needed if not any(map(table.has, names))]
    lacks = f"the column '{absent[0][0]}'" if absent else "quantity columns"
    cause = f"looks like a {nearest.name} table, but lacks {lacks}"
    fix = "Export it again with the columns that docs/inputs.md lists."
    return bad_input(table.path, f"row {table.header_row}", cause, fix)


def run_stem(name: str) -> str:
    """A run's name without its folders and file extension."""
    stem = _EXTENSIONS.sub("", name)
    return re.split(r"[\\/]", stem)[-1] if stem != name or "\\" in name else name


def match_runs(path: Path, in_table: Collection[str], in_sheet: Iterable[str]) -> dict[str, str]:
    """The sheet's name for each of the table's runs that the sheet lists."""
    matched: dict[str, str] = {}
    spellings = [(run, run_stem(run), run_stem(run).casefold()) for run in in_table]
    for name in in_sheet:
        for index, spelling in enumerate((name, run_stem(name), run_stem(name).casefold())):
            hits = [forms[0] for forms in spellings if forms[index] == spelling]
            if len(hits) > 1:
                cause = f"the sample sheet's run '{name}' could be any of {listing(hits)}"
                raise bad_input(path, "", cause, "Write its full name in the sheet.")
            if hits and matched.setdefault(hits[0], name) != name:
                cause = f"the sample sheet lists run '{hits[0]}' twice, also as '{name}'"
                raise bad_input(path, "", cause, "Remove one of the two rows.")
            if hits:
                break
    return matched
