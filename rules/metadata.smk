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
    conda:
        "../envs/analysis.yaml"
    resources:
        mem_mb=memory(1000, 0),
        runtime=10,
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
    conda:
        "../envs/disorder.yaml"
    resources:
        mem_mb=memory(4000, 0),
        runtime=30,
    params:
        code=code_of("predict_disorder"),
    message:
        "Predicting disorder"
    script:
        "../scripts/predict_disorder.py"
