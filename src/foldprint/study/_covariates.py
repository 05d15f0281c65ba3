"""Columns of the sample sheet as terms of a linear model."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

from foldprint._errors import bad_input, suggest
from foldprint.study._sheet import Row, Sheet
from foldprint.tables._numbers import MISSING, NumberError, parse_numbers
from foldprint.tables._open import column_key

_DECLARED = re.compile(r"(factor|number)\((.+)\)", re.IGNORECASE)
_ALWAYS_LABELS = ("condition", "replicate")

Term = list[str]
"""The columns, by `column_key`, whose product the term is."""


class Variable(NamedTuple):
    name: str
    kind: Literal["factor", "number", ""]


def variables_of(term: str) -> list[Variable]:
    """'sex:number(age)' is the interaction of sex and age, with age declared continuous."""
    variables = []
    for part in map(str.strip, term.split(":")):
        if match := _DECLARED.fullmatch(part):
            is_factor = match[1].casefold() == "factor"
            variables.append(Variable(match[2].strip(), "factor" if is_factor else "number"))
        else:
            variables.append(Variable(part, ""))
    return variables


def expand_terms(written: Iterable[str]) -> list[Term]:
    """Each term once, and before an interaction the columns that it is made of."""
    terms: list[Term] = []
    for text in written:
        keys = [column_key(variable.name) for variable in variables_of(text)]
        for term in [*([key] for key in keys), keys]:
            if sorted(term) not in map(sorted, terms):
                terms.append(term)
    return terms


def read_variable(sheet: Sheet, variable: Variable) -> dict[str, dict[str, str | float]]:
    """Each assay's values by sample: text for a factor, and floats for a continuous variable.

    A TrP sample without a value takes that of its LiP partner, if it has one.
    """
    key = column_key(variable.name)
    if key not in map(column_key, sheet.header):
        cause = f"there is no column '{variable.name}' to use as a covariate"
        raise bad_input(sheet.path, "", cause, suggest(variable.name, filter(None, sheet.header)))
    lip = _by_sample(sheet, sheet.rows_of("lip"), variable.name)
    for row in sheet.rows_of("lip"):
        if row.sample not in lip:
            raise sheet.error(row, f"the covariate '{variable.name}' has no value", "Fill it in.")
    trp = _by_sample(sheet, sheet.rows_of("trp"), variable.name)

    rows = [*lip.values(), *trp.values()]
    values: list[str | float] = [row.cells[key] for row in rows]
    if variable.kind != "factor" and (variable.kind or key not in _ALWAYS_LABELS):
        values = _numbers_if_meant(sheet, rows, variable, len(lip)) or values
    of_lip = dict(zip(lip, values[: len(lip)], strict=True))
    return {"lip": of_lip, "trp": of_lip | dict(zip(trp, values[len(lip) :], strict=True))}


def _by_sample(sheet: Sheet, rows: list[Row], name: str) -> dict[str, Row]:
    key = column_key(name)
    first: dict[str, Row] = {}
    for row in rows:
        # 'none' and '-' are usual labels, as in a column of treatments.
        if row.cells[key].casefold() in set(MISSING) - {"none", "-"}:
            continue
        other = first.setdefault(row.sample, row)
        if other.cells[key] != row.cells[key]:
            cause = f"'{name}' differs from row {other.number}, another run of the same sample"
            raise sheet.error(row, cause, "A covariate needs one value for each sample.")
    return first


def _numbers_if_meant(
    sheet: Sheet, rows: list[Row], variable: Variable, n_lip: int
) -> list[str | float] | None:
    """Whole numbers that all recur, like batches 1, 2 and 3, are labels."""
    cells = [row.cells[column_key(variable.name)] for row in rows]
    try:
        numbers = [number for number in parse_numbers(cells) if number is not None]
    except NumberError as error:
        if variable.kind or sum(map(_is_number, cells)) > len(cells) / 2:
            fix = f"{error.fix} If the column holds labels, write factor({variable.name})."
            raise sheet.error(rows[cells.index(error.cell)], error.cause, fix) from None
        return None
    if len(numbers) < len(cells):
        if variable.kind:
            row = next(row for row, cell in zip(rows, cells, strict=True) if not _is_number(cell))
            raise sheet.error(row, f"the covariate '{variable.name}' has no value", "Fill it in.")
        return None
    recur = min(Counter(numbers[:n_lip]).values(), default=0) > 1
    is_label = recur and all(number.is_integer() for number in numbers)
    return None if is_label and not variable.kind else list(numbers)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[0-9][0-9.,]*", cell))


def read_doses(sheet: Sheet) -> dict[str, float]:
    """The dose of each LiP sample that has one."""
    if "dose" not in map(column_key, sheet.header):
        return {}
    rows = list(_by_sample(sheet, sheet.rows_of("lip"), "dose").values())
    cells = [row.cells["dose"] for row in rows]
    try:
        doses = parse_numbers(cells)
    except NumberError as error:
        fix = "Give every dose as a plain number with a decimal point, in one unit."
        raise sheet.error(rows[cells.index(error.cell)], error.cause, fix) from None
    for row, dose in zip(rows, doses, strict=True):
        if dose is not None and dose < 0:
            raise sheet.error(row, "the dose is negative", "Give doses, not their logarithms.")
    return {row.sample: dose for row, dose in zip(rows, doses, strict=True) if dose is not None}
