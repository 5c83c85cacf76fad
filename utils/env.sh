# shellcheck shell=bash
# Sourced by every script: finds the Python that has confkit.
set -euo pipefail
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1
confkit_step() { exec "${CONFKIT_PYTHON:-python3}" -m confkit step "$@"; }
