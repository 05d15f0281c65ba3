"""The foldprint command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from foldprint import __version__
from foldprint._errors import InputError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="foldprint", description="Find where proteins changed shape."
    )
    parser.add_argument("--version", action="version", version=f"foldprint {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    run = commands.add_parser(
        "run", help="run what is out of date", epilog="Arguments after -- go to Snakemake."
    )
    check = commands.add_parser("check", help="list every problem, without running a step")
    demo = commands.add_parser("demo", help="simulate a study and run it")
    for command in (run, check):
        command.add_argument("study", type=Path, metavar="STUDY", help="the study file")
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results/ beside the study")
    run.add_argument("--profile", metavar="DIR", help="a Snakemake profile")
    demo.add_argument(
        "folder", type=Path, nargs="?", default=Path("demo"), metavar="DIR", help="default: demo"
    )
    for command in (run, demo):
        command.add_argument(
            "--cores", type=_cores, default="all", metavar="N", help="default: all"
        )
    return parser


def _cores(text: str) -> str:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"'{text}' is neither a positive number nor 'all'")
    return text


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(words[:split])
    try:
        return _dispatch(arguments, words[split + 1 :])
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _dispatch(arguments: argparse.Namespace, extra: list[str]) -> int:
    # Each command imports only what it needs: Snakemake and pandas take a second each.
    if arguments.command == "check":
        from foldprint.cli._check import check

        check(arguments.study)
        return 0

    from foldprint.cli._run import run

    if arguments.command == "demo":
        from foldprint.simulate._demo import score_demo, write_demo

        study = write_demo(arguments.folder)
        print(f"Simulated a study: {study}", flush=True)
        status = run(study, None, arguments.cores, None, extra)
        if status == 0 and not extra:
            print(score_demo(arguments.folder))
        return status
    return run(arguments.study, arguments.out, arguments.cores, arguments.profile, extra)
