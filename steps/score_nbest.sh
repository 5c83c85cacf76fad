#!/usr/bin/env bash
# Gives every word of every N-best hypothesis its confidence.
# Usage: steps/score_nbest.sh <data> <confidence-acoustics> <confidence> <decoding> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step score_nbest "$@"
