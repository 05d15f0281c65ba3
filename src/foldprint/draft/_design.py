"""Choose among the files that were found, and make a sample sheet's rows of their runs."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from foldprint.draft._files import Cells, Found, Kind
from foldprint.draft._names import assay_in, design_from, differences
from foldprint.formats._recognise import run_stem
from foldprint.study._files import resolve
from foldprint.study._sheet import ASSAYS, GUESSED, natural_order

_LIP, _FOOTPRINT = ("lip", "trp"), ("labeled", "unlabeled")


def _key(run: str) -> str:
    return run_stem(run).casefold()


@dataclass
class Design:
    found: Sequence[Found]
    tables: dict[str, list[Found]] = field(default_factory=dict)
    """For 'lip', 'trp', 'footprint', 'crosslink' and 'topdown'."""
    rows: list[Cells] = field(default_factory=list)
    spectra: list[Found] = field(default_factory=list)

    def of_kind(self, *kinds: Kind) -> list[Found]:
        return [file for file in self.found if file.kind in kinds]

    def hints(self, file: Found) -> list[str]:
        """Its name, then its folders, as far up as they differ from those of other files."""
        top = Path(os.path.commonpath([other.path.parent for other in self.found]))
        return [*reversed(file.path.relative_to(top).parts)]

    def own_rows(self, run: str) -> list[Cells]:
        """Of the first sample sheet among the files that lists this run."""
        for sheet in self.of_kind("sheet"):
            if rows := [row for row in sheet.said if _key(row["run"]) == _key(run)]:
                return rows
        return []

    def assay_of(self, run: str, file: Found, among: Sequence[str], default: str) -> str:
        listed = {row["assay"] for row in self.own_rows(run)} & {*among}
        return (
            listed.pop()
            if len(listed) == 1
            else assay_in([run, *self.hints(file)], among) or default
        )


def design_of(found: Sequence[Found]) -> Design:
    design = Design(found)
    runs: dict[tuple[str, str], tuple[str, Found]] = {}
    matches, quantities = design.of_kind("matches"), design.of_kind("quantities")
    # FragPipe writes both kinds of table, whatever the method.
    named = {design.assay_of(run, file, _FOOTPRINT, "") for file in matches for run in file.runs}
    if "unlabeled" in named or not (quantities or (named == {""} and design.of_kind("spectra"))):
        quantities = [
            file
            for file in quantities
            if not any(other.path.is_relative_to(file.path.parent) for other in matches)
        ]
        design.tables["footprint"] = _one_engine(matches)
        for file in design.tables["footprint"]:
            runs |= {
                (design.assay_of(run, file, _FOOTPRINT, "labeled"), _key(run)): (run, file)
                for run in file.runs
            }

    with_ions = {file.path.parent for file in quantities if file.has_peptides}
    assays = {
        (file.path, run): design.assay_of(
            run, file, _LIP, "lip" if file.path.parent in with_ions else "trp"
        )
        for file in quantities
        for run in file.runs
    }
    for assay in _LIP:
        usable = [
            file
            for file in quantities
            if assay in (assays[file.path, run] for run in file.runs)
            and (file.has_peptides or assay == "trp")
        ]
        design.tables[assay] = _one_engine(usable)
        for file in design.tables[assay]:
            runs |= {
                (assay, _key(run)): (run, file)
                for run in file.runs
                if assays[file.path, run] == assay
            }
    design.tables["crosslink"] = _one_engine(design.of_kind("links"), may_share_runs=True)
    design.tables["topdown"] = design.of_kind("peaks")

    files = _place_spectra(design, runs)
    for assay in ASSAYS:
        own = sorted(
            (run for (of, _), run in runs.items() if of == assay),
            key=lambda run: natural_order(run[0]),
        )
        for (run, file), guess in zip(own, _guesses(design, assay, own), strict=True):
            raw = files.get((assay, _key(run)))
            design.rows += [
                row | {"file": str(raw.path) if raw else ""}
                for row in _rows(design, assay, run, file, guess)
            ]
    return design


def _one_engine(files: Sequence[Found], may_share_runs: bool = False) -> list[Found]:
    """The first file, and those of its engine that add runs or a level to it."""
    chosen: list[Found] = []
    for file in files:
        repeats = any(
            other.has_peptides == file.has_peptides and {*other.runs} & {*file.runs}
            for other in chosen
        )
        if file.format.split()[0] == files[0].format.split()[0] and (may_share_runs or not repeats):
            chosen.append(file)
    return chosen


def _place_spectra(
    design: Design, runs: dict[tuple[str, str], tuple[str, Found]]
) -> dict[tuple[str, str], Found]:
    """Each file is that of a table's run, or a run of its own, which is added to `runs`."""
    files: dict[tuple[str, str], Found] = {}
    linked = {_key(run) for file in design.tables["crosslink"] for run in file.runs}
    spectra = design.of_kind("spectra")
    has_control = any(
        design.assay_of(file.path.name, file, ASSAYS, "") == "unlabeled" for file in spectra
    )
    among = [assay for assay in ASSAYS if has_control or assay not in _FOOTPRINT]
    # Where a run is there twice, its mzML spares the conversion.
    for file in sorted(spectra, key=lambda file: ".mzml" not in file.path.name.casefold()):
        run = run_stem(file.path.name)
        named = [
            row
            for sheet in design.of_kind("sheet")
            for row in sheet.said
            if row.get("file") and resolve(sheet.path.parent, row["file"]) == file.path.resolve()
        ]
        in_tables = [
            assay
            for (assay, key), (_, source) in runs.items()
            if key == _key(run) and source.kind != "spectra"
        ]
        if named:
            run, assay = named[0]["run"], named[0]["assay"]
        elif len(in_tables) == 1 or _key(run) in linked:
            assay = [*in_tables, "crosslink"][0]
        else:
            assay = design.assay_of(
                run,
                file,
                among,
                "crosslink" if linked else "topdown" if design.tables["topdown"] else "lip",
            )
        is_quantified = (
            bool(design.tables.get("footprint" if assay in _FOOTPRINT else assay))
            and assay != "crosslink"
        )
        if assay == "topdown":
            design.tables[assay].append(file)
        elif (assay, _key(run)) not in files and (assay in in_tables or not is_quantified):
            files[assay, _key(run)] = file
            runs.setdefault((assay, _key(run)), (run, file))
            design.spectra.append(file)
    return files


