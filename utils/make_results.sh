#!/usr/bin/env bash
# Writes a recipe's RESULTS.md from the results of finished work directories.
# Usage: utils/make_results.sh <work-dir>... <RESULTS.md>
. "$(dirname "$0")/env.sh"
confkit_step make_results "$@"
