"""Which figures each LiP method gets."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from foldprint.report._flippr import draw_flippr
from foldprint.report._joint import draw_joint
from foldprint.report._ruv import draw_ruv
from foldprint.report._style import Gallery
from foldprint.study._sheet import Contrast

_DRAW = {"joint": draw_joint, "flippr": draw_flippr, "ruv": draw_ruv}


def draw_method(
    method: str, tables: Mapping[str, pd.DataFrame], contrast: Contrast, folder: Path
) -> None:
    _DRAW[method](Gallery(folder), tables, contrast)
