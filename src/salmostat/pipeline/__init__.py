"""What joins the library to Snakemake: project layout, jobs and fingerprints."""
