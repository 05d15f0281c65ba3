# The files that this study makes.

from foldprint.report._section import Section

LEVELS = ["peptides", "cut_sites", "proteins"]
METHOD_TABLES = {
    "joint": LEVELS,
    "flippr": ["ions", "modified_peptides", *LEVELS, "trends"] + HAS_TRP * ["trp_proteins"],
    "ruv": [*LEVELS, "terms", "residuals", "pca"] + HAS_TRP * ["trp_peptides", "trp_proteins"],
}
DOSE_TABLES = {name: f"lip/dose_response/{name}.tsv" for name in ("peptides", "proteins", "points")}
FOOTPRINT_TABLES = {
    name: f"footprint/{name}.tsv"
    for name in (
        *("peptides", "residues", "combined_residues", "proteins", "totals"),
        *("peptide_replicates", "residue_replicates", "modifications", "unmatched_peptides"),
    )
}
MAIN_TABLES = {*LEVELS, "residues", "combined_residues", "totals", "links", "fragments", "summary"}


def tables_of(method, contrast="{contrast}"):
    return {name: f"lip/{contrast}/{method}/{name}.tsv" for name in METHOD_TABLES[method]}


def shuffle_tables(contrast="{contrast}"):
    return {name: f"lip/{contrast}/joint/{name}.tsv" for name in ("shuffles", "shuffled_p")}


def footprint_tables(contrast="{contrast}"):
    return {
        name: f"footprint/{contrast}/{name}.tsv" for name in ("peptides", "residues", "proteins")
    }


def search_tables(assay):
    return {name: f"search/{assay}/{name}.tsv" for name in ("psms", "ions", "proteins", "runs")}


def add_section(kind, folder, tables, ledgers, contrast=None):
    # One section's figures may not lie inside another's.
    figures = f"figures/{folder}" + {"footprint": "/overview", "crosslink": "/overview"}.get(
        folder, ""
    )
    SECTIONS[folder] = Section(
        kind=kind, folder=folder, figures=figures, tables=tables, ledgers=ledgers, contrast=contrast
    )


SECTIONS = {}
for contrast in PLAN.study.contrasts_of("lip"):
    for method in LIP["methods"]:
        folder = f"lip/{contrast['name']}/{method}"
        tables, ledgers = tables_of(method, contrast["name"]), [f"work/{folder}.json"]
        if method == "joint" and SHUFFLES:
            tables |= shuffle_tables(contrast["name"])
            ledgers.append(f"work/{folder}_shuffles.json")
        add_section(method, folder, tables, ledgers, contrast)
if PLAN.study.has_dose_series:
    add_section("dose_response", "lip/dose_response", DOSE_TABLES, ["work/lip/dose_response.json"])
for contrast in PLAN.study.contrasts_of("labeled"):
    folder = f"footprint/{contrast['name']}"
    tables = footprint_tables(contrast["name"])
    add_section("footprint_contrast", folder, tables, [f"work/{folder}.json"], contrast)
if PLAN.study.has_data("footprint"):
    add_section("footprint", "footprint", FOOTPRINT_TABLES, ["work/footprint.json"])
for name, search in PLAN.searches.items():
    steps = ("tables", "identify" if search.settings["engine"] == "sage" else "fragpipe")
    for assay in search.assays:
        ledgers = [f"work/search/{name}/{step}.json" for step in steps]
        add_section("search", f"search/{assay}", search_tables(assay), ledgers)

TABLES = [path for section in SECTIONS.values() for path in section["tables"].values()]
LEDGERS = list(dict.fromkeys(path for section in SECTIONS.values() for path in section["ledgers"]))
if PLAN.lip_assays:
    TABLES += ["qc/lip_unmatched_peptides.tsv", *(f"qc/{a}_samples.tsv" for a in PLAN.lip_assays)]
    LEDGERS += [f"work/quantities/{assay}.json" for assay in PLAN.lip_assays]
    LEDGERS += ["work/metadata/domains.json"] if DOMAINS else []
WORKBOOK = [path for path in TABLES if Path(path).stem in MAIN_TABLES]
FIGURES = {section["figures"]: section for section in SECTIONS.values()}

RESULTS = TABLES + ([*FIGURES, "results.xlsx", "report.html"] if PLAN.settings["report"] else [])
