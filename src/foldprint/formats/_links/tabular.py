"""The engines that export a table: for each, its columns and what a row means."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from foldprint._errors import bad_input
from foldprint.chem._proforma import Form, parse_proforma
from foldprint.formats._links.record import (
    LINK,
    End,
    LinkMatch,
    inline_form,
    mz_from,
    scaled,
    site_of,
)
from foldprint.tables._numbers import NumberError, parse_numbers
from foldprint.tables._open import Table, column_key

_TRUE = ("true", "1", "+", "d", "wahr", "vrai")


@dataclass(frozen=True)
class Cells:
    """One row. Of several names the first in the table is used; an absent column is empty."""

    columns: dict[str, int]
    texts: list[str]
    numbers: dict[int, float | None]
    path: Path

    def _at(self, names: tuple[str, ...]) -> int | None:
        return next((self.columns[name] for name in names if name in self.columns), None)

    def text(self, *names: str) -> str:
        at = self._at(names)
        return "" if at is None or self.texts[at] == "-" else self.texts[at]

    def number(self, *names: str) -> float | None:
        at = self._at(names)
        return None if at is None else self.numbers[at]

    def whole(self, name: str) -> int | None:
        """The first of a list of whole numbers, which a spreadsheet may have given marks."""
        first = re.sub(r"[.,]00?$|[., ](?=[0-9]{3}$)", "", self.text(name).split(";")[0])
        return int(first) if re.fullmatch("-?[0-9]+", first) else None

    def flag(self, *names: str) -> bool:
        return self.text(*names).casefold() in _TRUE


class Engine(NamedTuple):
    """Columns are named by `column_key`."""

    name: str
    marks: str
    numbers: str
    read: Callable[[Cells], LinkMatch | None]


def _is_decoy(*proteins: str) -> bool:
    """Whether one of the peptides is in decoy proteins only."""
    groups = (re.split("[;,]", protein) for protein in proteins if protein)
    return any(
        all(re.match("decoy|rev_|reverse", name.strip(), re.I) for name in group)
        for group in groups
    )


def _xquest(row: Cells) -> LinkMatch:
    """An Id is PEPA-PEPB-a7-b8, PEP-K1-K3 (loop) or PEP-K9-156 (mono). X is oxidised Met."""
    parts = re.fullmatch(
        r"([A-Z]+)(?:-([A-Z]+)-a([0-9]+)-b([0-9]+)|-[A-Z]([0-9]+)(?:-[A-Z]([0-9]+)|-([0-9]+))?)",
        row.text("id"),
    )
    if not parts:
        raise ValueError(f"'{row.text('id')}' is not an xQuest Id")

    def end(peptide: str, site: str, which: int, extra: str | None = None) -> End:
        tags = [(m.end(), "Oxidation") for m in re.finditer("X", peptide)]
        tags += [(int(site), extra)] if extra else []
        return End(
            Form(peptide.replace("X", "M"), tuple(tags)),
            int(site),
            row.text(f"protein{which}"),
            row.number(f"abspos{which}"),
        )

    spectra = re.match(r"(.+?)\.([0-9]+)\.[0-9]+\.[0-9]+(?:_\1\.([0-9]+)\.)?", row.text("spectrum"))
    run, scan, heavy = spectra.groups() if spectra else ("", None, None)
    return LinkMatch(
        end(parts[1], parts[3] or parts[5], 1, parts[7] and f"{LINK}{parts[7]}"),
        end(parts[2], parts[4], 2) if parts[2] else None,
        int(parts[6] or 0),
        run=run,
        scan=int(scan) if scan else None,
        heavy_scan=int(heavy) if heavy else None,
        charge=row.number("z"),
        mz=row.number("mz"),
        score=row.number("ldscore"),
        q=row.number("fdr"),
        decoy=_is_decoy(row.text("protein1"), row.text("protein2"))
        or "decoy" in row.text("xltype"),
        alkylated=True,
    )


def _plink(row: Cells) -> LinkMatch:
    """A modification of the second peptide is counted on from the first, plus three."""
    peptides = re.findall(r"([A-Z]+)(?:\(([0-9]+)\))?(?:\(([0-9]+)\))?", row.text("peptide"))
    places = re.findall(r"-?(.+?)\(([0-9]+)\)(?:\([0-9]+\))?", row.text("proteins").split("/")[0])
    tags = [
        (int(at), name)
        for name, at in re.findall(
            r"([^;\[]+)\[[^\]]*\][^;]*\(([0-9]+)\)", row.text("modifications")
        )
    ]
    ends, offset = [], 0
    for (peptide, site, _), (protein, position) in zip(
        peptides, [*places, ("", ""), ("", "")], strict=False
    ):
        own = tuple(
            (at - offset, name) for at, name in tags if 0 <= at - offset <= len(peptide) + 1
        )
        ends.append(
            End(
                Form(peptide, own),
                site_of(int(site or -1)),
                protein,
                int(position) if position else None,
            )
        )
        offset += len(peptide) + 3
    title = re.fullmatch(
        r"(.+?)\.([0-9]+)\.[0-9]+\.[0-9]+(?:\.[0-9]+)?(?:\.dta)?", row.text("title")
    )
    if not title or not ends:
        raise ValueError("its Title or Peptide is not as pLink writes them")
    score, charge = row.number("score"), row.number("charge")
    return LinkMatch(
        ends[0],
        ends[1] if len(ends) > 1 else None,
        int(peptides[0][2] or 0),
        run=title[1],
        scan=int(title[2]),
        charge=charge,
        mz=mz_from(row.number("precursormass"), charge, protons=1),
        # pLink 3, which has this column, counts upwards; pLink 2 downwards.
        score=score if "alphaseqcoverage" in row.columns else scaled(score, -1),
    )


def _discoverer(row: Cells) -> LinkMatch:
    """MS Annika and XlinkX. The linker is listed among the modifications too."""

    def end(side: str) -> End:
        site, form = (
            site_of(row.number(f"crosslinkerposition{side}")),
            inline_form(row.text(f"sequence{side}")),
        )
        listed = re.findall(
            r"(?:[A-Z]([0-9]+)|N-?[Tt]erm)\(([^;]*)\)", row.text(f"modifications{side}")
        )
        tags = {
            int(at or 0): name
            for at, name in listed
            if column_key(name) != column_key(row.text("crosslinker"))
        }
        tags |= {at: tag for at, tag in form.tags if at != site}
        start = row.whole(f"{side}inprotein")
        position = row.number(f"leadingproteinposition{side}") if start is None else start + site
        return End(
            Form(form.sequence, tuple(tags.items())),
            site,
            row.text(f"accession{side}", f"proteinaccession{side}"),
            position,
        )

    return LinkMatch(
        end("a"),
        end("b") if row.text("sequenceb") else None,
        run=row.text("spectrumfile"),
        scan=row.number("firstscan"),
        rt=scaled(row.number("rtmin"), 60),
        charge=row.number("charge"),
        mz=row.number("mzda"),
        score=row.number("combinedscore", "xlinkxscore"),
        q=row.number("validatorqvalue", "qvalue"),
        decoy=row.flag("alphatd") or row.flag("betatd") or row.flag("isdecoy"),
    )


def _xi(row: Cells) -> LinkMatch:
    def end(n: int) -> End:
        peptide = row.text(f"pepseq{n}") or re.sub(
            r"^[A-Za-z-]+\.|\.[A-Za-z-]+$", "", row.text(f"peptide{n}")
        )
        first = row.text(f"proteinlinkpos{n}", f"proteinlink{n}").split(";")[0].replace(",", "")
        position = int(first) if first.isdecimal() else None
        return End(
            inline_form(peptide),
            site_of(row.number(f"linkpos{n}", f"link{n}")),
            row.text(f"protein{n}"),
            position,
        )

    rt, is_linked = row.number("elutionstart"), bool(row.text("pepseq2", "peptide2"))
    return LinkMatch(
        end(1) if is_linked else end(1)._replace(site=0),
        end(2) if is_linked else None,
        run=row.text("run"),
        scan=row.number("scan"),
        rt=rt if rt and rt > 0 else None,
        charge=row.number("matchcharge", "precoursorcharge", "charge"),
        mz=row.number("expmz", "precursermz") or None,
        score=row.number("matchscore", "score"),
        q=row.number("fdr"),
        decoy=row.flag("isdecoy", "decoy"),
    )


def _merox(row: Cells) -> LinkMatch:
    """m is oxidised Met, and B alkylated Cys. Brackets and braces mark the ends."""

    def end(n: int) -> End:
        peptide = (
            row.text(f"peptide{n}")
            .strip("[]{}")
            .replace("m", "M[Oxidation]")
            .replace("B", "C[Carbamidomethyl]")
        )
        site = site_of(
            float(re.sub("[^0-9]", "", row.text(f"bestlinkagepositionpeptide{n}")) or -1)
        )
        # Both columns after the proteins are called From.
        start = re.sub(r"[.,]0$|[., ]", "", row.texts[row.columns[f"protein{n}"] + 1])
        position = max(int(start), 1) + site - 1 if start.isdecimal() else None
        return End(inline_form(peptide), site, row.text(f"protein{n}").lstrip(">"), position)

    scan, _, run = row.text("scannumber").partition("~")
    other = row.text("peptide2")
    is_cross, is_loop = other[:1] in ("[", "{"), "intra" in other.casefold()
    second_site = re.sub("[^0-9]", "", row.text("bestlinkagepositionpeptide2"))
    return LinkMatch(
        end(1),
        end(2) if is_cross else None,
        int(second_site or 0) if is_loop else 0,
        run=run,
        scan=int(scan) if scan.isdecimal() else None,
        rt=row.number("retentiontimeinsec"),
        charge=row.number("charge"),
        mz=row.number("mz"),
        score=row.number("score"),
        decoy="DEC_" in row.text("protein1") + row.text("protein2"),
    )


def _maxlynx(row: Cells) -> LinkMatch:
    def end(n: int) -> End:
        kinds = [f"crosslink{n}", f"looplink{n}firstresidue", f"monolink{n}"]
        kind = next((kind for kind in kinds if row.text(f"peptideindexof{kind}")), kinds[0])
        site, position = (row.whole(f"{where}indexof{kind}") for where in ("peptide", "protein"))
        form = inline_form(row.text(f"modifiedsequence{n}"))
        return End(form, site_of(site), row.text(f"proteins{n}"), position)

    is_cross = bool(row.text("modifiedsequence2"))
    return LinkMatch(
        end(1),
        end(2) if is_cross else None,
        0 if is_cross else row.whole("peptideindexoflooplink1secondresidue") or 0,
        run=row.text("rawfile"),
        scan=row.number("scannumber"),
        charge=row.number("charge"),
        mz=mz_from(row.number("mass"), row.number("charge")),
        score=row.number("score"),
        decoy=row.text("decoy").casefold() not in ("", "forward", "false"),
        alkylated=True,
    )


def _kojak(row: Cells) -> LinkMatch | None:
    def end(n: int) -> End:
        position = re.split("[;,]", row.text(f"protein{n}site"))[0]
        site = site_of(row.number(f"linkedaa{n}"))
        return End(
            inline_form(row.text(f"peptide{n}")),
            site,
            row.text(f"protein{n}"),
            int(position) if position else None,
        )

    if not row.text("peptide1"):
        return None
    is_cross = bool(row.text("peptide2"))
    return LinkMatch(
        end(1),
        end(2) if is_cross else None,
        0 if is_cross else site_of(row.number("linkedaa2")),
        run=re.sub(r"(\.kojak)?\.[a-z]+(\.gz)?$", "", row.path.name, flags=re.IGNORECASE),
        scan=row.number("scannumber"),
        rt=scaled(row.number("rettime"), 60),
        charge=row.number("charge"),
        mz=mz_from(row.number("obsmass"), row.number("charge")),
        score=row.number("score"),
        decoy=_is_decoy(row.text("protein1"), row.text("protein2")),
        alkylated=True,
    )


def _percolator(row: Cells) -> LinkMatch:
    """Of Kojak's matches. It has no charges, so these are mapped but not quantified."""
    spectrum = re.fullmatch(r"([TD])-(.*)-([0-9]+)-([0-9]+\.[0-9]+)(?:-[0-9]+)?", row.text("psmid"))
    peptides = re.findall(
        r"((?:[A-Za-z]|\[[^\]]*\])+)\(([0-9]+)(?:,([0-9]+))?\)", row.text("peptide")
    )
    if not spectrum or not peptides:
        raise ValueError("its PSMId or peptide is not as Kojak writes them")
    ends = [End(inline_form(peptide), site_of(int(site))) for peptide, site, _ in peptides]
    return LinkMatch(
        ends[0],
        ends[1] if len(ends) > 1 else None,
        int(peptides[0][2] or 0),
        run=spectrum[2],
        scan=int(spectrum[3]),
        rt=60 * float(spectrum[4]),
        score=row.number("score"),
        q=row.number("qvalue"),
        decoy=spectrum[1] == "D",
        alkylated=True,
    )


