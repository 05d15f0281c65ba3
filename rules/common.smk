# What the study asks for, and the helpers that rules share.

from foldprint.steps._plan import megabytes, stamps
from foldprint.steps._sources import code_of

LIP = PLAN.settings["lip"]
FASTA = PLAN.study.paths["fasta"]
DOMAINS = PLAN.study.paths["metadata.domains"]
HAS_TRP = "trp" in PLAN.tables
INPUT_MB = megabytes([path for tables in PLAN.tables.values() for path in tables])


wildcard_constraints:
    contrast="[^/]+",
    method="flippr",


def verbatim(value):
    """Hand over users' text through a function, or Snakemake would expand the braces in it."""
    return lambda wildcards: value


def declared(paths):
    """Snakemake takes braces in an input for a wildcard, so such a file is left undeclared.

    Scripts get users' files from `stamped`, which also makes the rule rerun when they change.
    """
    return [str(path) for path in paths if "{" not in str(path)]


def stamped(paths):
    return lambda wildcards: stamps(paths)


def method_tables(method, folder="lip/{contrast}"):
    names = {
        "flippr": ["ions", "modified_peptides", "peptides", "cut_sites", "proteins", "trends"],
    }[method]
    if HAS_TRP:
        names += {"flippr": ["trp_proteins"]}[method]
    return {name: f"{folder}/{method}/{name}.tsv" for name in names}


def lip_inputs(wildcards):
    return {
        "lip": "work/quantities/lip",
        "trp": "work/quantities/trp" if HAS_TRP else [],
        "proteins": "work/metadata/proteins.parquet",
        "domains": "work/metadata/domains.parquet" if DOMAINS else [],
        "disorder": (
            "work/metadata/disorder.parquet" if PLAN.settings["metadata"]["disorder"] else []
        ),
    }


def contrast_of(wildcards):
    return PLAN.contrasts[wildcards.contrast]


def samples_of(wildcards):
    return {"lip": PLAN.sheet.samples("lip"), "trp": PLAN.sheet.samples("trp") if HAS_TRP else []}


def memory(base, per_input_mb):
    """In MB; each retry gets as much again."""
    return lambda wildcards, attempt: (base + per_input_mb * INPUT_MB) * attempt


ANALYSES = [(contrast, method) for contrast in PLAN.contrasts for method in LIP["methods"]]
ANALYSIS_FOLDERS = [f"lip/{contrast}/{method}" for contrast, method in ANALYSES]
LEDGERS = [
    *(f"work/quantities/{assay}.json" for assay in PLAN.tables),
    *(["work/metadata/domains.json"] if DOMAINS and ANALYSES else []),
    *(f"work/{folder}.json" for folder in ANALYSIS_FOLDERS),
]
TABLES = [
    "qc/lip_unmatched_peptides.tsv",
    *(f"qc/{assay}_samples.tsv" for assay in PLAN.tables),
    *(
        path
        for contrast, method in ANALYSES
        for path in method_tables(method, f"lip/{contrast}").values()
    ),
]
FIGURES = [f"figures/{folder}" for folder in ANALYSIS_FOLDERS]
RESULTS = TABLES + ([*FIGURES, "report.html"] if PLAN.settings["report"] else [])
