rule read_lip:
    input:
        declared(PLAN.tables.get("lip", []) + FASTA),
        searched=searched_tables("lip"),
    output:
        assay=directory("work/quantities/lip"),
        proteins="work/metadata/proteins.parquet",
        samples="qc/lip_samples.tsv",
        unmatched="qc/lip_unmatched_peptides.tsv",
        ledger="work/quantities/lip.json",
    log:
        "logs/read_lip.log",
    benchmark:
        "logs/read_lip.benchmark.tsv"
    group:
        "analysis"
    conda:
        "../envs/analysis.yaml"
    container:
        image("analysis")
    resources:
        **needs("read_lip", TABLES_MB),
    params:
        runs=verbatim(PLAN.sheet.runs("lip")),
        max_q=LIP["max_q"],
        tables=stamped(PLAN.tables.get("lip", [])),
        fasta=stamped(FASTA),
        code=code_of("read_lip"),
    message:
        "Reading the LiP quantities"
    script:
        "../scripts/read_lip.py"


rule read_trp:
    input:
        declared(PLAN.tables.get("trp", [])),
        searched=searched_tables("trp"),
    output:
        assay=directory("work/quantities/trp"),
        samples="qc/trp_samples.tsv",
        ledger="work/quantities/trp.json",
    log:
        "logs/read_trp.log",
    benchmark:
        "logs/read_trp.benchmark.tsv"
    group:
        "analysis"
    conda:
        "../envs/analysis.yaml"
    container:
        image("analysis")
    resources:
        **needs("read_trp", TABLES_MB),
    params:
        runs=verbatim(PLAN.sheet.runs("trp")),
        max_q=LIP["max_q"],
        tables=stamped(PLAN.tables.get("trp", [])),
        code=code_of("read_trp"),
    message:
        "Reading the TrP quantities"
    script:
        "../scripts/read_trp.py"


rule screen_samples:
    input:
        [f"work/quantities/{assay}" for assay in PLAN.lip_assays],
    output:
        ledger="work/quantities/screen.json",
    log:
        "logs/screen_samples.log",
    benchmark:
        "logs/screen_samples.benchmark.tsv"
    group:
        "analysis"
    conda:
        "../envs/analysis.yaml"
    container:
        image("analysis")
    resources:
        **needs("screen_samples", TABLES_MB),
    params:
        samples=samples_with([]),
        code=code_of("screen_samples"),
    message:
        "Looking for swapped and outlying samples"
    script:
        "../scripts/screen_samples.py"
