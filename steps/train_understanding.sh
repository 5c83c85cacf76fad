#!/usr/bin/env bash
# Trains the rule probabilities, and sets slot probabilities and thresholds on dev.
# Usage: steps/train_understanding.sh [--transcripts DATA] <data> <dev-lists>... <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step train_understanding "$@"
