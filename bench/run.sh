#!/bin/sh
# Measure one published study: bench/run.sh RECIPE [further options of `sparselp bench`]
set -eu
cd "$(dirname "$0")/.."
recipe=${1:-}
[ $# -eq 0 ] || shift
out=bench/results/$recipe
highs=highs-hipo,highs-ipx,highs-simplex
amg=primal-dual:linear_solver=amg:label=amg

case $recipe in
netlib)
    set -- netlib --solvers "auto,primal-dual,karmarkar,$highs" --time-limit 120 \
        --report "$out.html" --profile "$out-profile.svg" "$@" ;;
kennington)
    set -- kennington --solvers "auto,karmarkar,$highs" --time-limit 120 "$@" ;;
large | hard)
    set -- "$recipe" --solvers "auto,$highs" --time-limit 120 "$@" ;;
crossover)
    set -- netlib kennington --time-limit 120 \
        --solvers auto:crossover=True:label=sparselp,highs-ipx:crossover=True:label=highs-ipx "$@" ;;
simplex)
    set -- netlib --solvers simplex,highs-simplex --time-limit 60 "$@" ;;
staircase)
    set -- gallery/staircase:100000,1000000 --solvers auto --time-limit 600 "$@" ;;
grid-solvers)
    set -- gallery/grid3d:50 --time-limit 120 \
        --solvers "$amg,primal-dual:linear_solver=cholmod:label=cholmod,auto,$highs" "$@" ;;
grid-scaling)
    set -- gallery/grid3d:50,100 --solvers "$amg" --time-limit 1200 "$@" ;;
grid-karmarkar)
    set -- gallery/grid3d:30 --solvers karmarkar:linear_solver=amg --time-limit 600 "$@" ;;
*)
    echo "usage: $0 RECIPE [OPTION]...; bench/README.md lists the recipes" >&2
    exit 2 ;;
esac

# An unfinished study waits under build/ to be resumed. Only a whole one replaces the published one.
mkdir -p build/bench bench/results
sparselp bench "$@" --study "build/bench/$recipe.jsonl" --report "$out.md"
mv "build/bench/$recipe.jsonl" "$out.jsonl"
