# shellcheck shell=bash
# Started by confkit.workflow.children: reads a process id, and ends that process's tree if standard input then
# closes without another line. The pipe closes however the parent dies, even by SIGKILL.
trap '' HUP INT TERM
. "${0%/*}/processes.sh"
if read -r process && ! read -r _; then
  end_tree "$process"
  await_ended
fi
