#!/usr/bin/env bash
# Repeats the papers' experiments on acoustic measures.
# Usage: steps/compare_acoustic_measures.sh [options] <data> <acoustics> <dev-decoding> <test-decoding> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step compare_acoustic_measures "$@"
