"""What the terminal says when a run ends."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from foldprint._errors import InputError
from foldprint._ledger import Ledger
from foldprint.steps._plan import RESULT_FOLDERS
from foldprint.steps._step import FINISHED

_CLOSING_FILES = ("report.html", "results.xlsx", "provenance.json")
_UNEXPLAINED = (
    "error: a job ended before its step could say why: it was cancelled or refused, or the disk is "
    "full. The same command resumes the run; .snakemake/ in the output folder has its logs."
)


@contextmanager
def exit_on_bad_input() -> Iterator[None]:
    """For the Snakefile, where Snakemake would show an exception with its traceback."""
    try:
        yield
    except InputError as error:
        print(error, file=sys.stderr)
        raise SystemExit(1) from None


def log_times(output: Path) -> dict[Path, int]:
    return {log: log.stat().st_mtime_ns for log in sorted(output.glob("logs/**/*.log"))}


def mark_unfinished(output: Path, outdated: set[str]) -> None:
    """At the start, as a run that is killed gets no chance to."""
    for name in outdated.intersection(_CLOSING_FILES):
        (output / name).unlink(missing_ok=True)


def show_failure(output: Path, logs_before: dict[Path, int]) -> None:
    """Give the cause of each step that failed."""
    causes = []
    for log, time in log_times(output).items():
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
        if time != logs_before.get(log) and lines and lines[-1] != FINISHED:
            stopped = f"error: {lines[0]} was stopped: cancelled, or out of memory or disk space."
            causes += [line for line in lines if line.startswith("error: ")] or [stopped]
    for cause in dict.fromkeys(causes or [_UNEXPLAINED]):
        print(cause, file=sys.stderr)


def show_summary(output: Path) -> None:
    path = output / "provenance.json"
    if not path.is_file():
        return
    record = json.loads(path.read_text(encoding="utf-8"))
    ledgers = [Ledger(**entry) for entry in record["steps"]]
    lines = [f"{ledger.title}: {text}" for ledger in ledgers for text in ledger.findings]
    lines += [
        f"Left out of {ledger.title}: {'; '.join(ledger.left_out())}."
        for ledger in ledgers
        if ledger.dropped
    ]
    lines += [f"Warning ({ledger.title}): {text}" for ledger in ledgers for text in ledger.warnings]
    if stale := _stale(output, record["results"]):
        lines.append(f"Warning: {', '.join(stale)} remain from earlier settings. Delete them.")
    lines.append(f"Tables: {output}")
    if "report.html" in record["results"]:
        lines.append(f"Report: {output / 'report.html'}")
    print("", *lines, sep="\n", flush=True)


def _stale(output: Path, results: list[str]) -> list[str]:
    """Results that the study no longer makes. They are the user's to delete."""
    current = {output / name for name in results}
    folders = {parent for path in current for parent in path.parents}
    stale = [output / name for name in _CLOSING_FILES[:-1] if (output / name).exists()]
    waiting = [output / name for name in RESULT_FOLDERS if (output / name).is_dir()]
    while waiting:
        path = waiting.pop()
        if path in folders:
            waiting += path.iterdir()
        elif path.is_dir() or path.suffix == ".tsv":
            stale.append(path)
    return sorted(str(path.relative_to(output)) for path in stale if path not in current)
