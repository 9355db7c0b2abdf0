#!/bin/sh
# Written by `gatecov hook install`; `gatecov hook uninstall` removes it.
gatecov=$(command -v gatecov || printf %s @PROGRAM@)
pushed=$(cat)
if [ -x "$0.before-gatecov" ]; then
  printf '%s' "${pushed:+$pushed
}" | "$0.before-gatecov" "$@" || exit
fi
printf '%s\n' "$pushed" | "$gatecov" hook run @OPTIONS@-- "$@"
