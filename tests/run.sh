#!/usr/bin/env bash
# Runs the tests on two cores, making .venv first if no Python has confkit and the test tools.
# Usage: tests/run.sh [pytest's arguments]
set -euo pipefail
. "$(dirname -- "$0")/../utils/env.sh"
cd "$root"
if ! "$CONFKIT_PYTHON" -c 'import espeakng_loader, hypothesis, pytest, xdist' 2>/dev/null; then
  utils/make_venv.sh test
  CONFKIT_PYTHON=$root/.venv/bin/python
fi
PATH=$(dirname "$CONFKIT_PYTHON"):$PATH
exec "$CONFKIT_PYTHON" -m pytest --numprocesses 2 --dist loadfile -ra "$@"
