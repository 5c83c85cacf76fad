#!/usr/bin/env bash
# Splits a data directory by speaker.
# Usage: utils/split_data_dir.sh --parts N | --dev-share SHARE <data> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step split_data_dir "$@"
