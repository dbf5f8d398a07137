#!/bin/sh
# Tune MiniSat (apt install minisat) for CPU time, with no wrapper, and test the winner against its defaults.
# Further flags are passed on, and VARIABLES sets the size of the formulas: VARIABLES=120 sh tune.sh --budget 100
set -e
here=$(dirname "$0")
python3 "$here/formulas.py" formulas "${VARIABLES:-200}"
exec tune --command "minisat -verb=0 -rnd-seed={seed} {parameters} {instance}" \
    --parameters "$here/parameters.txt" --initial "$here/defaults.csv" \
    --instances formulas/train --test-instances formulas/test \
    --cost cpu --cutoff 2 --par 10 --capping --solved-status 10 20 --memory-limit 500M --budget 500 "$@"
