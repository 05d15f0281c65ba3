"""A checked study, in the terms that rules need. Cheap to build: every job parses the Snakefile."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foldprint._errors import InputError, Problems, bad_input
from foldprint._home import WORKFLOW
from foldprint.formats._recognise import Report
from foldprint.lip._check import check_lip
from foldprint.study._sheet import Contrast, Sheet
from foldprint.study._study import Study, read_study

RESULT_FOLDERS = ("lip", "qc", "figures", "logs", "work")
_HASHED_UP_TO = 2**24


@dataclass(frozen=True)
class Plan:
    study: Study
    sheet: Sheet
    tables: dict[str, list[Path]]
    """The quantity tables of each assay that has any."""

    @property
    def settings(self) -> dict[str, Any]:
        return self.study.settings

    @property
    def contrasts(self) -> dict[str, Contrast]:
        return {contrast["name"]: contrast for contrast in self.study.contrasts}

    @property
    def default_output(self) -> Path:
        return default_output(self.study.file.path)

    @property
    def inputs(self) -> dict[str, Path]:
        """Every file that the study reads, by its path from the study file."""
        study_file, paths = self.study.file.path.resolve(), self.study.paths
        tables = [path for assay in self.tables.values() for path in assay]
        files = [study_file, self.sheet.path, *paths["fasta"], *paths["metadata.domains"], *tables]
        return {os.path.relpath(file, study_file.parent): file for file in files}

    def check_output(self, output: Path) -> None:
        """Refuse a folder in which Snakemake cannot work, or a step could overwrite an input."""
        if "{" in str(output):
            cause = "Snakemake cannot work in a folder whose path has a '{'"
            raise bad_input(output, "", cause, "Choose another folder with --out.")
        for path in self.inputs.values():
            for name in RESULT_FOLDERS:
                if path.is_relative_to((output / name).resolve()):
                    cause = f"lies in '{name}' of the output folder, where results are written"
                    raise bad_input(path, "", cause, "Choose another folder with --out.")


def default_output(study_file: Path) -> Path:
    return study_file.absolute().parent / "results"


def inspect_study(
    path: Path, problems: Problems, overrides: dict[str, Any]
) -> tuple[Study, dict[str, list[Report]]]:
    study = read_study(path, problems, overrides)
    return study, check_lip(study, problems)


def load_plan(configfiles: Sequence[Path], overrides: Mapping[str, Any]) -> Plan:
    """The study comes by --configfile, or by --config study=PATH if it is not UTF-8."""
    overrides = dict(overrides)
    given = [Path(overrides.pop("study"))] if "study" in overrides else []
    given += [Path(file) for file in configfiles]
    example = WORKFLOW / "config" / "study.yaml"
    if len(given) > 1 or not (given or example.with_name("samples.tsv").is_file()):
        raise InputError("Give one study file, as in: snakemake --configfile study.yaml")
    problems = Problems()
    study, reports = inspect_study(given[0] if given else example, problems, overrides)
    problems.raise_any()
    assert study.sheet is not None
    tables = {assay: [report.table.path for report in found] for assay, found in reports.items()}
    return Plan(study, study.sheet, tables)


def stamps(paths: Iterable[Path]) -> dict[str, str]:
    """Rerun triggers, by path. Snakemake alone misses a file replaced by an older one."""
    found = {}
    for path in paths:
        status = path.stat()
        small = status.st_size <= _HASHED_UP_TO
        found[str(path)] = checksum(path) if small else f"{status.st_size} {status.st_mtime_ns}"
    return found


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def megabytes(paths: Sequence[Path]) -> int:
    """Roughly the unpacked size, for a rule's resources."""
    sizes = (path.stat().st_size * (5 if path.suffix in (".gz", ".xlsx") else 1) for path in paths)
    return sum(sizes) // 2**20
