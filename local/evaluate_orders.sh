#!/usr/bin/env bash
# Measures how orders, other speech and noise are understood.
# Usage: local/evaluate_orders.sh <data> <understanding> <trials> <adapted-understanding> <adapted-trials> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step evaluate_orders "$@"
