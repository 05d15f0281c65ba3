"""The first ranks of XML exports: xQuest's, OpenMS's idXML, and mzIdentML 1.2 and 1.3."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from foldprint._errors import bad_input
from foldprint.chem._proforma import Form
from foldprint.formats._links.record import LINK, End, LinkMatch, inline_form
from foldprint.tables._text import open_bytes

_DONOR, _ACCEPTOR, _PAIR, _NONCOVALENT = "MS:1002509", "MS:1002510", "MS:1002511", "MS:1003331"
_TIMES, _SCANS = ("MS:1000894", "MS:1000016"), ("MS:1000797", "MS:1001115", "MS:1003057")
_Q_VALUES = ("MS:1002354", "MS:1003337", "MS:1002350")


def parse_xml(path: Path) -> Element:
    """Without namespaces, as OpenPepXL uses a prefix that it never declares."""

    def refuse(*_: object) -> None:
        raise bad_input(path, "", "declares XML entities, which no engine does", "Export it again.")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse
    with open_bytes(path) as stream:
        try:
            parser.ParseFile(stream)
        except expat.ExpatError as error:
            cause = f"the XML is truncated or damaged ({expat.ErrorString(error.code)})"
            raise bad_input(
                path, f"line {error.lineno}", cause, "Copy or export it again."
            ) from None
    return builder.close()


def _number(text: str | None) -> float | None:
    first = re.split("[,;:]", text or "")[0].strip()
    return float(first) if first not in ("", "-") else None


def _plain_tag(name: str) -> str:
    """Unimod's Xlink:DSS[156] is a mono-link of that nominal mass."""
    return re.sub(r"^Xlink:[^\[]*(?:\[([0-9]+)\])?$", rf"{LINK}\1", name)


def _openms_form(text: str) -> Form:
    form = inline_form(text.replace("X", "M(Oxidation)") if text.isalpha() else text)
    return form._replace(tags=tuple((at, _plain_tag(tag)) for at, tag in form.tags))


def read_xquest(root: Element) -> Iterator[LinkMatch]:
    for search in root.iter("spectrum_search"):
        name = search.get("spectrum", "")
        named = re.match(r"(.+?)\.(?:light\.|([0-9]+)\.[0-9]+\.[0-9]+)", name)
        times = [_number(text) for text in search.get("rtsecscans", "").split(":")]
        for hit in (hit for hit in search if hit.get("search_hit_rank") == "1"):
            sites = [int(site) for site in hit.attrib["xlinkposition"].split(",")]
            kind, proteins = hit.get("type"), [hit.get(f"prot{n}", "") for n in (1, 2)]
            ends = [
                End(_openms_form(hit.attrib[f"seq{n + 1}"]), max(sites[n], 1), proteins[n])
                for n in range(1 + (kind == "xlink"))
            ]
            yield LinkMatch(
                ends[0],
                ends[1] if kind == "xlink" else None,
                sites[1] if kind == "intralink" else 0,
                run=named[1] if named else "",
                scan=_number(named[2]) if named else None,
                rt=times[0],
                heavy_rt=times[-1] if search.get("scantype") == "light_heavy" else None,
                charge=_number(hit.get("charge")),
                mz=_number(search.get("mz_precursor")),
                score=_number(hit.get("score")),
                q=_number(hit.get("fdr")),
                decoy="decoy" in hit.get("target_decoy", "")
                or any(p.startswith("decoy") for p in proteins),
                alkylated="OpenPepXL" not in root.get("xquest_version", ""),
            )


def read_idxml(root: Element) -> Iterator[LinkMatch]:
    def parameters(element: Element) -> dict[str, str]:
        return {p.attrib["name"]: p.attrib["value"] for p in element.findall("UserParam")}

    proteins = {hit.get("id"): hit.get("accession", "") for hit in root.iter("ProteinHit")}
    files = [
        parameters(element).get("spectra_data", "")
        for element in root.iter("ProteinIdentification")
    ]
    for spectrum in root.iter("PeptideIdentification"):
        for hit in spectrum.findall("PeptideHit")[:1]:
            values = parameters(hit)
            if values.get("xl_rank", "1") != "1":
                continue
            kind, site = values["xl_type"], int(values["xl_pos1"]) + 1
            start, protein = (
                _number(hit.get("start", "").split(" ")[0]),
                hit.get("protein_refs", "").split(" ")[0],
            )
            second = None
            if kind == "cross-link":
                form, other = (
                    _openms_form(values["sequence_beta"]),
                    values.get("accessions_beta", ""),
                )
                second = End(
                    form, int(values["xl_pos2"]) + 1, other, _number(values.get("xl_pos2_protein"))
                )
            scan = re.search(r"(?:scan|spectrum)=([0-9]+)", spectrum.get("spectrum_reference", ""))
            yield LinkMatch(
                End(
                    _openms_form(hit.attrib["sequence"]),
                    site,
                    proteins.get(protein, ""),
                    None if start is None else start + site,
                ),
                second,
                int(values["xl_pos2"]) + 1 if kind == "loop-link" else 0,
                run=files[0].strip("[]") if len(files) == 1 else "",
                scan=_number(scan[1]) if scan else None,
                rt=_number(spectrum.get("RT")),
                heavy_rt=_number(values.get("spec_heavy_RT")),
                charge=_number(hit.get("charge")),
                mz=_number(spectrum.get("MZ")),
                score=_number(hit.get("score")),
                q=_number(values.get("XFDR:FDR")),
                decoy=any(
                    values.get(f"xl_target_decoy_{side}") == "decoy" for side in ("alpha", "beta")
                )
                or values.get("target_decoy") == "decoy",
            )


