#!/usr/bin/env bash
# Runs a command while a one-node Slurm is up, and then stops that: with_local_slurm.sh COMMAND...
# It needs root, and Debian's slurm-wlm, munge and iproute2. All of it runs in namespaces of its own,
# whose only network is loopback, and whose processes end with the command.
set -euo pipefail
if [ -z "${COPPICE_SLURM_FOLDER:-}" ]; then
  export COPPICE_SLURM_FOLDER="$(mktemp -d)"
  trap 'rm -rf "$COPPICE_SLURM_FOLDER"' EXIT
  unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
  exit
fi

folder="$COPPICE_SLURM_FOLDER"
hostname localhost
ip link set lo up
# The resolver ignores IPv4 unless some address other than 127.0.0.1 is set up.
ip address add 127.0.0.2/8 dev lo

mkdir "$folder/state" "$folder/spool"
(umask 077 && head -c 1024 /dev/urandom >"$folder/munge.key")
munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
  --pid-file="$folder/munge.pid" --log-file="$folder/munge.log" --seed-file="$folder/munge.seed"

# Snakemake's plugin clears SLURM_CONF, so in this namespace the folder takes the usual one's place.
mount --bind "$folder" /etc/slurm
echo "CgroupPlugin=cgroup/v1" >"$folder/cgroup.conf"
cat >"$folder/slurm.conf" <<END
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES
END
slurmctld
slurmd
for attempt in $(seq 60); do
  [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ] && break
  if [ "$attempt" = 60 ]; then
    echo "Slurm did not start:" >&2
    tail "$folder"/*.log >&2
    exit 1
  fi
  sleep 0.5
done

status=0
"$@" || status=$?
scontrol shutdown
exit "$status"
