"""Modifications and mass tolerances as a study file writes them. This needs no NumPy."""

import re
from typing import Any, NamedTuple, Self

PROTON = 1.007276466812
N_TERM, PROTEIN_N_TERM = "n_term", "protein_n_term"


class Modification(NamedTuple):
    sites: str
    """Residue letters, `N_TERM` or `PROTEIN_N_TERM`."""
    mass: float

    @classmethod
    def parse(cls, text: str) -> Self:
        """From 'FMWY+31.989829' or 'protein_n_term+42.010565'."""
        sites, mass = re.split(r"(?=[+-])", text.replace(" ", ""), maxsplit=1)
        return cls(sites, float(mass))

    @property
    def is_terminal(self) -> bool:
        return self.sites in (N_TERM, PROTEIN_N_TERM)

    def __str__(self) -> str:
        return f"{self.sites}{self.mass:+.6f}"


class Tolerance(NamedTuple):
    value: float
    is_ppm: bool

    @classmethod
    def parse(cls, text: str) -> Self:
        """From '20 ppm' or '0.5 Da'."""
        text = text.casefold().replace(",", ".")
        return cls(float(text.removesuffix("ppm").removesuffix("da")), text.endswith("ppm"))

    def at(self, mass: Any) -> Any:
        """In Da."""
        return mass * self.value * 1e-6 if self.is_ppm else self.value + 0 * mass
