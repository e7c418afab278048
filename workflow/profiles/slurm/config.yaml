# Submits each job with sbatch. It needs snakemake-executor-plugin-cluster-generic, and no accounting
# database. Choose a partition or an account with SBATCH_PARTITION and SBATCH_ACCOUNT.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p logs && sbatch --parsable --no-requeue --job-name={rule} --output=logs/%j-{rule}.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  $([ {resources.gpus} = 0 ] || echo --gres=gpu:{resources.gpus})
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
default-resources:
  mem_mb: 600
  runtime: 240
  gpus: 0
jobs: 200
# A job that is killed, as for lack of memory, runs again with twice as much.
retries: 2
rerun-incomplete: true
latency-wait: 60
