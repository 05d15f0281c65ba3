# The files that this study makes.

LEVELS = ["peptides", "cut_sites", "proteins"]
METHOD_TABLES = {
    "joint": LEVELS,
    "flippr": ["ions", "modified_peptides", *LEVELS, "trends"] + HAS_TRP * ["trp_proteins"],
    "ruv": [*LEVELS, "terms", "residuals", "pca"] + HAS_TRP * ["trp_peptides", "trp_proteins"],
}
DOSE_TABLES = {name: f"lip/dose_response/{name}.tsv" for name in ("peptides", "proteins", "points")}


def tables_of(method, contrast="{contrast}"):
    return {name: f"lip/{contrast}/{method}/{name}.tsv" for name in METHOD_TABLES[method]}


def shuffle_tables(contrast="{contrast}"):
    return {name: f"lip/{contrast}/joint/{name}.tsv" for name in ("shuffles", "shuffled_p")}


def all_tables_of(method, contrast):
    shuffled = shuffle_tables(contrast) if method == "joint" and SHUFFLES else {}
    return tables_of(method, contrast) | shuffled


TABLES = ["qc/lip_unmatched_peptides.tsv", *(f"qc/{assay}_samples.tsv" for assay in PLAN.tables)]
LEDGERS = [f"work/quantities/{assay}.json" for assay in PLAN.tables]
LEDGERS += ["work/metadata/domains.json"] if DOMAINS else []
FIGURES = []
for contrast in PLAN.contrasts:
    for method in LIP["methods"]:
        TABLES += all_tables_of(method, contrast).values()
        FIGURES.append(f"figures/lip/{contrast}/{method}")
        LEDGERS.append(f"work/lip/{contrast}/{method}.json")
        if method == "joint" and SHUFFLES:
            LEDGERS.append(f"work/lip/{contrast}/joint_shuffles.json")
if PLAN.study.has_dose_series:
    TABLES += DOSE_TABLES.values()
    FIGURES.append("figures/lip/dose_response")
    LEDGERS.append("work/lip/dose_response.json")

RESULTS = TABLES + ([*FIGURES, "report.html"] if PLAN.settings["report"] else [])
