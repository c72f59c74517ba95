"""Running the workflow. Only this package imports Snakemake."""
