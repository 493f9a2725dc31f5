#!/bin/bash
# The peak memory of sketching a pipe, or of each MPI rank. bench/run builds what this needs.
# Usage: memory.sh stream|ranks
set -euo pipefail

# shellcheck source=tools/packages.sh
source "$(dirname "$0")/../tools/packages.sh"

stream() {
    need_packages time
    for points in 1e6 1e8; do
        rangefold generate uniform -n $points |
            /usr/bin/time -f "$points points: %e s, peak %M KiB" rangefold sketch - \
                --for halfspace --abs-eps 0.00390625 --domain 0,0,1,1 -o /dev/null 2>&1
    done
}

ranks() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    rangefold generate uniform -n 4e7 -d 3 -o "$scratch/points.npy"
    rangefold generate uniform -n 1e6 -d 3 --set 1 -o "$scratch/centres.npy"
    for count in 1 2 4; do
        mpirun --allow-run-as-root --oversubscribe --bind-to none -n $count rangefold-mpi count \
            "$scratch/points.npy" "$scratch/centres.npy" -r 0.01 -o "$scratch/$count.npy" --stats - |
            grep -E '"(ranks|rank_peak_bytes|build_seconds|query_seconds)"' | tr -d '\n'
        echo
        cmp "$scratch/1.npy" "$scratch/$count.npy"
    done
}

"$1"
