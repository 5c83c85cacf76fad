#!/usr/bin/env bash
# Transcribes the dev orders by decoding each under its own slots.
# Usage: local/label_orders.sh [--hold-out K/N] <data> <recogniser> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step label_orders "$@"