def _scout(row: Cells) -> LinkMatch:
    def end(side: str) -> End:
        form, site = (
            inline_form(row.text(f"modified{side}peptide", f"{side}peptide")),
            site_of(row.number(f"{side}peptideposition")),
        )
        return End(
            form,
            site,
            row.text(f"{side}proteinmappings"),
            row.whole(f"{side}proteinspositions"),
        )

    return LinkMatch(
        end("alpha"),
        end("beta"),
        run=row.text("file"),
        scan=row.number("scan"),
        charge=row.number("precursorcharge"),
        mz=row.number("experimentalmz"),
        score=row.number("score"),
        decoy=row.flag("isdecoy"),
        alkylated=True,
    )


def _plain(row: Cells) -> LinkMatch:
    sites = [row.number(name) for name in ("site1", "site2")]
    if any(site is not None and (site < 1 or site % 1) for site in sites):
        raise ValueError("sites are whole numbers that count from 1")
    if row.text("channel").casefold() not in ("", "light", "heavy"):
        raise ValueError(f"the channel '{row.text('channel')}' is neither light nor heavy")
    first, second = (
        End(
            parse_proforma(row.text(f"peptide{n}")),
            site_of(site),
            row.text(f"protein{n}"),
            row.number(f"position{n}"),
        )
        if row.text(f"peptide{n}") or n == 1
        else None
        for n, site in enumerate(sites, 1)
    )
    assert first is not None
    return LinkMatch(
        first,
        second,
        0 if second else site_of(sites[1]),
        run=row.text("run"),
        channel=row.text("channel").casefold(),
        **{name: row.number(name) for name in ("scan", "rt", "charge", "mz", "score", "q")},  # type: ignore[arg-type]
    )


