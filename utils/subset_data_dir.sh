#!/usr/bin/env bash
# Copies part of a data directory.
# Usage: utils/subset_data_dir.sh [--speakers N] [--utterances N] [options] <data> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step subset_data_dir "$@"
