# shellcheck shell=bash
# Sourced by scripts that start others: stopping them leaves no stray process.

# Ends process $1 and all below it. It is frozen first, so that it starts nothing new meanwhile.
end_tree() {
  local child
  kill -STOP "$1" 2>/dev/null || return 0
  for child in $(pgrep -P "$1" 2>/dev/null || cat /proc/"$1"/task/*/children 2>/dev/null); do
    end_tree "$child"
  done
  kill -TERM "$1" 2>/dev/null || true
  kill -CONT "$1" 2>/dev/null || true
}

# Calls the function $1 with the exit status that is due when this script is told to stop.
on_signals() {
  # shellcheck disable=SC2064  # the handler's name is meant to be fixed now
  { trap "$1 129" HUP; trap "$1 130" INT; trap "$1 143" TERM; }
}
