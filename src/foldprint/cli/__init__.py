"""The command: arguments in, Snakemake launched."""
