#!/usr/bin/env bash
# Makes the lexicon and the language model. Usage: steps/prepare_lang.sh [options] <data> <lang>
. "$(dirname "$0")/../utils/env.sh"
confkit_step prepare_lang "$@"
