#!/usr/bin/env bash
# Chooses, trains and calibrates the combiners by cross-validation over speakers.
# Usage: steps/train_confidence.sh [options] <measures>... <confidence>
. "$(dirname "$0")/../utils/env.sh"
confkit_step train_confidence "$@"