def _guesses(design: Design, assay: str, runs: Sequence[tuple[str, Found]]) -> list[Cells]:
    """Where the runs' names show no two conditions, those of their tables or folders may."""
    guesses = design_from([run_stem(run) for run, _ in runs], assay)
    sizes = Counter(guess["condition"] for guess in guesses)
    places = [" ".join(design.hints(file)[file.kind == "spectra" :]) for _, file in runs]
    if sum(n > 1 for n in sizes.values()) > 1 or not 1 < len(set(places)) <= len(runs) / 2:
        return guesses
    return [
        guess | {"condition": name or "other"}
        for guess, name in zip(guesses, differences(places), strict=True)
    ]


def _rows(design: Design, assay: str, run: str, file: Found, guess: Cells) -> list[Cells]:
    if own := [row for row in design.own_rows(run) if row["assay"] == assay]:
        return [row | {"run": run} for row in own]
    beside = [
        other for other in design.of_kind("annotation") if other.path.parent == file.path.parent
    ]
    said = next(
        (
            row
            for source in (file, *beside)
            for row in source.said
            if row["run"] == run and row["condition"]
        ),
        {},
    )
    if said and not said["replicate"]:
        alike = [
            row["run"]
            for table in design.tables[assay]
            for row in table.said
            if row["condition"] == said["condition"]
        ]
        said = said | {"replicate": str(sorted({*alike, run}, key=natural_order).index(run) + 1)}
    basis = "the engine's annotation" if said else "names"
    return [
        {"run": run, "assay": assay}
        | guess
        | said
        | {GUESSED: f"assay from names; sample from {basis}"}
    ]
