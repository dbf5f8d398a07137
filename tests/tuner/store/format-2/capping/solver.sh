#!/bin/sh
# solver.sh INSTANCE SEED BOUND X DEPTH prints a running time, cut off at the bound.
echo "$@" >> "${TARGET_CALLS:-/dev/null}"
[ -z "$TARGET_PAUSE" ] || sleep "$TARGET_PAUSE"
LC_ALL=C awk -v name="$1" -v seed="$2" -v bound="$3" -v x="$4" -v depth="$5" 'BEGIN {
    t = 1 + 30 * (x - 0.3) ^ 2 + (depth - 4) ^ 2 / 5 + length(name) / 5 + (seed + depth * 37) % 101 / 100
    print (t > bound ? bound : t)
}'
