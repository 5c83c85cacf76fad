#!/usr/bin/env bash
# Evaluates each measure alone, and the papers' combiners.
# Usage: steps/compare_combiners.sh [options] <data> <confidence> <scores> <results>
. "$(dirname "$0")/../utils/env.sh"
confkit_step compare_combiners "$@"
