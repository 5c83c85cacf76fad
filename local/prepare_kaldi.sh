#!/usr/bin/env bash
# Makes clean copies of your own Kaldi data directories.
# Usage: local/prepare_kaldi.sh --corpus-dir DIR <data>
. "$(dirname "$0")/../utils/env.sh"
confkit_step prepare_kaldi "$@"
