# shellcheck shell=bash
# Sourced by the job runners: Kaldi's `[JOB=1:n] log command` contract, the logs and the failure report.

. "${BASH_SOURCE[0]%/*}/processes.sh"

# Sets variable, first, last, log_pattern and words from what follows the runner's options.
parse_array() {
  local range='^([A-Za-z_][A-Za-z0-9_]*)=([0-9]{1,6})(:([0-9]{1,6}))?$'
  variable='' first=1 last=1
  if [[ ${1:-} =~ $range ]]; then
    variable=${BASH_REMATCH[1]}
    first=$((10#${BASH_REMATCH[2]}))
    last=$((10#${BASH_REMATCH[4]:-$first}))
    ((first >= 1 && first <= last)) || fail "$1 is not a range such as JOB=1:4"
    shift
  elif [[ ${1:-} == JOB=* ]]; then
    fail "$1 is not a range such as JOB=1:4"
  fi
  (($# >= 2)) || fail "usage: ${0##*/} [options] [JOB=1:n] log command [arguments]"
  log_pattern=$1
  shift
  words=("$@")
  if ((last > first)) && [[ $log_pattern != *"$variable"* ]]; then
    fail "the log's name must contain $variable, or all jobs would write to $log_pattern"
  fi
}

# Sets `text` to $1 with the job's number $2 filled in; a command substitution would cost a process.
fill_in() {
  text=$1
  [ -z "$variable" ] || text=${text//$variable/$2}
}

# Makes the logs' folders and removes old logs, so that a job that never starts cannot look finished.
clear_logs() {
  local job
  for ((job = first; job <= last; job++)); do
    fill_in "$log_pattern" "$job"
    [[ $text != */* || -d ${text%/*}/ ]] || mkdir -p -- "${text%/*}" || exit 1
    [ ! -e "$text" ] || rm -f -- "$text"
  done
}

# Runs job $1 with its output in its log, and returns its status.
run_job() {
  local word command=() status=0 began=$SECONDS
  for word in "${words[@]}"; do
    fill_in "$word" "$1"
    command+=("$text")
  done
  fill_in "$log_pattern" "$1"
  {
    printf '#'
    printf ' %q' "${command[@]}"
    printf '\n# Started on %s at %s\n' "$HOSTNAME" "$(date '+%Y-%m-%d %H:%M:%S')"
    (exec -- "${command[@]}") </dev/null || status=$?
    printf '\n# Ended at %s after %d s with status %d\n' \
      "$(date '+%Y-%m-%d %H:%M:%S')" $((SECONDS - began)) "$status"
  } >"$text" 2>&1 || status=1
  return "$status"
}

# Prints the status at the end of job $1's log, or nothing if the job has not ended.
logged_status() {
  fill_in "$log_pattern" "$1"
  tail -n 1 -- "$text" 2>/dev/null | LC_ALL=C sed -n 's/^# Ended at .* with status //p' || true
}

# Reads the logs, prints one line for the first job that failed, and exits: 2 if that job's input was bad.
# $1, if not empty, is what the scheduler said of a job that it stopped.
report_failure() {
  local job status failed=0 culprit='' culprit_status='' cause=''
  for ((job = first; job <= last; job++)); do
    fill_in "$log_pattern" "$job"
    status=$(logged_status "$job")
    [ "$status" != 0 ] || continue
    failed=$((failed + 1))
    [ -n "$culprit" ] || culprit=$text culprit_status=$status
  done
  [ -n "$culprit" ] || fail "${1:-the jobs could not be run}" 1
  if [ -z "$culprit_status" ]; then
    cause=${1:-"the job did not reach its end: it was killed, or its log could not be written"}
  elif ((culprit_status > 128)); then
    cause="killed by signal $((culprit_status - 128))"
    ((culprit_status != 137)) || cause="$cause, perhaps for lack of memory"
    cause=$cause${1:+; $1}
  else
    cause=$(LC_ALL=C awk '/^error: / { said = substr($0, 8) } NF && !/^#/ { line = $0 }
      END { print (said != "" ? said : line) }' <"$culprit")
  fi
  fail "${cause:-exit status $culprit_status} ($failed of $((last - first + 1)) jobs failed; see $culprit)" \
    "$([ "$culprit_status" = 2 ] && echo 2 || echo 1)"
}