def _terms(element: Element) -> dict[str, Element]:
    return {term.attrib["accession"]: term for term in element.findall("cvParam")}


def _mzid_peptide(peptide: Element) -> tuple[Form, list[int]]:
    """Its form, and the sites that a bridge is attached to."""
    sequence, tags, sites = (peptide.findtext("PeptideSequence") or "").strip(), [], []
    for modification in peptide.findall("Modification"):
        terms, at = _terms(modification), int(modification.get("location", 0))
        names = [
            term.get("name", "")
            for accession, term in terms.items()
            if not accession.startswith("MS:")
        ]
        if _DONOR in terms or _ACCEPTOR in terms:
            sites.append(min(max(at, 1), len(sequence)))
        else:
            name = _plain_tag((names or ["unknown"])[0])
            tags.append((at, modification.get("monoisotopicMassDelta") or name))
    return Form(sequence, tuple(tags)), sorted(sites)


def read_mzid(root: Element) -> Iterator[LinkMatch | None]:
    """None stands for a spectrum without a passing match, or with unlinked peptides."""
    peptides = {peptide.get("id"): _mzid_peptide(peptide) for peptide in root.iter("Peptide")}
    proteins = {entry.get("id"): entry.get("accession", "") for entry in root.iter("DBSequence")}
    evidence = {entry.get("id"): entry for entry in root.iter("PeptideEvidence")}
    files = {entry.get("id"): entry.get("location", "") for entry in root.iter("SpectraData")}

    def end(item: Element) -> tuple[End, bool]:
        form, sites = peptides[item.get("peptide_ref")]
        places = [
            evidence[ref.get("peptideEvidence_ref")] for ref in item.findall("PeptideEvidenceRef")
        ]
        targets = [place for place in places if place.get("isDecoy") not in ("true", "1")]
        site, start = (sites or [0])[0], _number(targets[0].get("start")) if targets else None
        protein = proteins[targets[0].get("dBSequence_ref")] if targets else ""
        return End(form, site, protein, start and start + max(site, 1) - 1), bool(
            places
        ) and not targets

    for result in root.iter("SpectrumIdentificationResult"):
        items = [
            i
            for i in result.findall("SpectrumIdentificationItem")
            if i.get("rank") in ("0", "1") and i.get("passThreshold") in ("true", "1")
        ]
        # A labelled pair has four items; the first two are of the light spectrum.
        items.sort(key=lambda item: float(item.get("experimentalMassToCharge", 0)))
        terms = _terms(result) | (_terms(items[0]) if items else {})
        if not items or _NONCOVALENT in terms:
            yield None
            continue
        sites = peptides[items[0].get("peptide_ref")][1]
        pair = terms[_PAIR].get("value") if _PAIR in terms else None
        partners = [
            i for i in items[1:] if _PAIR in _terms(i) and _terms(i)[_PAIR].get("value") == pair
        ]
        ends = [end(item) for item in [items[0], *partners[: len(sites) == 1]]]
        times = [_seconds(_terms(result) | _terms(item)) for item in (items[0], items[-1])]
        scan = re.search(r"(?:scan|spectrum)=([0-9]+)", result.get("spectrumID", ""))
        scores = [term for term in terms.values() if term.get("name", "").endswith("score")]
        first = ends[0][0]
        yield LinkMatch(
            first,
            ends[1][0] if len(ends) > 1 else None,
            sites[1] if len(sites) > 1 else 0,
            run=files.get(result.get("spectraData_ref"), ""),
            scan=_number(
                scan[1]
                if scan
                else next((terms[a].get("value") for a in _SCANS if a in terms), None)
            ),
            rt=times[0],
            heavy_rt=times[1]
            if "," in result.get("spectrumID", "") and times[1] != times[0]
            else None,
            charge=_number(items[0].get("chargeState")),
            mz=_number(items[0].get("experimentalMassToCharge")),
            score=_number(scores[0].get("value")) if scores else None,
            q=_number(next((terms[a].get("value") for a in _Q_VALUES if a in terms), None)),
            decoy=any(decoy for _, decoy in ends),
        )


def _seconds(terms: dict[str, Element]) -> float | None:
    for term in (terms[accession] for accession in _TIMES if accession in terms):
        in_minutes = term.get("unitAccession") == "UO:0000031" or term.get("unitName") == "minute"
        if (time := _number(term.get("value"))) is not None:
            return time * (60 if in_minutes else 1)
    return None
