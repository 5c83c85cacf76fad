#!/usr/bin/env bash
# Gives the test set's words their probabilities, and evaluates them.
# Usage: steps/score.sh [options] <confidence> <test-measures> <scores>
. "$(dirname "$0")/../utils/env.sh"
confkit_step score "$@"
