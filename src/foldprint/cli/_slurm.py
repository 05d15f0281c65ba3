"""What the SLURM profile cannot say itself, because it depends on the cluster."""

import getpass
import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from foldprint._errors import InputError, bad_input
from foldprint._home import WORKFLOW

PROFILE = WORKFLOW / "config" / "profiles" / "slurm"
_LONGEST_PAUSE = 200
"""The plugin asks for the jobs' states at least this often, in seconds."""


def _ask(*command: str) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout


def supply_which(output: Path) -> None:
    """The plugin calls `which` as it is loaded, and a minimal system has none."""
    if not shutil.which("which"):
        (folder := output / ".snakemake" / "bin").mkdir(exist_ok=True)
        (folder / "which").write_text('#!/bin/sh\ncommand -v "$1"\n', encoding="utf-8")
        (folder / "which").chmod(0o755)
        os.environ["PATH"] = f"{os.environ.get('PATH', '')}{os.pathsep}{folder}"


def slurm_arguments(output: Path, partition: str | None, account: str | None) -> list[str]:
    if set(str(output)) & set("'\"`$\\%"):
        cause = "Snakemake cannot hand a path with a quote, a $, a % or a backslash to a SLURM job"
        raise bad_input(output, "", cause, "Choose another folder with --out.")
    config = _ask("scontrol", "show", "config") if shutil.which("sbatch") else None
    if config is None:
        raise InputError("SLURM does not answer here. Run this on a login node of your cluster.")
    has_accounting = _ask("sacct", "--noheader", "--starttime", "now") is not None
    age = re.search(r"MinJobAge\s*=\s*([0-9]+)", config)
    if not has_accounting and age and int(age[1]) < _LONGEST_PAUSE:
        raise InputError(
            f"This cluster has no accounting and its MinJobAge is {age[1]} s, so finished jobs "
            f"could go unnoticed. Ask for {_LONGEST_PAUSE} s or more, or run inside one allocation."
        )
    known = (_ask("sinfo", "--all", "--noheader", "--format=%R") or "").split()
    if partition and known and set(partition.split(",")) - set(known):
        raise InputError(f"There is no partition '{partition}'. Use one of: {', '.join(known)}.")
    if account and not has_accounting:
        # The plugin would look the account up, and fail.
        os.environ["SBATCH_ACCOUNT"], account = account, None
    given = {"slurm_partition": partition, "slurm_account": account}
    resources = [f"{name}={value!r}" for name, value in given.items() if value]
    return [
        # The plugin takes sacct wherever it is installed, and then waits for ever if it fails.
        *("--slurm-status-command", "sacct" if has_accounting else "squeue"),
        *("--slurm-jobname-prefix", _prefix(output)),
        *(("--default-resources", *resources) if resources else ()),
    ]


def _prefix(output: Path) -> str:
    return f"foldprint-{hashlib.sha256(bytes(output)).hexdigest()[:12]}"


def cancel_orphans(output: Path) -> None:
    """The jobs of a killed run on this folder. Call it only while holding the folder's lock."""
    queue = _ask("squeue", "--noheader", "--user", getpass.getuser(), "--format=%i %j") or ""
    if jobs := re.findall(rf"^([0-9]+) {_prefix(output)}_", queue, re.MULTILINE):
        print(f"Cancelling jobs that an earlier run left: {', '.join(jobs)}", file=sys.stderr)
        _ask("scancel", *jobs)
