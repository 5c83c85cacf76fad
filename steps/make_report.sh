#!/usr/bin/env bash
# Gathers the results of every finished step into exp/results.json and exp/report.html.
# Usage: steps/make_report.sh [--data DIR] [--scores DIR] [--decoding DIR] [options] <exp> <exp/report>
. "$(dirname "$0")/../utils/env.sh"
confkit_step make_report "$@"
