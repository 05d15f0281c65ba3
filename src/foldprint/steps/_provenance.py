"""provenance.json: what a result folder was made from. It holds no time, user or host."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from foldprint import __version__
from foldprint._home import PACKAGE
from foldprint._ledger import Ledger
from foldprint.steps._plan import checksum
from foldprint.steps._sources import digest

FORMAT_VERSION = 1
_PACKAGES = (
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "biopython",
    "metapredict",
    "sagepy",
    "pyopenms",
)


def provenance(
    settings: Mapping[str, Any],
    inputs: Mapping[str, str],
    results: Sequence[str],
    ledgers: Sequence[Ledger],
) -> dict[str, Any]:
    sources = sorted(file for file in PACKAGE.rglob("*.py") if "_workflow" not in file.parts)
    return {
        "format_version": FORMAT_VERSION,
        "versions": _versions(),
        "library_sha256": digest(sources),
        "settings": settings,
        "inputs": {name: {"sha256": checksum(Path(path))} for name, path in inputs.items()},
        "results": sorted(results),
        "steps": [asdict(ledger) for ledger in ledgers],
    }


def _versions() -> dict[str, str]:
    versions = {"foldprint": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            continue
    return versions
