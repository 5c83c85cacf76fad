#!/usr/bin/env bash
# Sets the search's weights on dev, and puts the recogniser together.
# Usage: steps/tune_search.sh [options] <data> <features> <lang> <acoustic> <recogniser>
. "$(dirname "$0")/../utils/env.sh"
confkit_step tune_search "$@"
