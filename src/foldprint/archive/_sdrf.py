"""The sample sheet as SDRF-Proteomics 1.1. It can be read back as a sample sheet."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from foldprint.archive._submission import split_term
from foldprint.chem._labels import reporter_mz
from foldprint.chem._linkers import linker_of
from foldprint.study._sheet import GUESSED, natural_order
from foldprint.tables._cells import as_cell

Row = Mapping[str, str]
_UNKNOWN, _NONE = "not available", "not applicable"
_OWN = ("run", "assay", "replicate", "fraction", "channel")
_TRYPSIN, _UNSPECIFIC = "NT=Trypsin;AC=MS:1001251", "NT=unspecific cleavage;AC=MS:1001956"
_ACQUISITION = {"DDA": "Data-dependent acquisition", "DIA": "Data-independent acquisition"}
_ASKED = {
    "comment[proteomics data acquisition method]": "acquisition",
    "comment[cleavage agent details]": "enzyme",
    "comment[dissociation method]": "dissociation",
}


def _only(terms: Sequence[str], with_accession: bool = True) -> str:
    """With several, which of them a row has is not known."""
    if len(terms) != 1:
        return _UNKNOWN
    _, accession, name = split_term(terms[0])
    return f"NT={name};AC={accession}" if with_accession else name


def _numbers(rows: Sequence[Row], key: str) -> dict[str, str]:
    """SDRF counts replicates and fractions, where a sheet may name them."""
    names = sorted({row.get(key, "") for row in rows}, key=natural_order)
    is_counted = all(name.isdecimal() and int(name) for name in names)
    return {name: name if is_counted else str(n) for n, name in enumerate(names, 1)}


def write_sdrf(
    path: Path, rows: Sequence[Row], settings: Mapping[str, Any], given: Mapping[str, Any]
) -> list[str]:
    """Return the keys of `archive:` that it lacks."""
    activation = {
        spectrum["name"]: spectrum["activation"] for spectrum in settings["topdown"]["spectra"]
    }
    rows = [
        *rows,
        *(
            {
                "run": s["name"],
                "assay": "topdown",
                "condition": s["name"],
                "replicate": "1",
                "file": s["peaks"],
            }
            for s in settings["topdown"]["spectra"]
        ),
    ]
    replicates, fractions = _numbers(rows, "replicate"), _numbers(rows, "fraction")
    standard = {
        *_OWN,
        GUESSED,
        "condition",
        "file",
        "organism",
        "organismpart",
        "biologicalreplicate",
    }
    further = sorted({key for row in rows for key in row} - standard)
    assays, seen, table = {row["assay"] for row in rows}, Counter[tuple[str, ...]](), []
    linker = settings["crosslink"]["linker"]
    accession = linker_of(linker).accession
    for row in rows:
        assay, sample, channel = (
            row["assay"],
            f"{row['condition']}_{row['replicate']}",
            row.get("channel", ""),
        )
        seen[key := (assay, sample, row.get("fraction", ""), channel)] += 1
        enzyme = _only(given["enzyme"])
        if (
            assay in ("lip", "trp")
            and not given["enzyme"]
            and {*settings["search"]["cleave_after"]} == {*"KR"}
        ):
            enzyme = _TRYPSIN
        cells = [
            ("source name", sample),
            ("characteristics[organism]", _only(given["species"], False)),
            ("characteristics[organism part]", _only(given["tissue"], False)),
            ("characteristics[biological replicate]", replicates[row["replicate"]]),
            *((f"characteristics[{name}]", row.get(name) or _UNKNOWN) for name in further),
            (
                "assay name",
                f"{assay} {row['run']}" + f" {channel}" * (assay == "crosslink" and bool(channel)),
            ),
            ("technology type", "proteomic profiling by mass spectrometry"),
            ("comment[data file]", row["file"] or row["run"]),
            ("comment[technical replicate]", str(seen[key])),
            ("comment[fraction identifier]", fractions[row.get("fraction", "")]),
            (
                "comment[label]",
                f"TMT{channel.upper()}" if reporter_mz(channel.casefold()) else "label free sample",
            ),
            ("comment[instrument]", _only(given["instrument"])),
            (
                "comment[proteomics data acquisition method]",
                _ACQUISITION.get(given["acquisition"], _UNKNOWN),
            ),
            ("comment[cleavage agent details]", _NONE if assay == "topdown" else enzyme),
        ]
        if "lip" in assays:
            # No vocabulary has a term for proteinase K.
            cells.append(
                ("comment[cleavage agent details]", _UNSPECIFIC if assay == "lip" else _NONE)
            )
        if assays & {"crosslink", "topdown"} or given["dissociation"]:
            own = activation[row["run"]] if assay == "topdown" else given["dissociation"]
            cells.append(("comment[dissociation method]", own or _UNKNOWN))
        if "crosslink" in assays:
            term = f"NT={linker}" + f";AC=XLMOD:{accession}" * bool(accession)
            cells.append(("comment[cross-linker]", term if assay == "crosslink" else _NONE))
        cells += [(f"comment[foldprint {name}]", row.get(name) or _NONE) for name in _OWN]
        cells += [
            ("comment[sdrf version]", "v1.1.0"),
            ("factor value[condition]", row["condition"]),
        ]
        table.append(cells)
    lines = [
        [name for name, _ in table[0]],
        *([as_cell(value) for _, value in cells] for cells in table),
    ]
    path.write_text("".join("\t".join(line) + "\n" for line in lines), encoding="utf-8")
    unknown = {name for cells in table for name, value in cells if value == _UNKNOWN}
    return [key for name, key in _ASKED.items() if name in unknown]
