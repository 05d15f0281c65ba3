"""Which figures each kind of section gets."""

from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from foldprint.report._crosslink import draw_crosslink, draw_crosslink_contrast
from foldprint.report._dose import draw_dose_response
from foldprint.report._flippr import draw_flippr
from foldprint.report._footprint import draw_footprint, draw_footprint_contrast
from foldprint.report._joint import draw_joint
from foldprint.report._ruv import draw_ruv
from foldprint.report._search import draw_search
from foldprint.report._section import Section
from foldprint.report._structure import draw_conformations, draw_evidence, draw_structure
from foldprint.report._style import Gallery
from foldprint.report._topdown import draw_combined, draw_topdown

_DRAW: dict[str, Callable[..., None]] = {
    "search": draw_search,
    "footprint": draw_footprint,
    "footprint_contrast": draw_footprint_contrast,
    "crosslink": draw_crosslink,
    "crosslink_contrast": draw_crosslink_contrast,
    "topdown": draw_topdown,
    "topdown_combined": draw_combined,
    "evidence": draw_evidence,
    "structure": draw_structure,
    "conformations": draw_conformations,
    "joint": draw_joint,
    "flippr": draw_flippr,
    "ruv": draw_ruv,
    "dose_response": draw_dose_response,
}


def draw_section(
    section: Section, tables: Mapping[str, pd.DataFrame], shown: list[str], folder: Path
) -> None:
    """`shown` are the proteins that the study names."""
    _DRAW[section["kind"]](Gallery(folder, shown), tables, *filter(None, [section["contrast"]]))
