#!/bin/sh
# Make a published study or figure: bench/run.sh NAME [ARGUMENT ...]
cd "$(dirname "$0")/.." && exec python -m bench "$@"
