# What `salmostat run` always tells Snakemake. Another profile, or an option after `--`, overrides it.
cores: all
scheduler: greedy
keep-going: true
rerun-incomplete: true
