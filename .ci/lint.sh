#!/usr/bin/env bash
# The static checks, all of them even if one fails. They need `pip install '.[lint]'`.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

status=0
ruff check --output-format concise . || status=1
mypy || status=1
lint-imports --no-cache --no-logo || status=1
git ls-files -z '*.sh' .ci/run | xargs -0 shellcheck --external-sources --source-path=SCRIPTDIR || status=1

# What macOS's bash 3.2 and BSD tools lack, in the scripts that users run.
newer='\b(mapfile|readarray|coproc|nproc|realpath|flock -|setsid|wait -n|(declare|local) -[Ang]|readlink -f|sed -i|stat -c|grep -P)'
if git grep -nE "$newer"'|\$\{[a-z_]+(,,|\^\^|@[A-Z])|&>>|\|&|;;&' -- '*.sh' ':!.ci'; then
  echo "error: the lines above would fail on macOS" >&2
  status=1
fi
exit "$status"
