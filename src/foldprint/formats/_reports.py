"""Read a recognised quantity table, long or wide, into one matrix per level."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from foldprint._errors import bad_input
from foldprint._ledger import Ledger, counted
from foldprint.formats._accessions import is_decoy
from foldprint.formats._features import (
    describe_peptides,
    describe_proteins,
    is_set,
    protein_identifiers,
    sequences,
    text_of,
)
from foldprint.formats._layout import Level
from foldprint.formats._quantities import KEYS, Quantities, first_rows, group_codes
from foldprint.formats._recognise import Report, match_runs
from foldprint.tables._read import read_columns, to_numbers
from foldprint.tables._text import ends_mid_line


@dataclass(frozen=True)
class Contents:
    """Quantities under the sheet's run names, and all the runs that the table itself names."""

    levels: dict[Level, Quantities]
    table_runs: list[str]


def read_report(
    report: Report, runs: Sequence[str], max_q: float | None, ledger: Ledger
) -> Contents:
    """Read the sheet's `runs`, leaving out decoys and rows above `max_q`."""
    table = report.table
    positions = [position for level in report.quantities.values() for position in level.values()]
    cells = read_columns(table, [*report.fields.values(), *positions])
    if cells.empty:
        raise bad_input(table.path, "", "has a header but no rows", "Export it again.")
    if table.kind == "text" and ends_mid_line(table.path):
        ledger.warnings.append(
            f"{table.path.name} does not end with a line break. Check that it was not cut short."
        )
    named = text_of(report, cells, "run")
    table_runs = report.header_runs or sorted(set(named.unique()) - {""})
    names = match_runs(table.path, table_runs, runs)
    if report.is_long:
        cells = _keep(cells, named.isin(names), "from runs that the sheet does not list", ledger)
    cells = _accepted_rows(report, cells, max_q, ledger)

    columns = {
        level: {names.get(run, ""): at for run, at in by_run.items() if run in names or not run}
        for level, by_run in report.quantities.items()
    }
    used = {position for by_run in columns.values() for position in by_run.values()}
    if not names or cells.empty:
        empty = Quantities(values=pd.DataFrame(columns=list(names.values()), dtype=float))
        return Contents(dict.fromkeys(columns, empty), table_runs)
    numbers = _intensities(report, cells[sorted(used)])

    # A long table repeats each description for every run, so only distinct ones are parsed.
    describing = [at for field, at in report.fields.items() if field not in ("run", "q")]
    description = group_codes(cells, sorted(set(describing)))
    describe = describe_peptides if report.has_peptides else describe_proteins
    described = describe(report, cells.iloc[first_rows(description)])

    levels = {}
    for level, by_run in columns.items():
        if not by_run:
            continue
        feature = group_codes(described, KEYS[level])
        values = numbers[list(by_run.values())]
        if report.is_long:
            level_runs = list(names.values())
            run = pd.Index(names).get_indexer(text_of(report, cells, "run"))[:, None]
        else:
            level_runs = list(by_run)
            run = np.arange(len(by_run))[None, :]
        cell = feature[description][:, None] * len(level_runs) + run
        matrix = _fill(report, level, cell, values, (feature.max() + 1, len(level_runs)))
        features = described.iloc[first_rows(feature)].reset_index(drop=True)
        levels[level] = Quantities(features, pd.DataFrame(matrix, columns=level_runs))
        first = table.header[next(iter(report.quantities[level].values()))]
        ledger.notes.append(
            f"{table.path.name} ({report.layout.name}): {counted(len(features), level[:-1])} in "
            f"{counted(len(level_runs), 'run')}, from '{first}'{'' if report.is_long else ' etc.'}"
        )
    return Contents(levels, table_runs)


def _keep(cells: pd.DataFrame, wanted: pd.Series, reason: str, ledger: Ledger) -> pd.DataFrame:
    ledger.drop((~wanted).sum(), "row", reason)
    return cells if wanted.all() else cells[wanted]


def _accepted_rows(
    report: Report, cells: pd.DataFrame, max_q: float | None, ledger: Ledger
) -> pd.DataFrame:
    proteins = protein_identifiers(report, cells)
    decoys = [group for group in proteins.unique() if all(map(is_decoy, group.split(";")))]
    decoy = is_set(text_of(report, cells, "decoy")) | proteins.isin(decoys)
    cells = _keep(cells, ~decoy, "marked as decoy", ledger)
    if report.has_peptides:
        cells = _keep(cells, sequences(report, cells) != "", "without a peptide", ledger)
    else:
        cells = _keep(cells, protein_identifiers(report, cells) != "", "without a protein", ledger)
    if max_q is None or "q" not in report.fields:
        return cells
    # Spectronaut writes 'Profiled' for a peak that it took over from other runs.
    q = cells[report.fields["q"]]
    q = to_numbers(report.table, q.mask(q.str.lower() == "profiled", "").to_frame()).iloc[:, 0]
    if q.isna().any():
        ledger.notes.append(f"Kept {counted(q.isna().sum(), 'row')} without a q-value.")
    return _keep(cells, ~(q > max_q), f"with a q-value above {max_q:g}", ledger)


def _intensities(report: Report, cells: pd.DataFrame) -> pd.DataFrame:
    numbers = to_numbers(report.table, cells)
    negative = np.argwhere((numbers < 0).to_numpy())
    if len(negative):
        row, column = negative[0]
        place = f"row {cells.index[row]}, column '{report.table.header[cells.columns[column]]}'"
        cause = f"the intensity '{cells.iat[row, column]}' is negative"
        raise bad_input(report.table.path, place, cause, "Give intensities, not their logarithms.")
    return numbers.where(numbers > report.layout.placeholder)


def _fill(
    report: Report, level: Level, cell: np.ndarray, values: pd.DataFrame, shape: tuple[int, int]
) -> np.ndarray:
    """Put each value into its `cell` of the flattened matrix, counting repeated ones once."""
    measured = values.notna().to_numpy()
    cell, value = cell[measured], values.to_numpy()[measured]
    matrix = np.full(shape[0] * shape[1], np.nan)
    matrix[cell] = value
    differs = ~np.isclose(matrix[cell], value, rtol=1e-6, atol=0)
    if not report.layout.sums_repeats:
        if not differs.any():
            return matrix.reshape(shape)
        if level != "peptides":
            rows = values.index[np.nonzero(measured)[0][cell == cell[differs.argmax()]]]
            cause = f"one {level[:-1]} has two different quantities in one run"
            fix = "Remove one row, or export the columns that tell the two apart."
            raise bad_input(report.table.path, f"rows {rows[0]} and {rows[-1]}", cause, fix)
        # An engine may group peptides by modified sequence; those forms add up.
        cell, value = pd.DataFrame({0: cell, 1: value}).drop_duplicates().to_numpy().T
    order = np.argsort(value, kind="stable")  # so that the sum does not depend on the row order
    total = np.bincount(cell[order].astype(np.int64), value[order], minlength=len(matrix))
    return np.where(total > 0, total, np.nan).reshape(shape)
