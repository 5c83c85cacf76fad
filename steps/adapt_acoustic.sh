#!/usr/bin/env bash
# Moves a recogniser's acoustic model towards new transcribed speech.
# Usage: steps/adapt_acoustic.sh [options] <data> <features> <recogniser> <adapted>
. "$(dirname "$0")/../utils/env.sh"
confkit_step adapt_acoustic "$@"
