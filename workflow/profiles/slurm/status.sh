#!/usr/bin/env bash
# Tells Snakemake whether a Slurm job is running, or has ended well or badly.
job="${1%%;*}"
if ! state=$(squeue --noheader --states=all --jobs="$job" --format=%T 2>&1); then
  # A controller that does not answer has not lost the job.
  [[ $state == *"Invalid job id"* ]] && state= || state=PENDING
fi
# The controller forgets a job some minutes after its end; the accounting may still know.
[ -n "$state" ] || state=$(sacct --noheader --allocations --parsable2 --jobs="$job" --format=State 2>/dev/null)
case "$state" in
  COMPLETED) echo success ;;
  PENDING | CONFIGURING | RUNNING | COMPLETING | SUSPENDED | REQUEUED) echo running ;;
  *) echo failed ;;
esac
