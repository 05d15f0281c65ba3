"""The environment that jobs inherit from the Snakefile."""

import os
import shlex
import sys
from pathlib import Path


def prepare_jobs(output: Path) -> None:
    # Matplotlib would keep its font list in the home folder, and take a user's style from there.
    os.environ["MPLCONFIGDIR"] = str(output / ".snakemake" / "cache" / "matplotlib")
    # Snakemake hands the interpreter's path to a shell unquoted.
    if shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
        sys.executable = python.name
