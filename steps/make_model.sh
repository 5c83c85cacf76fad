#!/usr/bin/env bash
# Gathers all that is needed to score new audio into one folder.
# Usage: steps/make_model.sh [options] <recogniser> <acoustics> <confidence> <model>
. "$(dirname "$0")/../utils/env.sh"
confkit_step make_model "$@"
