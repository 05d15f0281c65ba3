"""Outside programs, started on this machine or in an Apptainer image. No shell is involved."""

import shutil
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from os import environ
from pathlib import Path

from foldprint._errors import InputError


def first_on_path(*names: str) -> str | None:
    return next(filter(None, map(shutil.which, names)), None)


def bindable(folder: Path) -> Path:
    """The folder, or the nearest above it, whose path Apptainer does not take for a list."""
    return next(f for f in (folder, *folder.parents) if not set(str(f)) & set(",:^"))


def in_image(image: str, folders: Iterable[Path], variables: Mapping[str, str]) -> list[str]:
    """What goes before a command to run it in the image, with these folders in their places."""
    runtime = first_on_path("apptainer", "singularity")
    if runtime is None:
        raise InputError(
            f"The image {image} needs Apptainer, which is not on the PATH. Install it."
        )
    binds = [word for f in sorted(set(map(bindable, folders))) for word in ("--bind", str(f))]
    # Unquoted, a comma may start the next variable.
    exports = [word for name, value in variables.items() for word in ("--env", f'"{name}={value}"')]
    return [runtime, "exec", "--compat", *binds, *exports, image]


def run_program(
    command: Sequence[str | Path],
    variables: Mapping[str, str] | None = None,
    folder: Path | None = None,
) -> tuple[int, list[str]]:
    """The exit code and the lines of output, which also go to the step's log as they come."""
    print("$", *command)
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=folder,
            env=environ | dict(variables or {}),
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise InputError(f"{command[0]} cannot be started ({error.strerror}). Check it.") from None
    lines = []
    with process:
        for line in process.stdout or ():
            print(">", line.rstrip())
            lines += [line.strip()] if line.strip() else []
    return process.returncode, lines
