#!/usr/bin/env bash
# Measures concept errors and the dialogue's moves on test.
# Usage: steps/evaluate_understanding.sh <data> <understanding> <dev-lists> <test-lists> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step evaluate_understanding "$@"
