#!/usr/bin/env bash
# Recognises a set with PocketSphinx, and keeps its words and its lattices.
# Usage: local/run_pocketsphinx.sh [options] <data/SET> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step run_pocketsphinx "$@"
