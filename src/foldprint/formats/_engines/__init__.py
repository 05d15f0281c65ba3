"""The quantity tables that foldprint reads, one module per engine."""

from foldprint.formats._engines import (
    diann,
    fragpipe,
    maxquant,
    plain,
    proteome_discoverer,
    sage,
    spectronaut,
)

_ENGINES = (fragpipe, spectronaut, diann, maxquant, sage, proteome_discoverer, plain)

LAYOUTS = tuple(layout for engine in _ENGINES for layout in engine.LAYOUTS)
# An output folder gives the files of the first of these sets whose first file it holds.
FOLDERS = (*fragpipe.FOLDERS, *diann.FOLDERS, *maxquant.FOLDERS, *sage.FOLDERS)
