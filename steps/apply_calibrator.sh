#!/usr/bin/env bash
# Gives another recogniser's words probabilities, as `confkit calibrate apply` does.
# Usage: steps/apply_calibrator.sh <fitted> <data/test> <hypothesis> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step apply_calibrator "$@"
