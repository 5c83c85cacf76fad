#!/usr/bin/env bash
# Trains the model behind confkit verify.
# Usage: steps/train_verifier.sh [options] <data> <acoustics> <decoding>... <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step train_verifier "$@"
