#!/usr/bin/env bash
# Trains the boundary models from a flat start.
# Usage: steps/train_acoustic.sh [options] <data> <features> <lang> <acoustic>
. "$(dirname "$0")/../utils/env.sh"
confkit_step train_acoustic "$@"
