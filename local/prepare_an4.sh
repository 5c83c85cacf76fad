#!/usr/bin/env bash
# Makes data directories from AN4, which is downloaded if no folder is given.
# Usage: local/prepare_an4.sh [--corpus-dir DIR] <data>
. "$(dirname "$0")/../utils/env.sh"
confkit_step prepare_an4 "$@"
