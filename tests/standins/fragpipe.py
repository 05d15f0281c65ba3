"""A stand-in for headless FragPipe, as strict as its source at tags 20.0 to 24.0.

It searches nothing: every run gets the first peptides of the FASTA. It proves our side of the
contract only. STANDIN_FAULT makes it fail in one of FragPipe's ways.
"""

import os
import re
import shutil
import sys
from pathlib import Path

HOME = Path(sys.argv[0]).resolve().parents[1]
VERSION = int(next(HOME.glob("lib/fragpipe-*.jar")).name.split("-")[1].split(".")[0])
FAULT = os.environ.get("STANDIN_FAULT")
JARS = ["--config-msfragger", "--config-ionquant", "--config-philosopher"]
NEEDED = ["--workflow", "--manifest", "--workdir", "--ram", "--threads"]
NEEDED += JARS if VERSION < 22 else ["--config-tools-folder"]
OPTIONAL = ["--config-python", *["--config-diann"] * (VERSION > 20)]


def require(condition, message):
    if not condition:
        sys.exit(message)


def read_flags(words):
    require(words[:1] == ["--headless"], "You did not add the --headless flag.")
    flags = dict(zip(words[1::2], words[2::2], strict=True))
    for flag in flags:
        require(flag in NEEDED + OPTIONAL, f"Cannot recognize the argument {flag}")
    for flag in NEEDED:
        require(flag in flags, f"{flag} would fall back to a cache or a default")
        require(flag in NEEDED[2:5] or Path(flags[flag]).exists(), f"{flag} does not seem right")
    require(min(int(flags["--ram"]), int(flags["--threads"])) > 0, "Automatic RAM or threads")
    require(not re.search(r"\s", flags["--workdir"]), "The output path contains spaces")
    for name in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
        private = Path(os.environ[name]).parent == Path(flags["--workdir"]).parent
        require(private and Path(os.environ[name]).is_dir(), f"{name} is not this job's own")
    return flags


def read_workflow(path):
    pairs = re.findall(r"^([^#=]+?)=(.*)$", Path(path).read_text("ascii"), re.MULTILINE)
    return {key: re.sub(r"\\(.)", r"\1", value) for key, value in pairs}


def read_groups(manifest):
    groups, names = {}, set()
    for line in Path(manifest).read_text("utf-8").splitlines():
        path, experiment, replicate, kind = line.split("\t")
        file = Path(path)
        require(file.exists() and file.name not in names, f"Missing or repeated: {path}")
        require(kind == "DDA" and re.fullmatch(r"\w+\.(mzML|d)", file.name), f"Unfit: {line}")
        if file.is_file():
            content = file.read_bytes()
            require(b"<mzML" in content and b"MS:1000128" not in content, "Not centroided mzML")
        names.add(file.name)
        (file.parent / f"{file.stem}.pepindex").touch()
        if replicate.isdigit():
            groups[f"{re.sub(r'[^A-Za-z0-9_]', '_', experiment)}_{replicate}"] = file
    return groups


def write(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [rows[0], *(row.values() for row in rows)]
    path.write_text("".join("\t".join(map(str, line)) + "\n" for line in lines))


def psm_rows(file, peptides, workflow):
    annotation = file.parent / "annotation.txt"
    is_tmt = workflow["tmtintegrator.run-tmtintegrator"] == "true"
    samples = [line.split()[1] for line in annotation.read_text().splitlines()] if is_tmt else []
    require(
        not is_tmt or workflow["tmtintegrator.channel_num"] == f"TMT-{len(samples)}", "Channels"
    )
    quality = {"Qvalue": 0.001} if VERSION >= 23 else {"PeptideProphet Probability": 0.999}
    return [
        {"Spectrum": f"{file.stem}.{scan:05}.{scan:05}.2", "Peptide": peptide, "Charge": 2}
        | {"Protein": header, "Protein ID": header.split("|")[1], "Hyperscore": 30}
        | {"Assigned Modifications": f"1{peptide[0]}(15.9949)" * oxidised, "Delta Mass": 0.001}
        | {"Calculated Peptide Mass": 1000, "Intensity": 1e5 if oxidised else 9e5, **quality}
        | {f"{'Intensity ' * (VERSION >= 22)}{sample}": 100 for sample in samples}
        for scan, (header, peptide, oxidised) in enumerate(
            ((*pair, oxidised) for pair in peptides[1:] for oxidised in (False, True)), 1
        )
    ]


def main():
    flags = read_flags(sys.argv[1:])
    workflow, groups = read_workflow(flags["--workflow"]), read_groups(flags["--manifest"])
    records = re.findall(r">(\S+).*\n(\w+)", Path(workflow["database.db-path"]).read_text())
    decoys = sum(header.startswith(workflow["database.decoy-tag"]) for header, _ in records)
    require(0.4 <= decoys / len(records) <= 0.6, "The share of decoys is not about a half")
    if FAULT == "step":
        print("Process 'MSFragger' finished, exit code: 137")
        sys.exit(0 if VERSION == 20 else 137)

    out, peptides = Path(flags["--workdir"]), [(header, seq[:9]) for header, seq in records[:12]]
    for group, file in groups.items():
        write(out / group / "psm.tsv", psm_rows(file, peptides, workflow))
    suffix = "Spectral Count" if FAULT == "columns" else "Intensity"
    proteins = [
        {"Protein": header, "Protein ID": header.split("|")[1]}
        | {f"{group} {suffix}": 1e5 * (i + 1) + 1e3 * j * j for j, group in enumerate(groups)}
        for i, (header, _) in enumerate(peptides)
    ]
    ions = [{"Peptide Sequence": p, "Modified Sequence": p, "Charge": 2} for _, p in peptides]
    write(out / "combined_protein.tsv", proteins)
    write(out / "combined_ion.tsv", [a | b for a, b in zip(ions, proteins, strict=True)])
    shutil.copy(flags["--workflow"], out / "fragpipe.workflow")
    print("=====ALL JOBS DONE IN 0.1 MINUTES=====")


main()
