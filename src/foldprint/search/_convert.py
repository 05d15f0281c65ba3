"""Vendor files to mzML, through ThermoRawFileParser or ProteoWizard's msconvert."""

import tempfile
from pathlib import Path

from foldprint._errors import bad_input
from foldprint.formats._raw import check_start
from foldprint.search._programs import first_on_path, in_image, run_program

THERMO_PARSERS = ("ThermoRawFileParser.sh", "ThermoRawFileParser", "thermorawfileparser")
NO_THERMO_CONVERTER = (
    "Install ThermoRawFileParser, run with '--sdm conda', or install foldprint's 'thermo' extra "
    "and Mono."
)


def convert_thermo(source: Path, target: Path) -> None:
    check_start(source)
    program = first_on_path(*THERMO_PARSERS)
    if program is None:
        raise bad_input(
            source, "", "no converter for Thermo files is installed", NO_THERMO_CONVERTER
        )
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        written = Path(scratch).resolve() / "run.mzML"
        _finish([program, f"-i={source}", f"-b={written}", "-f=2"], source, written, target)


def convert_vendor(source: Path, target: Path, image: str) -> None:
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        written = Path(scratch).resolve() / "run.mzML"
        command = in_image(image, [source.parent, written.parent], {"WINEDEBUG": "-all"})
        command += ["wine", "msconvert", str(source), "--mzML", "--64", "--zlib"]
        command += ["--filter", "peakPicking true 1-"]
        _finish(
            [*command, "-o", str(written.parent), "--outfile", written.name],
            source,
            written,
            target,
        )


def _finish(command: list[str], source: Path, written: Path, target: Path) -> None:
    code, lines = run_program(command)
    if code or not written.is_file():
        said = lines[-1].rstrip(".") if lines else "nothing"
        cause = f"the converter wrote no finished mzML (exit code {code}), and last said: {said}"
        raise bad_input(source, "", cause, "Check that the file is whole.")
    written.replace(target)
