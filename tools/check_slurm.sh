#!/usr/bin/env bash
# Run the example campaign through the Slurm profile on a private one-node Slurm, and compare its
# numbers with a local run's. The cluster lives in its own network namespace, on loopback only.
set -euo pipefail

skip() { echo "Skipped: $1"; exit 0; }

if [[ ${1:-} != --inside ]]; then
    for program in slurmctld slurmd sbatch munged mungekey unshare ip; do
        command -v "$program" >/dev/null ||
            skip "$program is absent (on Debian: slurmctld slurmd slurm-client munge iproute2)"
    done
    unshare --net --uts --mount true 2>/dev/null || skip "private namespaces need root"
    command -v chordwise >/dev/null || skip "chordwise is not on the PATH: activate its environment"
    python -c "import snakemake_executor_plugin_slurm" 2>/dev/null ||
        skip "the Slurm plugin is absent: pip install '.[slurm]'"
    exec unshare --net --uts --mount bash "$0" --inside
fi

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null || true' EXIT

ip link set lo up
ip addr add 127.0.0.2/8 dev lo # name look-ups need an address besides 127.0.0.1
hostname localhost
mkdir -p "$work"/{etc,state,spool,munge}
mount --bind "$work/etc" /etc/slurm # jobs do not inherit SLURM_CONF reliably
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=check
SlurmctldHost=localhost
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge/socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MinJobAge=3600
NodeName=localhost CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=other Nodes=localhost State=UP
CONF

start() { "$@" >"$work/$1.log" 2>&1 & daemons+=($!); }
wait_until() {
    for _ in $(seq 60); do "$@" && return; sleep 1; done
    echo "Slurm did not start. See the logs in $work." >&2
    exit 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

mungekey --create --keyfile="$work/munge/key"
start munged --foreground --key-file="$work/munge/key" --socket="$work/munge/socket" \
    --pid-file="$work/munge/pid" --seed-file="$work/munge/seed"
wait_until test -S "$work/munge/socket"
start slurmctld -D
start slurmd -D
wait_until node_is_idle

export XDG_CONFIG_HOME=$work/config # a profile of your own called slurm must not be used here
echo "Working in $work"
chordwise init "$work/local" --example
cp -a "$work/local" "$work/cluster"
on_cluster() {
    # With no accounting database, job states have to come from squeue.
    chordwise run "$work/cluster" --profile slurm --slurm-status-command squeue \
        --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2 "$@"
}
fail() { echo "$1" >&2; exit 1; }
jobs_in() { squeue --noheader --states=COMPLETED --partition="$1" | wc -l; }

said=$(on_cluster --default-resources slurm_partition=absent 2>&1) && fail "No refusal: $said"
[[ $said == *"Slurm refused a job"*"nvalid partition"* ]] || fail "A refusal was hidden: $said"

on_cluster --set-resources detect_objects:slurm_partition=other
(($(jobs_in main) > 0 && $(jobs_in other) > 0)) || fail "A partition got no job."
completed=$(jobs_in main,other)
chordwise run "$work/local"

cd "$work/local/results"
for table in summary.csv */*.csv; do
    cmp "$table" "$work/cluster/results/$table"
done
echo "Passed: $completed Slurm jobs gave the same tables as a local run."
cd /
umount /etc/slurm
rm -rf "$work"
