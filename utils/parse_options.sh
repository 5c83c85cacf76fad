# shellcheck shell=bash
# Kaldi-style options without eval. A line `some_name=default  # what it is` in a script declares --some-name.
# A value of true or false makes it a switch, and "(repeatable)" in the comment collects values, one a line.

. "$(dirname -- "${BASH_SOURCE[0]}")/processes.sh"

declarations() { LC_ALL=C grep -h '^[a-z][a-z0-9_]*=.* # ' -- "$0" ${shared_options:+"$shared_options"} || true; }

show_options() {
  local line name value
  print_header
  printf '\nOptions:\n'
  while IFS= read -r line; do
    name=${line%%=*}
    value=${!name:-}
    [ "$value" != false ] || value=''
    printf '  --%-14s%s%s\n' "${name//_/-}" "${line#* # }" "${value:+ (default: $value)}"
  done < <(declarations)
  exit 0
}

# Sets the declared variables from the arguments. There are no positional ones.
parse_options() {
  local flag name line value newline=$'\n' declared
  declared=$newline$(declarations)
  for flag in "$@"; do [[ $flag != -h && $flag != --help ]] || show_options; done
  while (($#)); do
    flag=${1%%=*}
    name=${flag#--}
    name=${name//-/_}
    [[ $flag == --?* && $declared == *"$newline$name="* ]] || fail "${0##*/} has no option '$flag'; see --help"
    line=${declared#*"$newline$name="}
    line=${line%%"$newline"*}
    if [[ $1 == *=* ]]; then
      value=${1#*=}
    elif [[ ($line == true\ * || $line == false\ *) && ${2:-} != true && ${2:-} != false ]]; then
      value=true
    else
      [[ $# -ge 2 && $2 != --* ]] || fail "$flag needs a value"
      shift
      value=$1
    fi
    shift
    [[ $line != *"(repeatable)"* ]] || value=${!name}$value$newline
    printf -v "$name" %s "$value"
  done
}
