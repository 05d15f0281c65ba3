"""Text that a spreadsheet would run as a formula is written behind an apostrophe."""

import re

# A lone '-' (a protein terminus) is harmless.
FORMULA = r"^([=@]|[+-].)"


def as_cell(text: str) -> str:
    return re.sub(FORMULA, r"'\1", text)


def as_written(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and re.match(FORMULA, cell[1:]) else cell
