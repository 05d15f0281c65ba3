"""report.html: one page that needs nothing but itself."""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from foldprint import __version__
from foldprint._ledger import Ledger
from foldprint.report._section import Section
from foldprint.tables._write import as_written, read_tsv

_MOST_ROWS = 15
_SHOWN = {
    "search": "runs",
    "footprint": "totals",
    "crosslink_contrast": "links",
    "topdown": "summary",
    "topdown_combined": "coverage",
}
_HEADINGS = {
    "condition": "Condition",
    "n_proteins": "Proteins",
    "n_modified_proteins": "Modified",
    "n_peptides": "Peptides",
    "n_modified_peptides": "Modified",
    "n_modified_residues": "Modified residues",
    "protein": "Protein",
    "protein1": "Protein",
    "position1": "Residue",
    "protein2": "Protein",
    "position2": "Residue",
    "bound": "Bound",
    "log2fc": "log\N{SUBSCRIPT TWO} ratio",
    "mono1_log2fc": "Mono-link 1",
    "mono2_log2fc": "Mono-link 2",
    "gene": "Gene",
    "description": "Description",
    "terminal_peaks": "Terminal",
    "internal_peaks": "Internal",
    "internal_by_chance": "By chance",
    "coverage_terminal": "Terminal coverage",
    "coverage_all": "All ions",
    "coverage_confident": "Confident ions",
    "n_links": "Links",
    "n_significant": "Significant",
    "n_valid_cut_sites": "Valid sites",
    "n_tested": "Tested",
    "ec50": "EC50",
    "ec50_low": "From",
    "ec50_high": "To",
    "q": "q",
    "least_q": "Least q",
    "sample": "Sample",
    "run": "Run",
    "ms2": "MS2 scans",
    "psms": "Matches",
    "peptides": "Peptides",
    "areas": "Areas",
    "error_ppm": "Error (ppm)",
    "rt_shift": "Shift (s)",
    "cv": "CV",
    "quantified": "Quantified",
    "missing": "Missing",
    "median_log2": "Median log\N{SUBSCRIPT TWO} intensity",
    "correlation": "Correlation",
}
_FORMATS = {
    "q": "{:.2g}",
    "least_q": "{:.2g}",
    "missing": "{:.1%}",
    **dict.fromkeys(("cv", "coverage_terminal", "coverage_all", "coverage_confident"), "{:.0%}"),
    "error_ppm": "{:.1f}",
    "rt_shift": "{:.0f}",
    "median_log2": "{:.2f}",
    "correlation": "{:.3f}",
}


@dataclass(frozen=True)
class _Grid:
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]


@dataclass(frozen=True)
class _Analysis:
    section: Section
    ledgers: list[Ledger]
    n_rows: int
    grid: _Grid
    figures: list[tuple[str, str]]
    """Each figure's data URI and caption."""


def render_page(
    results: Path,
    settings: Mapping[str, Any],
    sections: Sequence[Section],
    ledgers: Mapping[str, Ledger],
) -> str:
    """`ledgers` go by their paths in the `results` folder."""
    analyses = [_analysis(results, section, ledgers) for section in sections]
    assays = [
        (ledgers[path], _grid(read_tsv(results / f"qc/{assay}_samples.tsv")))
        for assay in ("lip", "trp")
        if (path := f"work/quantities/{assay}.json") in ledgers
    ]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    return template.render(
        version=__version__,
        analyses=analyses,
        kinds={section["kind"] for section in sections},
        assays=assays,
        domains=ledgers.get("work/metadata/domains.json"),
        warnings=[(ledger.title, text) for ledger in ledgers.values() for text in ledger.warnings],
        settings=settings,
        all_settings=json.dumps(settings, indent=2, ensure_ascii=False),
    )


def _analysis(results: Path, section: Section, ledgers: Mapping[str, Ledger]) -> _Analysis:
    rows = read_tsv(results / section["tables"][_SHOWN.get(section["kind"], "proteins")])
    if "significant" in rows:
        rows = rows[rows["significant"].astype(bool)]
        rows = rows.sort_values("p", kind="stable") if "p" in rows else rows
    figures = results / section["figures"]
    captions = json.loads((figures / "captions.json").read_text(encoding="utf-8"))
    return _Analysis(
        section,
        [ledgers[path] for path in section["ledgers"]],
        len(rows),
        _grid(rows if section["kind"] == "search" else rows.head(_MOST_ROWS)),
        [(_data_uri(figures / f"{name}.svg"), text) for name, text in captions.items()],
    )


def _data_uri(svg: Path) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.read_bytes()).decode()


def _grid(table: pd.DataFrame) -> _Grid:
    columns = [name for name in _HEADINGS if name in table and table[name].notna().any()]
    cells = [[_cell(name, value) for value in table[name]] for name in columns]
    return _Grid(
        [_HEADINGS[name] for name in columns],
        [pd.api.types.is_numeric_dtype(table[name]) for name in columns],
        [list(row) for row in zip(*cells, strict=True)],
    )


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, str):
        return as_written(value)
    return _FORMATS.get(column, "{:,}" if isinstance(value, int) else "{:.3g}").format(value)
