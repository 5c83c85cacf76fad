#!/usr/bin/env bash
# Gives a trained recogniser another lexicon and language model.
# Usage: steps/change_language.sh <recogniser> <lang> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step change_language "$@"
