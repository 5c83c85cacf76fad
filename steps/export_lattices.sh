#!/usr/bin/env bash
# Writes a decoding's lattices as HTK SLF or as a Kaldi text archive.
# Usage: steps/export_lattices.sh [--format slf|kaldi] <exp/decode/SET> <out>
. "$(dirname "$0")/../utils/env.sh"
confkit_step export_lattices "$@"
