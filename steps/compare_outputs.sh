#!/usr/bin/env bash
# Scores a recogniser's output beside its calibrated forms.
# Usage: steps/compare_outputs.sh <data/test> <hypothesis> <calibrated>... <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step compare_outputs "$@"
