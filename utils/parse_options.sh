# shellcheck shell=bash
# Kaldi-style options without eval. A line `some_name=default  # what it is` in a script declares --some-name.
# A value of true or false makes it a switch, and "(repeatable)" in the comment collects values, one a line.

. "$(dirname -- "${BASH_SOURCE[0]}")/processes.sh"

declarations() { LC_ALL=C grep -h -- '^[a-z][a-z0-9_]*=.* # ' "$0" ${shared_options:+"$shared_options"} || true; }

show_options() {
  local _line _name _value
  print_header
  printf '\nOptions:\n'
  while IFS= read -r _line; do
    _name=${_line%%=*}
    _value=${!_name:-}
    [ "$_value" != false ] || _value=''
    printf '  --%-14s%s%s\n' "${_name//_/-}" "${_line#* # }" "${_value:+ (default: $_value)}"
  done < <(declarations)
  exit 0
}

# Sets the declared variables from the arguments. The underscores keep these locals from hiding an option.
parse_options() {
  local _flag _name _line _value _newline=$'\n' _declared
  _declared=$_newline$(declarations)
  for _flag in "$@"; do [[ $_flag != -h && $_flag != --help ]] || show_options; done
  while (($#)); do
    _flag=${1%%=*}
    _name=${_flag#--}
    _name=${_name//-/_}
    [[ $_flag == --?* && $_declared == *"$_newline$_name="* ]] || fail "${0##*/} has no option '$_flag'; see --help"
    _line=${_declared#*"$_newline$_name="}
    _line=${_line%%"$_newline"*}
    if [[ $1 == *=* ]]; then
      _value=${1#*=}
    elif [[ ($_line == true\ * || $_line == false\ *) && ${2:-} != true && ${2:-} != false ]]; then
      _value=true
    else
      [[ $# -ge 2 && $2 != --* ]] || fail "$_flag needs a value"
      shift
      _value=$1
    fi
    shift
    [[ $_line != *"(repeatable)"* ]] || _value=${!_name}$_value$_newline
    export -n "$_name=$_value" # assigns by name; printf -v loses empty values in bash 3.2
  done
}