ENGINES = (
    Engine(
        "xQuest or xProphet table",
        "id protein1 abspos1",
        "abspos1 abspos2 z mz ldscore fdr",
        _xquest,
    ),
    Engine(
        "pLink 2 or 3 spectra", "title peptide peptidetype", "score charge precursormass", _plink
    ),
    Engine(
        "MS Annika or XlinkX CSMs",
        "sequencea crosslinkerpositiona",
        "crosslinkerpositiona crosslinkerpositionb leadingproteinpositiona leadingproteinpositionb "
        "firstscan rtmin charge mzda combinedscore xlinkxscore validatorqvalue qvalue",
        _discoverer,
    ),
    Engine(
        "xiFDR CSMs",
        "pepseq1 linkpos1",
        "linkpos1 linkpos2 scan matchcharge charge expmz score fdr",
        _xi,
    ),
    Engine(
        "xiSEARCH",
        "basepeptide1 link1",
        "link1 link2 scan elutionstart precoursorcharge precursermz matchscore",
        _xi,
    ),
    Engine(
        "MeroX",
        "peptide1 protein1 bestlinkagepositionpeptide1",
        "retentiontimeinsec charge mz score",
        _merox,
    ),
    Engine(
        "MaxLynx crosslinkMsms",
        "modifiedsequence1 crosslinkproducttype",
        "scannumber charge mass score",
        _maxlynx,
    ),
    Engine(
        "Kojak",
        "peptide1 linkedaa1",
        "linkedaa1 linkedaa2 scannumber rettime charge obsmass score",
        _kojak,
    ),
    Engine("Percolator on Kojak", "psmid qvalue peptide", "score qvalue", _percolator),
    Engine(
        "Scout CSMs",
        "alphapeptide alphapeptideposition",
        "alphapeptideposition betapeptideposition scan precursorcharge experimentalmz score",
        _scout,
    ),
    Engine(
        "plain table",
        "run charge peptide1",
        "site1 site2 position1 position2 scan rt charge mz score q",
        _plain,
    ),
)


def read_rows(table: Table, engine: Engine) -> Iterator[LinkMatch | None]:
    columns = {key: at for at, key in reversed(list(enumerate(map(column_key, table.header))))}
    numeric = [columns[key] for key in engine.numbers.split() if key in columns]
    if engine.read is _percolator:  # it gives each protein a cell of its own
        table = replace(table, header=table.header + ("",) * 1000)
    rows = [
        (number, [" ".join(cell.split()) for cell in cells])
        for number, cells in table.rows(max(numeric, default=0) + 1)
    ]
    try:
        values = iter(parse_numbers([cells[at] for _, cells in rows for at in numeric]))
    except NumberError as error:
        number, at = next((n, at) for n, cells in rows for at in numeric if cells[at] == error.cell)
        raise bad_input(
            table.path, f"row {number}, column '{table.header[at]}'", error.cause, error.fix
        ) from None
    for number, cells in rows:
        try:
            match = engine.read(
                Cells(columns, cells, {at: next(values) for at in numeric}, table.path)
            )
        except ValueError as error:
            raise bad_input(
                table.path, f"row {number}", str(error), "Correct it, or export it again."
            ) from None
        yield match and match._replace(row=number)
