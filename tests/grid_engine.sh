#!/usr/bin/env bash
# Run a command beside a one-node Grid Engine, then stop that again:
#
#     sudo tests/grid_engine.sh .venv/bin/pytest -n 0 tests/workflow/test_grid_engine.py
#
# Needs root and Debian's gridengine-master, gridengine-exec, gridengine-client and iproute2. Its daemons
# listen on every interface, so it all runs in a network namespace that has only loopback.
set -euo pipefail

if [ "${TREEALIGN_TEST_GRID_ENGINE:-}" != 1 ]; then
  TREEALIGN_TEST_GRID_ENGINE=1 exec unshare --net --uts "$0" "$@"
fi
ip link set lo up
hostname localhost  # a host's name must be the one that its address leads back to

export SGE_ROOT SGE_CELL=default SGE_ND=1  # the last keeps the daemons in the foreground
SGE_ROOT=$(mktemp -d)
daemons=()
stop() {
  qdel -u root > /dev/null 2>&1 || true
  for _ in $(seq 20); do [ -z "$(qstat 2> /dev/null)" ] && break; sleep 1; done
  kill "${daemons[@]}" 2> /dev/null || true
  wait
  rm -rf "$SGE_ROOT"
}
trap stop EXIT

programs=/usr/lib/gridengine shared=/usr/share/gridengine
mkdir -p "$SGE_ROOT"/{default/common,database,qmaster,execd}
ln -s /var/lib/gridengine/{bin,lib,util,utilbin} "$SGE_ROOT"
echo localhost > "$SGE_ROOT/default/common/act_qmaster"
sed -e 's/^admin_user.*/admin_user none/' -e "s|^spooling_params.*|spooling_params $SGE_ROOT/database|" \
  -e "s|^qmaster_spool_dir.*|qmaster_spool_dir $SGE_ROOT/qmaster|" \
  /var/lib/gridengine/default/common/bootstrap > "$SGE_ROOT/default/common/bootstrap"
sed -e 's/^\(min_[ug]id\).*/\1 0/' -e "s|^execd_spool_dir.*|execd_spool_dir $SGE_ROOT/execd|" \
  -e 's|^mailer.*|mailer /bin/true|' -e 's/^load_report_time.*/load_report_time 00:00:02/' \
  "$shared/default-configuration" > "$SGE_ROOT/configuration"
{
  "$programs/spoolinit" berkeleydb libspoolb "$SGE_ROOT/database" init
  "$programs/spooldefaults" configuration "$SGE_ROOT/configuration"
  "$programs/spooldefaults" complexes "$shared/util/resources/centry"
  "$programs/spooldefaults" usersets "$shared/util/resources/usersets"
  "$programs/spooldefaults" managers root
} > /dev/null

"$programs/sge_qmaster" > "$SGE_ROOT/qmaster.log" 2>&1 &
daemons+=($!)
for _ in $(seq 30); do qconf -sh > /dev/null 2>&1 && break; sleep 1; done

# qconf offers each template in an editor. The queue keeps its default shell, csh, as many sites do.
configure() {
  printf '#!/bin/sh\nsleep 1; sed -i "%s" "$1"\n' "$1" > "$SGE_ROOT/editor"
  chmod +x "$SGE_ROOT/editor"
  EDITOR="$SGE_ROOT/editor" qconf "${@:2}" &> /dev/null
}
qconf -as localhost &> /dev/null
configure 's/^slots.*/slots 4/' -ap smp
configure 's/^hostlist.*/hostlist localhost/; s/^slots.*/slots 4/; s/^pe_list.*/pe_list smp/
  s/^load_thresholds.*/load_thresholds NONE/' -aq main
configure 's/^schedule_interval.*/schedule_interval 0:0:1/' -msconf
"$programs/sge_execd" > "$SGE_ROOT/execd.log" 2>&1 &
daemons+=($!)
for _ in $(seq 30); do [ -z "$(qstat -f -qs u)" ] && break; sleep 1; done
if [ -n "$(qstat -f -qs u)" ]; then
  tail "$SGE_ROOT"/*.log >&2
  exit 1
fi
"$@"
