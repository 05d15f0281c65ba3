"""A bundle of helices with a lid that swings shut, and the cross-links that this changes."""

from pathlib import Path

import gemmi
import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation
from scipy.special import expit

from foldprint.simulate._crosslink import lysines, pair_up

LID = (91, 150)
_HELIX, _LOOP = 26, 4
_AXES = np.array(
    [(-10, -9), (-15, 0), (-5, 0), (0, 9), (10, 9), (5, 0), (15, 0), (10, -9), (0, -9)]
)
_LENGTH = len(_AXES) * (_HELIX + _LOOP) - _LOOP
_REACH = 27.0


def lid_sequence(rng: np.random.Generator) -> str:
    """Its tryptic peptides all have lengths that a search can find."""
    peptides = (
        "".join(rng.choice(list("AAADEEFGHILLMNQSTVWY"), rng.integers(8, 12)))
        + rng.choice(list("KKKR"))
        for _ in range(_LENGTH // 8)
    )
    return ("M" + "".join(peptides))[:_LENGTH]


def alpha_carbons(is_open: bool) -> np.ndarray:
    steps = np.arange(_HELIX)
    parts: list[np.ndarray] = []
    turn = np.radians(100) * steps
    for number, (x, y) in enumerate(_AXES):
        height = 1.5 * (steps[::-1] if number % 2 else steps)
        helix = np.column_stack([x + 2.3 * np.cos(turn), y + 2.3 * np.sin(turn), height])
        if is_open and LID[0] <= number * (_HELIX + _LOOP) + 1 <= LID[1]:
            hinge = np.array([0, 6, 1.5 * _HELIX])
            helix = Rotation.from_euler("x", 75, degrees=True).apply(helix - hinge) + hinge
        if parts:
            share = np.arange(1, _LOOP + 1)[:, None] / (_LOOP + 1)
            bulge = np.sin(np.pi * share) * [0, 0, 4 if number % 2 else -4]
            parts.append(parts[-1][-1] * (1 - share) + helix[0] * share + bulge)
        parts.append(helix)
    return np.concatenate(parts)


def write_model(sequence: str, places: np.ndarray, path: Path) -> None:
    chain = gemmi.Chain("A")
    for number, (letter, place) in enumerate(zip(sequence, places, strict=True), 1):
        residue, atom = gemmi.Residue(), gemmi.Atom()
        residue.name = gemmi.expand_one_letter(letter, gemmi.ResidueKind.AA)
        residue.seqid = gemmi.SeqId(number, " ")
        atom.name, atom.element, atom.pos = "CA", gemmi.Element("C"), gemmi.Position(*place)
        residue.add_atom(atom)
        chain.add_residue(residue)
    model, structure = gemmi.Model(1), gemmi.Structure()
    model.add_chain(chain)
    structure.add_model(model)
    structure.setup_entities()
    structure.write_pdb(str(path))


def lid_links(
    protein: str, sequence: str, rng: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray]:
    """Links and mono-links, and the log2 change of each when the lid shuts."""
    sites = lysines({protein: sequence})
    first, second = np.triu_indices(len(sites), 2)
    places = (alpha_carbons(is_open)[sites["position"] - 1] for is_open in (True, False))
    opened, shut = (np.linalg.norm(at[first] - at[second], axis=1) for at in places)
    moves = np.abs(opened - shut) > 1
    kept = (np.minimum(opened, shut) < _REACH) & (
        rng.random(len(first)) < np.where(moves, 0.7, 0.4)
    )
    before, after = (0.05 + expit((_REACH - distance[kept]) / 3) for distance in (opened, shut))
    links = pair_up(
        sites, np.append(first[kept], sites.index), np.append(second[kept], np.full(len(sites), -1))
    )
    return links, np.append(np.log2(after / before), -1.2 * sites["position"].between(*LID))
