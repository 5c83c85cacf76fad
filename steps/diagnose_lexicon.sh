#!/usr/bin/env bash
# Ranks suspect pronunciations, and compares candidates for them.
# Usage: steps/diagnose_lexicon.sh [options] <data> <features> <recogniser> <acoustics> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step diagnose_lexicon "$@"
