rule read_domains:
    input:
        declared(DOMAINS),
        proteins="work/metadata/proteins.parquet",
    output:
        domains="work/metadata/domains.parquet",
        ledger="work/metadata/domains.json",
    log:
        "logs/read_domains.log",
    benchmark:
        "logs/read_domains.benchmark.tsv"
    group:
        "analysis"
    conda:
        "../envs/analysis.yaml"
    container:
        image("analysis")
    resources:
        **needs("read_domains", TABLES_MB),
    params:
        tables=stamped(DOMAINS),
        code=code_of("read_domains"),
    message:
        "Reading the domains"
    script:
        "../scripts/read_domains.py"


rule predict_disorder:
    input:
        proteins="work/metadata/proteins.parquet",
    output:
        disorder="work/metadata/disorder.parquet",
        ledger="work/metadata/disorder.json",
    log:
        "logs/predict_disorder.log",
    benchmark:
        "logs/predict_disorder.benchmark.tsv"
    group:
        "analysis"
    conda:
        "../envs/disorder.yaml"
    container:
        image("disorder")
    resources:
        **needs("predict_disorder", megabytes(FASTA)),
    params:
        code=code_of("predict_disorder"),
    message:
        "Predicting disorder"
    script:
        "../scripts/predict_disorder.py"
