"""Running the workflow. Only this package imports Snakemake.

`launch` starts a `process` in which Snakemake reads the rules into a `plan`, and calls the `hooks` before
and after its jobs. Its `executor` hands each job to the `runner`, and its `logger` tells the user.
"""
