# shellcheck shell=bash
# Sourced by scripts that start others: failing with one line, and stopping without leaving a stray process.

fail() {
  printf 'error: %s\n' "$1" >&2
  exit "${2:-2}"
}

# Prints the comment at the top of the running script.
print_header() { LC_ALL=C awk 'NR > 1 && !/^#/ { exit } NR > 1 && !/shellcheck/ { print substr($0, 3) }' <"$0"; }

show_header() {
  print_header
  exit 0
}

# Ends process $1 and all below it, and adds them to $ended. Each is frozen first, so it starts nothing new.
ended=''
end_tree() {
  local child
  kill -STOP "$1" 2>/dev/null || return 0
  for child in $(pgrep -P "$1" 2>/dev/null || cat /proc/"$1"/task/*/children 2>/dev/null); do
    end_tree "$child"
  done
  kill -TERM "$1" 2>/dev/null || true
  kill -CONT "$1" 2>/dev/null || true
  ended="$ended${ended:+,}$1"
}

# Gives the processes in $ended five seconds to go, then kills them.
await_ended() {
  local process deadline=$((SECONDS + 5))
  while [[ $(ps -o state= -p "$ended" 2>/dev/null) == *[RSDTUI]* ]]; do
    if ((SECONDS > deadline)); then
      for process in ${ended//,/ }; do kill -KILL "$process" 2>/dev/null || true; done
      return
    fi
    sleep 0.05
  done
}

# Calls the function $1 with the exit status that is due when this script is told to stop.
on_signals() {
  # shellcheck disable=SC2064  # the handler's name is meant to be fixed now
  { trap "$1 129" HUP; trap "$1 130" INT; trap "$1 143" TERM; }
}
