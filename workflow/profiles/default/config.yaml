# What `salmostat run` always tells Snakemake. Another profile, or an option after `--`, overrides it.
cores: all
scheduler: greedy
keep-going: true
rerun-incomplete: true
rerun-triggers: [mtime]  # the plan says what is due, so Snakemake need not read what it remembers of each file
executor: salmostat
logger: [salmostat]
max-checksum-file-size: 0  # it has no use for checksums of its own either
