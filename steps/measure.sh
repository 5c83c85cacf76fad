#!/usr/bin/env bash
# Takes every confidence measure of a decoded set, and labels its words.
# Usage: steps/measure.sh [options] <data> <acoustics> <decoding> <measures>
. "$(dirname "$0")/../utils/env.sh"
confkit_step measure "$@"
