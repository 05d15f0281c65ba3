"""An engine's description of its rows, put into our words."""

import pandas as pd

from foldprint._errors import bad_input
from foldprint.formats._accessions import accession, is_contaminant
from foldprint.formats._layout import Field
from foldprint.formats._recognise import Report
from foldprint.tables._read import to_numbers

_TRUE = ("true", "1", "+", "yes", "wahr", "vrai")
_FALSE = ("false", "0", "no", "falsch", "faux")


def text_of(report: Report, cells: pd.DataFrame, field: Field) -> pd.Series:
    """A field's cells; empty ones where the table has no such column."""
    position = report.fields.get(field)
    return pd.Series("", cells.index, "str") if position is None else cells[position]


def is_set(flags: pd.Series) -> pd.Series:
    return flags.str.lower().isin(_TRUE)


def protein_identifiers(report: Report, cells: pd.DataFrame) -> pd.Series:
    protein = text_of(report, cells, "protein")
    return protein.where(protein != "", text_of(report, cells, "protein_header"))


def sequences(report: Report, cells: pd.DataFrame) -> pd.Series:
    sequence = text_of(report, cells, "sequence")
    return sequence.where(sequence != "", text_of(report, cells, "plain_sequence"))


def describe_proteins(report: Report, cells: pd.DataFrame) -> pd.DataFrame:
    """`protein_group` is the engine's accessions joined by ';', and `protein` the first."""
    codes, identifiers = pd.factorize(protein_identifiers(report, cells))
    groups = [_accessions(group) for group in identifiers]
    described = pd.DataFrame(
        {
            "protein": pd.array([group[0] for group in groups], "str"),
            "protein_group": pd.array([";".join(group) for group in groups], "str"),
            "contaminant": [is_contaminant(group) for group in identifiers],
        }
    )
    described = described.iloc[codes].set_axis(cells.index)
    headers = text_of(report, cells, "protein_header")
    described["contaminant"] |= headers.isin([h for h in headers.unique() if is_contaminant(h)])
    described["contaminant"] |= is_set(text_of(report, cells, "contaminant"))
    return described


def _accessions(group: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(accession, group.split(";"))))) or [""]


def describe_peptides(report: Report, cells: pd.DataFrame) -> pd.DataFrame:
    """Each row's peptide, its form in ProForma, its proteins and the position the table gives."""
    written = sequences(report, cells)
    carried = {
        field: written.str.extract(pattern, expand=False).fillna("")
        for field, pattern in report.layout.within_sequence
        if field not in report.fields
    }

    def text(field: Field) -> pd.Series:
        return carried.get(field, text_of(report, cells, field))

    modified = written
    for pattern, replacement in report.layout.to_proforma:
        modified = modified.str.replace(pattern, replacement, regex=True)
    if combine := report.layout.with_modifications:
        modified = pd.Series(map(combine, modified, text("modifications")), cells.index, "str")
    peptide = modified.str.replace(r"\[[^\]]*\]|[-?]", "", regex=True)
    unreadable = ~peptide.str.fullmatch("[A-Z]+")
    if unreadable.any():
        row = unreadable.idxmax()
        cause = f"'{written[row]}' is not a peptide as a {report.layout.name} table writes them"
        raise bad_input(report.table.path, f"row {row}", cause, "Use the engine's own export.")

    proteins = describe_proteins(report, cells)
    charge = _whole_numbers(report, text("charge"), "charge")
    return proteins.assign(
        peptide=peptide,
        modified_peptide=modified,
        charge=charge.where(charge > 0),  # Sage writes -1 where it merged the charges
        voltage=text("voltage"),
        start=_whole_numbers(report, text("start"), "start"),
        prev_aa=text("prev_aa").str.upper(),
        next_aa=text("next_aa").str.upper(),
        gene=text("gene"),
        description=text("description"),
        shared=proteins["protein_group"].str.contains(";")
        | text("all_proteins").str.contains(";")
        | (text("other_proteins") != "")
        | text("proteotypic").str.lower().isin(_FALSE),
    )


def _whole_numbers(report: Report, cells: pd.Series, field: Field) -> pd.Series:
    position = report.fields.get(field, report.fields["sequence"])
    # No position or charge has three decimals, so such a mark can only separate thousands.
    plain = cells.str.replace(r"^([0-9]{1,3})[.,]([0-9]{3})$", r"\1\2", regex=True)
    numbers = to_numbers(report.table, plain.to_frame(position))[position]
    broken = numbers.mod(1) > 0
    if broken.any():
        row = broken.idxmax()
        place = f"row {row}, column '{report.table.header[position]}'"
        cause = f"'{cells[row]}' is not a whole number"
        raise bad_input(report.table.path, place, cause, "Correct the cell.")
    return numbers.astype("Int64")
