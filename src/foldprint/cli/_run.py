"""foldprint run: launch Snakemake, and show its progress in a few words."""

import json
import logging
import os
import sys
import tempfile
from pathlib import Path

from snakemake.cli import main as snakemake
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from foldprint._errors import bad_input
from foldprint._home import WORKFLOW
from foldprint.steps._outcome import show_summary
from foldprint.steps._plan import default_output, load_plan

# Snakemake's own words for a failed job. The Snakefile has already given the cause.
_ABOUT_FAILED_JOBS = (
    "RuleException",
    "Exiting because a job execution failed",
    "At least one job did not complete",
)


class _Progress(logging.Filter):
    """Prints a line per job, and lets only Snakemake's own warnings and errors through."""

    def __init__(self) -> None:
        super().__init__()
        self.started = self.total = 0
        self.up_to_date = False

    def filter(self, record: logging.LogRecord) -> bool:
        event, fields, text = getattr(record, "event", None), vars(record), str(record.msg)
        if event == LogEvent.RUN_INFO:
            self.total = sum(
                n for rule, n in fields["stats"].items() if rule not in ("all", "total")
            )
        elif event == LogEvent.JOB_INFO and fields["rule_msg"]:
            self.started += 1
            print(f"[{self.started}/{self.total}] {fields['rule_msg']}", file=sys.stderr)
        self.up_to_date |= text == NOTHING_TO_BE_DONE_MSG
        about_job = event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR)
        about_job |= any(phrase in text for phrase in _ABOUT_FAILED_JOBS)
        return record.levelno >= logging.WARNING and not about_job


def run(study: Path, out: Path | None, cores: str, profile: str | None, extra: list[str]) -> int:
    """With `extra` arguments, such as a dry run's, Snakemake speaks for itself."""
    output = (out or default_output(study)).resolve()
    if not extra:
        # The Snakefile checks this too, but by then Snakemake has made the output folder.
        load_plan([study], {}).check_output(output)
    _keep_writes_in(output)
    arguments = [
        *("--snakefile", str(WORKFLOW / "Snakefile"), "--directory", str(output)),
        *(("--profile", profile) if profile else ()),
        *("--cores", cores, "--scheduler", "greedy", "--rerun-incomplete", "--keep-going"),
        *_with_study(extra, study),
    ]
    progress = _Progress()
    if not extra:
        logger.addFilter(progress)
    try:
        snakemake(arguments)
    except SystemExit as stop:
        if stop.code:
            return 1
    if progress.up_to_date:
        print("Nothing to be done: the results are up to date.")
        show_summary(output)
    return 0


def _with_study(extra: list[str], study: Path) -> list[str]:
    """Not by --configfile, where Snakemake would read the file first, and only as UTF-8."""
    setting = f"study={json.dumps(str(study.absolute()), ensure_ascii=False)}"
    for flag in ("--config", "-C"):
        if flag in extra:  # a second --config would replace the first
            after = extra.index(flag) + 1
            return [*extra[:after], setting, *extra[after:]]
    return [*extra, "--config", setting]


def _keep_writes_in(output: Path) -> None:
    """Snakemake's caches would otherwise go to the home folder, which may be read-only."""
    cache = output / ".snakemake" / "cache"
    try:
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError as error:
        cause = f"results cannot be written there ({error.strerror})"
        raise bad_input(output, "", cause, "Choose another folder with --out.") from None
    os.environ["XDG_CACHE_HOME"] = str(cache)
