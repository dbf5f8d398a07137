#!/bin/sh
# Tune the solver for running time. A run that can no longer win is killed early, and none takes over 0.25 s.
# Further flags are passed on: sh tune.sh --budget 100
here=$(dirname "$0")
exec tune --command "python3 -S '$here/solver.py' {instance} {seed} {parameters}" \
    --parameters "$here/parameters.txt" --instances "$here/instances.txt" \
    --cost time --cutoff 0.25 --capping --budget 300 "$@"
