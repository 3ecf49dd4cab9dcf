#!/usr/bin/env bash
# Run a command beside a one-node Slurm, then stop Slurm again:
#
#     sudo tests/slurm.sh .venv/bin/pytest -n 0 tests/workflow/test_slurm.py
#
# Needs root and Debian's slurm-wlm, munge and iproute2. Slurm listens on every interface, so it all runs
# in a network namespace that has only loopback.
set -euo pipefail

if [ "${TREEALIGN_TEST_SLURM:-}" != 1 ]; then
  TREEALIGN_TEST_SLURM=1 exec unshare --net "$0" "$@"
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # Slurm's name look-ups fail while 127.0.0.1 is the only address

folder=$(mktemp -d)
chmod 755 "$folder"
mkdir "$folder/state" "$folder/spool"
export SLURM_CONF="$folder/slurm.conf"
node=$(hostname -s)
cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
KillWait=5
NodeName=$node NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=60 State=UP
CONF

daemons=()
stop() {
  scancel --me 2>/dev/null || true
  for _ in $(seq 20); do [ -z "$(squeue --noheader 2>/dev/null)" ] && break; sleep 1; done
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$folder"
}
trap stop EXIT

(umask 077; head -c 128 /dev/urandom > "$folder/munge.key")
munged --foreground --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
  --pid-file="$folder/munged.pid" --seed-file="$folder/munge.seed" 2> "$folder/munged.log" &
daemons+=($!)
sleep 1
slurmctld -D > "$folder/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D > "$folder/slurmd.log" 2>&1 &
daemons+=($!)
for _ in $(seq 30); do [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ] && break; sleep 1; done
if [ "$(sinfo --noheader --format=%t)" != idle ]; then
  tail "$folder"/*.log >&2
  exit 1
fi
"$@"
