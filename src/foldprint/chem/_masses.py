"""Monoisotopic masses, elemental compositions and isotope patterns."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from pyteomics.mass import nist_mass, std_aa_comp

from foldprint.chem._modifications import PROTON

ISOTOPE_SPACING = 1.0033548
ELEMENTS = ("C", "H", "N", "O", "S")
"""The columns of a composition; other elements do not shape a peptide's isotope pattern."""
RESIDUES = "ACDEFGHIKLMNPQRSTUVWY"
_DEUTERIUM = nist_mass["H"][2][0]
_FORMULA = re.compile(r"([A-Z][a-z]?)\(?(-?[0-9]+)?\)?")


def parse_formula(formula: str) -> Counter[str]:
    """From 'C8H10O2' or 'C8D12H-2O2'. A ValueError says what is wrong."""
    formula = formula.replace(" ", "")
    if not formula or _FORMULA.sub("", formula):
        raise ValueError(f"'{formula}' is not a formula")
    atoms: Counter[str] = Counter()
    for element, count in _FORMULA.findall(formula):
        if element != "D" and element not in nist_mass:
            raise ValueError(f"'{element}' is not an element")
        atoms[element] += int(count or 1)
    return atoms


def mass_of(atoms: str | Mapping[str, int]) -> float:
    counts = parse_formula(atoms) if isinstance(atoms, str) else atoms
    return sum(n * (_DEUTERIUM if e == "D" else nist_mass[e][0][0]) for e, n in counts.items())


WATER = mass_of("H2O")
RESIDUE_ATOMS: dict[str, Counter[str]] = {r: Counter(dict(std_aa_comp[r])) for r in RESIDUES}
RESIDUE_MASSES = np.array(
    [mass_of(RESIDUE_ATOMS.get(chr(code), {})) or np.nan for code in range(256)]
)
"""By ASCII code; NaN for a letter that is no definite residue."""
_RESIDUE_ELEMENTS = np.array(
    [[RESIDUE_ATOMS.get(chr(code), Counter())[e] for e in ELEMENTS] for code in range(256)]
)


def codes_of(sequence: str) -> np.ndarray:
    return np.frombuffer(sequence.encode("ascii"), np.uint8)


def _summed(table: np.ndarray, peptides: Sequence[str]) -> np.ndarray:
    lengths = np.fromiter(map(len, peptides), int, len(peptides))
    return np.add.reduceat(table[codes_of("".join(peptides))], lengths.cumsum() - lengths)


def peptide_masses(peptides: Sequence[str]) -> np.ndarray:
    return _summed(RESIDUE_MASSES, peptides) + WATER


def compositions(peptides: Sequence[str]) -> np.ndarray:
    return _summed(_RESIDUE_ELEMENTS, peptides) + composition_of("H2O")


def composition_of(formula: str) -> np.ndarray:
    atoms = parse_formula(formula)
    return np.array([atoms[element] for element in ELEMENTS])


def mz_of(mass: np.ndarray, charge: np.ndarray) -> np.ndarray:
    return mass / charge + PROTON


def isotope_patterns(atoms: np.ndarray, peaks: int) -> np.ndarray:
    """The shares of all molecules that have 0, 1, 2... extra neutrons, for each composition."""
    size = 32
    abundances = np.zeros((len(ELEMENTS), size))
    for row, element in zip(abundances, ELEMENTS, strict=True):
        lightest = round(nist_mass[element][0][0])
        for nucleons, (_, share) in nist_mass[element].items():
            if nucleons and share:
                row[nucleons - lightest] = share
    return np.fft.irfft(np.exp(atoms @ np.log(np.fft.rfft(abundances))), size)[:, :peaks]
