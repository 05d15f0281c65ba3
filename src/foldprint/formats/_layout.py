"""How an engine's quantity table is described. A new engine is one `Layout`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

Level = Literal["ions", "peptides", "proteins"]
LEVELS: tuple[Level, ...] = ("ions", "peptides", "proteins")

Field = Literal[
    "run",  # present in a long table, absent in a wide one
    "sequence",  # with or without modifications, in the engine's notation
    "plain_sequence",  # stands in where 'sequence' is empty
    "modifications",
    "charge",
    "voltage",  # FAIMS: one precursor at two voltages is two ions
    "protein",  # one identifier, or a group separated by ';'
    "protein_header",  # the full identifier, where 'protein' may be empty or lose a prefix
    "other_proteins",
    "all_proteins",
    "proteotypic",
    "gene",
    "description",
    "start",
    "prev_aa",
    "next_aa",
    "q",
    "decoy",
    "contaminant",
]


@dataclass(frozen=True)
class Layout:
    """Wherever several names are given, the first that the table has is used."""

    name: str
    marks: tuple[str, ...]
    """Columns that every such table has."""
    columns: Mapping[Field, tuple[str, ...]]
    quantities: Mapping[Level, tuple[str, ...]]
    """Column names in a long table; in a wide one, patterns whose group is the run."""
    unless: tuple[str, ...] = ()
    """Columns that show the table to be of another kind."""
    not_runs: tuple[str, ...] = ()
    """Further columns that a pattern must not take for runs."""
    to_proforma: tuple[tuple[str, str], ...] = ()
    """Regular expressions and their replacements, applied to the sequence in turn."""
    with_modifications: Callable[[str, str], str] | None = None
    """Gives ProForma from that sequence and a column of modifications."""
    within_sequence: tuple[tuple[Field, str], ...] = ()
    """Patterns for the fields that the sequence cell carries, used where they have no column."""
    placeholder: float = 0.0
    """Quantities up to this value mean 'not measured'."""
    sums_repeats: bool = False
    """Rows of one ion in one run are separate peaks, not copies of one value."""

    @property
    def names(self) -> list[str]:
        """Every column name that this layout knows."""
        named = [name for names in self.columns.values() for name in names]
        if "run" in self.columns:
            named += [name for names in self.quantities.values() for name in names]
        return [*self.marks, *named, *self.not_runs]
