#!/usr/bin/env bash
# Gives the error rate of recognised TIMIT phones on the 39 customary classes.
# Usage: local/score_timit.sh <data/test> <ctm> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step score_timit "$@"
