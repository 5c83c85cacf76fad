#!/usr/bin/env bash
# Counts how often the verifier gives a swapped word the lowest score.
# Usage: steps/evaluate_verifier.sh [options] <data> <features> <recogniser> <acoustics> <verifier> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step evaluate_verifier "$@"
