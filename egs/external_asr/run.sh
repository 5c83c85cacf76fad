#!/usr/bin/env bash
# Gives another recogniser's words probabilities: fits on dev, then scores and compares on test.
# The recogniser is PocketSphinx (pip install pocketsphinx), unless you bring output of your own.
# Usage: egs/external_asr/run.sh --base-dir DIR [--dev-hyp FILE --test-hyp FILE] [options]

base_dir='' # a work directory of egs/jupiter_like/run.sh: its sets, and its model for the second opinion
data_dir='' # or your own sets: a folder with the Kaldi data directories dev/ and test/
dev_hyp=''  # your recogniser's output for dev: a CTM, or anything else that `confkit evaluate` reads
test_hyp='' # the same for test

# shellcheck source=../../utils/recipe.sh
. "$(dirname "$0")/../../utils/recipe.sh"
[ -n "$base_dir$data_dir" ] || fail "give --base-dir or --data-dir; see --help"
[ "${dev_hyp:+given}" = "${test_hyp:+given}" ] || fail "give both --dev-hyp and --test-hyp, or neither"
sets=${data_dir:-$base_dir/data}
command="egs/external_asr/run.sh${base_dir:+ --base-dir DIR}${data_dir:+ --data-dir DIR}"
command=$command${dev_hyp:+ --dev-hyp dev.ctm --test-hyp test.ctm}
start_recipe external

# calibrate NAME DEV_OUTPUT TEST_OUTPUT [options for fitting]
calibrated=()
calibrate() {
  steps/fit_calibrator.sh "${@:4}" "$sets/dev" "$2" "$exp/fitted/$1"
  steps/apply_calibrator.sh "$exp/fitted/$1" "$sets/test" "$3" "$exp/calibrated/$1"
  calibrated+=("$exp/calibrated/$1")
}

stage 1 "Recognise with PocketSphinx, unless output was given"
[ -n "$dev_hyp" ] || local/run_pocketsphinx.sh "$sets/dev" "$exp/pocketsphinx/dev"
[ -n "$test_hyp" ] || local/run_pocketsphinx.sh "$sets/test" "$exp/pocketsphinx/test"
dev_words=${dev_hyp:-$exp/pocketsphinx/dev/ctm}
test_words=${test_hyp:-$exp/pocketsphinx/test/ctm}

stage 2 "Calibrate from the output alone"
calibrate output_alone "$dev_words" "$test_words"

stage 3 "Calibrate from PocketSphinx's lattices, if it ran"
[ -n "$dev_hyp" ] || calibrate lattices "$exp/pocketsphinx/dev/lattices" "$exp/pocketsphinx/test/lattices"

stage 4 "Calibrate with a second opinion, if there is a model"
[ -z "$base_dir" ] || calibrate second_opinion "$dev_words" "$test_words" --second-opinion "$base_dir/exp/model"

stage 5 "Compare on test"
steps/compare_outputs.sh "$sets/test" "$test_words" "${calibrated[@]}" "$exp/comparison"

stage 6 "The report"
[ ! -f "$sets/test/wav.scp" ] || has_audio=true
steps/make_report.sh ${has_audio:+--data "$sets"} --command "$command" "$exp" "$exp/report"
cat "$exp/report/summary.txt"
echo "The report is $exp/report.html"
