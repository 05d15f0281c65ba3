"""The quantity tables that foldprint reads, one module per engine."""

from foldprint.formats._engines import fragpipe, spectronaut

LAYOUTS = (
    fragpipe.IONS,
    fragpipe.PROTEINS,
    spectronaut.LONG,
    spectronaut.PIVOT,
)
FOLDERS = (*fragpipe.FOLDERS,)
