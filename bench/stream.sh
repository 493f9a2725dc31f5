#!/bin/bash
# The peak memory of sketching a pipe. bench/run builds what this needs.
# Usage: stream.sh [--points N]
set -euo pipefail

# shellcheck source=tools/packages.sh
source "$(dirname "$0")/../tools/packages.sh"

[ $# -lt 2 ] || points=${*: -1}
need_packages time
printf '| points | s | peak, KiB |\n|--:|--:|--:|\n'
for count in 1e6 "${points:-1e8}"; do
    rangefold generate uniform -n "$count" |
        /usr/bin/time -f "| $count | %e | %M |" rangefold sketch - \
            --for halfspace --abs-eps 0.00390625 --domain 0,0,1,1 -o /dev/null 2>&1
done
