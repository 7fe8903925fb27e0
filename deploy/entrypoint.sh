#!/bin/sh
# Matplotlib refuses a cache that it cannot write to, and the solver may add to its own. Under a
# read-only root there is still /dev/shm, so the caches that were built into the image go there.
set -eu
TMPDIR=$(mktemp -d 2>/dev/null || mktemp -d -p /dev/shm)
cp -R "$(dirname "$0")/cache/." "$TMPDIR"
export TMPDIR HOME="$TMPDIR" NUMBA_CACHE_DIR="$TMPDIR/numba" MPLCONFIGDIR="$TMPDIR/matplotlib"
exec sweeplab "$@"
