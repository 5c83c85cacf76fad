#!/usr/bin/env bash
# Makes data directories from TIMIT, for word or phone recognition.
# Usage: local/prepare_timit.sh --corpus-dir DIR <data>
. "$(dirname "$0")/../utils/env.sh"
confkit_step prepare_timit "$@"
