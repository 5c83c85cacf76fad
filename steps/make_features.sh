#!/usr/bin/env bash
# Computes MFCCs and finds landmarks.
# Usage: steps/make_features.sh [options] <data> <features>
. "$(dirname "$0")/../utils/env.sh"
confkit_step make_features "$@"
