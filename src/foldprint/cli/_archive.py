"""foldprint archive and foldprint rerun."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from foldprint import __version__
from foldprint._errors import bad_input
from foldprint._ledger import Ledger, counted
from foldprint.archive._unpack import Archive
from foldprint.cli._run import Options, make_output, run
from foldprint.steps._plan import default_output
from foldprint.steps._sources import library_digest


def archive(study: Path, out: Path | None, options: Options) -> int:
    # Forced, as Snakemake watches only one of the archive's files.
    status = run(study, out, options, "archive", "--forcerun", "archive")
    output = (out or default_output(study)).resolve()
    if status == 0 and (output / "archive").is_dir() and not options.is_dry:
        ledger = Ledger.load(output / "work" / "archive.json")
        print(f"Archive: {output / 'archive'}", *ledger.findings, sep="\n  ")
        for warning in ledger.warnings:
            print(f"  {warning}")
    return status


def _opened(folder: Path, out: Path) -> Archive:
    opened = Archive(folder)
    if out.resolve().is_relative_to(opened.folder) or out.resolve() / "archive" == opened.folder:
        raise bad_input(out, "", "is the archive's own folder", "Choose a new one with --out.")
    make_output(out.resolve())
    return opened


def rerun(folder: Path, out: Path, options: Options) -> int:
    opened = _opened(folder, out)
    print("Every file of the archive has its checksum.", flush=True)
    status = run(opened.stage(out.resolve() / "inputs"), out, options)
    if status or options.is_dry:
        return status
    same = opened.compare(out)
    print(
        *(f"{'identical' if is_same else 'DIFFERENT'}  {path}" for path, is_same in same.items()),
        sep="\n",
    )
    print(
        f"{sum(same.values()):,} of {counted(len(same), 'table')} are identical to the archived "
        "ones."
    )
    if not all(same.values()) and opened.library_sha256 != library_digest():
        print(
            f"The archive was made by other code (foldprint {opened.version}; this is "
            f"{__version__}). Try --archived-code, and --sdm conda for its packages."
        )
    return 0 if all(same.values()) else 1


def rerun_with_archived_code(folder: Path, out: Path, words: Sequence[str]) -> int:
    source = out.resolve() / "source"
    _opened(folder, out).unpack_source(source)
    command = [
        sys.executable,
        "-P",
        "-m",
        "foldprint",
        *(w for w in words if w != "--archived-code"),
    ]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": str(source)}).returncode
