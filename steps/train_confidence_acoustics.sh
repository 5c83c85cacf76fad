#!/usr/bin/env bash
# Trains the phone-posterior network and the anti-models.
# Usage: steps/train_confidence_acoustics.sh [options] <data> <features> <recogniser> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step train_confidence_acoustics "$@"
