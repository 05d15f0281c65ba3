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
from foldprint.study._sheet import Contrast
from foldprint.tables._write import as_written, read_tsv

_MOST_PROTEINS = 15
_HEADINGS = {
    "protein": "Protein",
    "gene": "Gene",
    "description": "Description",
    "n_significant": "Significant",
    "n_valid_cut_sites": "Valid sites",
    "n_tested": "Tested",
    "ec50": "EC50",
    "ec50_low": "From",
    "ec50_high": "To",
    "q": "q",
    "least_q": "Least q",
    "sample": "Sample",
    "quantified": "Quantified",
    "missing": "Missing",
    "median_log2": "Median log\N{SUBSCRIPT TWO} intensity",
    "correlation": "Correlation with the median sample",
}
_FORMATS = {
    "q": "{:.2g}",
    "least_q": "{:.2g}",
    "missing": "{:.1%}",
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
    folder: str
    method: str
    contrast: Contrast | None
    ledger: Ledger
    shuffles: Ledger | None
    n_hits: int
    hits: _Grid
    figures: list[tuple[str, str]]
    """Each figure's data URI and caption."""
    tables: list[str]


def render_page(
    results: Path,
    settings: Mapping[str, Any],
    contrasts: Mapping[str, Contrast],
    tables: Sequence[str],
    ledgers: Mapping[str, Ledger],
) -> str:
    """`tables` and `ledgers` go by their paths in the `results` folder."""
    folders = [
        name.removesuffix("/proteins.tsv") for name in tables if name.endswith("/proteins.tsv")
    ]
    analyses = [_analysis(results, folder, contrasts, tables, ledgers) for folder in folders]
    assays = [
        (ledgers[f"work/quantities/{assay}.json"], _grid(read_tsv(results / name)))
        for assay in ("lip", "trp")
        if (name := f"qc/{assay}_samples.tsv") in tables
    ]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    return template.render(
        version=__version__,
        analyses=analyses,
        assays=assays,
        domains=ledgers.get("work/metadata/domains.json"),
        warnings=[(ledger.title, text) for ledger in ledgers.values() for text in ledger.warnings],
        lip=settings["lip"],
        settings=json.dumps(settings, indent=2, ensure_ascii=False),
    )


def _analysis(
    results: Path,
    folder: str,
    contrasts: Mapping[str, Contrast],
    tables: Sequence[str],
    ledgers: Mapping[str, Ledger],
) -> _Analysis:
    proteins = read_tsv(results / folder / "proteins.tsv")
    hits = proteins[proteins["significant"].astype(bool)]
    figures = results / "figures" / folder
    captions = json.loads((figures / "captions.json").read_text(encoding="utf-8"))
    return _Analysis(
        folder=folder,
        method=Path(folder).name,
        contrast=contrasts.get(Path(folder).parent.relative_to("lip").name),
        ledger=ledgers[f"work/{folder}.json"],
        shuffles=ledgers.get(f"work/{folder}_shuffles.json"),
        n_hits=len(hits),
        hits=_grid(hits.head(_MOST_PROTEINS)),
        figures=[(_data_uri(figures / f"{name}.svg"), text) for name, text in captions.items()],
        tables=[Path(name).name for name in tables if name.startswith(f"{folder}/")],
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
