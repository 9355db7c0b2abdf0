#!/bin/sh
# Written by `gatecov hook install`; `gatecov hook uninstall` removes it.
gatecov=$(command -v gatecov || printf %s @PROGRAM@)
pushed=$(cat)
if [ -x "$0.before-gatecov" ]; then
  printf '%s' "${pushed:+$pushed
}" | "$0.before-gatecov" "$@" || exit
fi
if [ ! -x "$gatecov" ]; then
  echo 'gatecov is not on PATH. Install it, or skip this hook with: git push --no-verify' >&2
  exit 2
fi
printf '%s\n' "$pushed" | "$gatecov" hook run @OPTIONS@-- "$@"
