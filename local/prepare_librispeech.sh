#!/usr/bin/env bash
# Makes data directories from LibriSpeech. With no folder, Mini LibriSpeech is downloaded.
# Usage: local/prepare_librispeech.sh [--corpus-dir DIR] <data>
. "$(dirname "$0")/../utils/env.sh"
confkit_step prepare_librispeech "$@"
