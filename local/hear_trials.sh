#!/usr/bin/env bash
# Decodes and scores orders, other speech and noise.
# Usage: local/hear_trials.sh --half dev|test [--fold K/N] <data> <model> <recogniser> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step hear_trials "$@"
