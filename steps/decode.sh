#!/usr/bin/env bash
# Adapts to each speaker and writes word lattices.
# Usage: steps/decode.sh [options] <recogniser> <features> <decoding>
. "$(dirname "$0")/../utils/env.sh"
confkit_step decode "$@"
