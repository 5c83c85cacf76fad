#!/usr/bin/env bash
# Checks data directories, and that they share no speaker.
# Usage: utils/validate_data_dir.sh [--audio] <data>...
. "$(dirname "$0")/../utils/env.sh"
confkit_step validate_data_dir "$@"
