# Submits each job with sbatch. It needs snakemake-executor-plugin-slurm, and no accounting database.
# Choose a partition or an account with SBATCH_PARTITION and SBATCH_ACCOUNT.
executor: slurm
slurm-status-command: squeue
slurm-no-account: true
slurm-no-requeue: true
# Leave slurm-logdir unset: the plugin deletes every old *.log below that folder, whoever wrote it.
# By default it is .snakemake/slurm_logs, which is Snakemake's own.
# A job that is killed, as for lack of memory or time, runs again with twice as much of both.
retries: 2
default-resources:
  mem_mb: 600 * 2 ** (attempt - 1)
  runtime: 240 * 2 ** (attempt - 1)
jobs: 200
rerun-incomplete: true
latency-wait: 60
