#!/bin/bash
# The peak memory of sketching a pipe, or of each MPI rank. bench/run builds what this needs.
# Usage: memory.sh stream|ranks [--points N]
set -euo pipefail

# shellcheck source=tools/packages.sh
source "$(dirname "$0")/../tools/packages.sh"

stream() {
    need_packages time
    printf '| points | s | peak, KiB |\n|--:|--:|--:|\n'
    for count in 1e6 "${points:-1e8}"; do
        rangefold generate uniform -n "$count" |
            /usr/bin/time -f "| $count | %e | %M |" rangefold sketch - \
                --for halfspace --abs-eps 0.00390625 --domain 0,0,1,1 -o /dev/null 2>&1
    done
}

ranks() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    rangefold generate uniform -n "${points:=4e7}" -d 3 -o "$scratch/points.npy"
    rangefold generate uniform -n 1e6 -d 3 --set 1 -o "$scratch/centres.npy"
    printf '%s points.\n\n| ranks | peak, MiB | build, s | query, s |\n|--:|--:|--:|--:|\n' "$points"
    for count in 1 2 4; do
        mpirun --allow-run-as-root --oversubscribe --bind-to none -n $count rangefold-mpi count \
            "$scratch/points.npy" "$scratch/centres.npy" -r 0.01 -o "$scratch/$count.npy" --stats - |
            awk -F '[":, ]+' '{ stat[$2] = $3 } END {
                printf "| %d | %.0f | %.2f | %.2f |\n", stat["ranks"], stat["rank_peak_bytes"] / 2^20,
                    stat["build_seconds"], stat["query_seconds"] }'
        cmp "$scratch/1.npy" "$scratch/$count.npy"
    done
}

[ $# -lt 3 ] || points=${*: -1}
"$1"
