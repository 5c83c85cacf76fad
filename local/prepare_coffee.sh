#!/usr/bin/env bash
# Prepares the coffee orders, with out-of-domain sentences and noise.
# Usage: local/prepare_coffee.sh [--grammar FILE] <corpus-dir> <base-data> <data>
. "$(dirname "$0")/../utils/env.sh"
# The default is named here so that an edit to the grammar makes the step run again.
confkit_step prepare_coffee --grammar "$root/egs/coffee_orders/grammar.jsgf" "$@"
