#!/usr/bin/env bash
# Copies a data directory without its faulty utterances.
# Usage: utils/fix_data_dir.sh [--audio] <data> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step fix_data_dir "$@"
