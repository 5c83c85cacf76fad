#!/usr/bin/env bash
# Runs a command, or an array of jobs, on a Slurm cluster and waits, with the logs of utils/run_local.sh.
# Usage: utils/run_slurm.sh [options] [JOB=1:n] <log> <command> [arguments]
# --max-jobs-run N, --num-threads N and --gpu N are as in Kaldi. Any other option goes to sbatch, written as
# --name=value, or as --name value unless it is a switch: --mem 4G --time 2:00:00 --partition short.
# The current folder, the logs and the command must be on a file system that the nodes share.
set -euo pipefail
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
. "$here/job_array.sh"

options=(--ntasks=1) throttle=''
while [[ ${1:-} == -* ]]; do
  case $1 in
    -h | --help) show_header ;;
    --*=* | --exclusive | --requeue | --no-requeue | --oversubscribe) options+=("$1") && shift && continue ;;
    --max-jobs-run) throttle=%${2:-} ;;
    --num-threads) options+=("--cpus-per-task=${2:-}") ;;
    --gpu) [ "${2:-0}" = 0 ] || options+=("--gpus=$2") ;;
    *) options+=("$1" "${2:-}") ;;
  esac
  shift 2 || fail "$1 needs a value"
done
parse_array "$@"
command -v sbatch >/dev/null || fail "there is no sbatch on PATH; is this a Slurm cluster?"
clear_logs

# Slurm's own words on a job, such as that it passed its time limit, land in this folder.
fill_in "$log_pattern" "$first"
notes=$(dirname -- "$text")/.slurm-$$
mkdir -p -- "$notes"

# True once Slurm has no task of job $1 left. A controller that does not answer is asked again.
has_left_queue() {
  local answer
  if answer=$(squeue --noheader --jobs="$1" --format=%i 2>&1); then
    [ -z "$answer" ]
  else
    [[ $answer == *"Invalid job id"* ]]
  fi
}

all_ended() {
  local job
  for ((job = first; job <= last; job++)); do [ -n "$(logged_status "$job")" ] || return 1; done
}

stop() {
  trap '' HUP INT TERM
  if array=$(cat -- "$notes/id" 2>/dev/null) && [ -n "$array" ]; then
    scancel --quiet "${array%%;*}" || true
    for _ in 1 2 3 4 5 6 7 8; do
      if has_left_queue "${array%%;*}"; then break; fi
      sleep 0.5
    done
  fi
  rm -rf -- "$notes"
  exit "$1"
}
on_signals stop

# The command travels as the batch script's arguments, so it is never read as shell code.
name=${log_pattern##*/}
# shellcheck disable=SC2016
printf '%s\n' '#!/usr/bin/env bash' '. "$1/job_array.sh"; shift; parse_array "$@"; run_job "$SLURM_ARRAY_TASK_ID"' \
  >"$notes/job.sh"
sbatch --parsable --export=ALL --job-name="${name%%.*}" --array="$first-$last$throttle" \
  --output="${notes//%/%%}/%a.out" "${options[@]}" "$notes/job.sh" "$here" "$@" >"$notes/id" 2>"$notes/refusal" || {
  refusal=$(head -n 1 -- "$notes/refusal")
  rm -rf -- "$notes"
  fail "Slurm refused the jobs: ${refusal#sbatch: error: }" 1
}
array=$(cat -- "$notes/id")
array=${array%%;*}

# SIGKILL cannot be trapped, so a watcher in its own process group cancels the array if its pipe closes early.
# shellcheck disable=SC2016
exec 7> >(exec bash -c 'set -m; { read -r _ || scancel --quiet "$0"; } <&0 &' "$array" >/dev/null 2>&1)

# The logs tell of the end sooner than `sbatch --wait` would. The queue is asked less and less often.
began=$SECONDS next_question=$((SECONDS + 2))
until all_ended; do
  if ((SECONDS >= next_question)); then
    if has_left_queue "$array"; then
      for _ in 1 2 3; do all_ended || sleep 1; done # a network file system may show the last line late
      break
    fi
    next_question=$((SECONDS + (SECONDS - began < 280 ? 2 + (SECONDS - began) / 10 : 30)))
  fi
  if ((SECONDS - began < 20)); then sleep 0.2; else sleep 2; fi
done
echo finished >&7

slurm_said=$(cat -- "$notes"/*.out 2>/dev/null | tail -n 1) || true
rm -rf -- "$notes"
for ((number = first; number <= last; number++)); do
  [ "$(logged_status "$number")" = 0 ] || report_failure "${slurm_said:+Slurm said: $slurm_said}"
done
