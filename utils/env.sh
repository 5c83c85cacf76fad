# shellcheck shell=bash
# Sourced by every script: sets $root and $CONFKIT_PYTHON, a Python that has confkit, making .venv if none has.
set -euo pipefail

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
export CONFKIT_ROOT=$root PYTHONUTF8=1
# Jobs run side by side, and sums in one thread come out the same on every machine.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1

# Prints the first Python that has confkit. -P keeps a folder named confkit from passing for an install.
find_python() {
  local python noted='' beside_command=''
  ! cmp -s "$root/pyproject.toml" "$root/.venv/confkit-ready" || noted=$root/.venv/bin/python
  [ ! -f "$root/.confkit-python" ] || noted=$(cat "$root/.confkit-python") # left by `confkit new`
  if python=$(command -v confkit); then beside_command=$(LC_ALL=C sed -n '1s/^#!//p' "$python"); fi
  for python in "$noted" python3 "$beside_command" python; do
    [[ ${python##*/} == python* ]] || continue
    "$python" -P -c 'import confkit, sys; confkit.__version__; print(sys.executable)' 2>/dev/null && return
  done
  return 1
}

if [ -z "${CONFKIT_PYTHON:-}" ] && ! CONFKIT_PYTHON=$(find_python); then
  bash "$root/utils/make_venv.sh" demo || exit
  CONFKIT_PYTHON=$root/.venv/bin/python
fi
export CONFKIT_PYTHON

# Becomes the named step. In a recipe it runs where the user stood, so that their relative paths hold.
confkit_step() {
  cd -- "${CONFKIT_START_DIR:-.}" || exit
  exec "$CONFKIT_PYTHON" -P -m confkit step "$@"
}
