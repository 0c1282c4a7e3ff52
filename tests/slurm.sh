#!/bin/sh
# Starts a Slurm cluster of one node on loopback, and checks that an experiment gives the same bytes
# there as here. Usage, as root: tests/slurm.sh PUCK
set -eu
puck=$(realpath "$1")
deck=$(realpath "$(dirname "$0")/../models/tellers.gps")
folder=$(mktemp -d)
cd "$folder"
daemons=
trap 'kill $daemons; wait; rm -rf "$folder"' EXIT

node=$(hostname -s)
port=$((20000 + $$ % 10000))
cat >slurm.conf <<END
ClusterName=puck
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
SlurmUser=root
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
END
export SLURM_CONF="$folder/slurm.conf"
mkdir state spool

start() {
    "$@" >"$1.log" 2>&1 &
    daemons="$daemons $!"
}
await() {
    for _ in $(seq 120); do
        "$@" && return
        sleep 0.5
    done
    tail -n 20 ./*.log
    echo "gave up waiting for: $*"
    exit 1
}
is_idle() { sinfo --noheader --format=%T | grep -qx idle; }
is_done() { [ -z "$(squeue --noheader)" ]; }

mungekey --create --keyfile=munge.key
start munged --foreground --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
    --pid-file="$folder/munge.pid" --seed-file="$folder/munge.seed"
await test -S munge.socket
start slurmctld -D
start slurmd -D
await is_idle

set -- experiment "$deck" --replications 20 --set TELLERS=3..5 --format json
"$puck" "$@" --output here.json
"$puck" "$@" --out kept --slurm 3
await is_done
cmp here.json kept/summary.json
echo "Slurm gives the same bytes"
