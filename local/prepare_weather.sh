#!/usr/bin/env bash
# Synthesises the weather corpus. Usage: local/prepare_weather.sh [--corpus-dir DOMAIN] <data>
. "$(dirname "$0")/../utils/env.sh"
# The default is named here so that an edit to the domain makes the step run again.
confkit_step prepare_weather --corpus-dir "$root/egs/jupiter_like/weather" "$@"
