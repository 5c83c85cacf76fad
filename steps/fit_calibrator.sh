#!/usr/bin/env bash
# Learns probabilities for another recogniser's words, as `confkit calibrate fit` does.
# Usage: steps/fit_calibrator.sh [--second-opinion MODEL] <data/dev> <hypothesis> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step fit_calibrator "$@"
