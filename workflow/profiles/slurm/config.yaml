# Each job goes to SLURM with the threads, memory and time that its rule states.
# For a partition or an account, copy this folder and add, say:
#   default-resources: {slurm_partition: short, slurm_account: fisheries}
executor: slurm
jobs: 50
cores: 400  # in use at once, over all nodes
latency-wait: 60  # a shared file system may be slow to show what another node wrote
slurm-init-seconds-before-status-checks: 5
