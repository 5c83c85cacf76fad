#!/usr/bin/env bash
# If dev is small, measures training speakers with models that were trained without them.
# Usage: steps/jackknife.sh [options] <data> <train-features> <recogniser> <measures>
. "$(dirname "$0")/../utils/env.sh"
confkit_step jackknife "$@"
